"""Prices, which find the agent that gains or loses a copy without a search of the whole network.

Algorithm 2 looks for a path from every agent to the new good, and then picks the best claim. Prices
remember enough of the last search to skip most of that. Every node has a *price*, which is a claim,
or else the floor that is below all claims. It is a bound: no agent with a path to the node has a
better next claim, and no agent that the node has a path to has a weaker served one. A claim
includes its agent, so those of two agents never tie, and at most one agent's can equal a price.

A *higher* price is a *better* claim. Better claims sort first, so in the code it is the LESSER
value, and `min` gives the highest. Between updates, three invariants hold:

1. Prices never fall along an arc. The exception is an arc to a good that has 0 copies in all, since
   no path can use that.
2. An agent's next claim is not above its own node's price, and its last served claim is not below.
3. A good with a free copy is at the floor.

Together they prove that the allocation is optimal. A path from an agent leads only to prices at or
above its next claim. So it ends neither at a free copy nor at a weaker served claim, and no chain
of swaps could raise the welfare.

A new good starts at the highest price of its takers, as (1) demands. A new copy breaks (3), so its
good's price must fall. The nodes of one price form a *block*, and the good's whole block falls
until it meets one of two things:

- The next block. The two *merge*, so its agents now compete too, and the fall goes on.
- The best next claim of its own agents. We search for a path from that agent to the good, which by
  (1) could only lie inside the block. If there is one, the agent gains. If not, the block *splits*:
  the agent's part stays at this price, and the good's part falls on.

The invariants (1) and (2) hold throughout, so no agent with a path to the good ever has a claim
above the good's price. The winner's claim equals that price, so it is the best of them, and is the
one that Algorithm 2 picks. If the price reaches the floor, no agent has a path.

For example, Ana and Ben want logic, and Cy and Di want art. Each has a `limit` of 1, and so has no
claim once it holds a copy. (Other agents keep a claim even with nothing left to take, and find no
path.) Ana and Cy hold the only copies. Ben's next claim is 3 and Di's is 2. Then two more copies of
logic arrive:

    before         3: ben, logic, ana    2: di, art, cy
    first copy     Ben's claim is the best in logic's block, and he has a path, so he gains.
    second copy    No claim is left in that block, so it falls to 2 and merges. Di's claim is now
                   the best, but she has no path to logic. So the block splits, and logic falls on.
    after          2: di, art, cy        floor: ben, logic, ana

The second copy stays free. Had Di wanted logic too, she would have gained it.

Losing a copy is the mirror image: the price rises until it meets the weakest served claim.
"""

from onegood._exchange.network import Unreached
from onegood._exchange.search import Cut, Path, shortest_path
from onegood._exchange.short_paths import short_path
from onegood._solver.claims import CEILING, FLOOR, NODE_MASK, Claim, Claimant, best_first
from onegood._solver.price_blocks import DOWN, UP, Block, Direction, PriceBlocks
from onegood._solver.state import SolverState


class Prices:
    """The price of every node, and the two searches that move one."""

    def __init__(self, state: SolverState, claims: list[Claim]) -> None:
        """Prices each node at the best of `claims` that reaches it, and the rest at the floor.

        If these are all the next claims of an optimal allocation, the invariants then hold.
        """
        self._state = state
        self._network = network = state.network
        self._blocks = PriceBlocks(state.agents)
        self._blocks.make_room(len(network))
        network.opened.clear()
        unpriced = set(range(len(network)))
        unreached: Unreached = {}
        # A better claim has already priced all that lies beyond its nodes, so each is visited once.
        for claim in best_first(claims):
            if (node := claim[1] & NODE_MASK) in unpriced:
                level, reached = {node}, set[int]()
                while level:
                    unpriced -= level
                    reached |= level
                    level = network.forward.expand(level, unreached) & unpriced
                self._blocks.put(reached, claim)
        if unpriced:
            self._blocks.put(unpriced, FLOOR)

    def path_from_best_claim(self, node: int, above: Claim = FLOOR) -> Path | None:
        """Returns a shortest path to `node` from the agent with the best claim that has one.

        It lowers the price of `node` to that claim. Only claims strictly better than `above` count.
        If there is none, it returns `None`, and the price is then no higher than `above`.
        """
        return self._move_price(node, DOWN, above)

    def path_to_least_loss(self, node: int, below: Claim = CEILING) -> Path | None:
        """Returns a shortest path from `node` to a free copy, or else to the weakest served claim.

        It raises the price of `node` to that claim. Only claims strictly worse than `below` count.
        If there is none, it returns `None`, and the price is then no lower than `below`.
        """
        return self._move_price(node, UP, below)

    def of(self, node: int) -> Claim:
        return self._blocks.block_of[node].price

    def set(self, node: int, price: Claim) -> None:
        """Sets one node's price. The caller answers for the invariants."""
        self._blocks.make_room(len(self._network))
        self._blocks.put({node}, price)

    def enter_claims(self, agent: Claimant) -> None:
        """Enters an agent's claims in its block, after they have been renewed."""
        self._blocks.enter_claims([agent], self._blocks.block_of[agent.arcs.node])

    def set_lowest(self, node: int) -> None:
        """Gives `node` the lowest price that (1) allows: the highest of those with an arc to it."""
        backward = self._network.backward
        if tails := backward.expand({node}, {}) if backward.bicliques else backward.direct[node]:
            self._blocks.put_with_highest(node, tails)
        else:
            self.set(node, FLOOR)

    def price_opened(self) -> None:
        """Prices the circuits that have new arcs since the last call.

        A swap that has only now become possible obeys (1) already, as `Reallocator.augment` shows.
        So the lowest price for its circuit suits the arcs out of it too.
        """
        if opened := self._network.opened:
            self._blocks.make_room(len(self._network))
            for circuit in set(opened):
                self.set_lowest(circuit)
            opened.clear()

    def _move_price(self, node: int, direction: Direction, bound: Claim) -> Path | None:
        """Moves the price of `node` until it meets a claim that has a path, or else to `bound`."""
        blocks, network, free_goods = self._blocks, self._network, self._state.free_goods
        is_agent = node in self._state.agents
        # This ends, since each round moves the price, leaves a claim behind or drops a false arc.
        while direction.comes_before((block := blocks.block_of[node]).price, bound):
            found: Path | Cut
            # By (1), a path between two nodes of one block lies wholly inside it.
            if direction is UP and free_goods and block.price is FLOOR:
                # A free copy costs nobody anything, so it is tried first.
                found = shortest_path(network, {node}, free_goods, block.nodes, is_agent)
            elif claim := self._shift_to_first_claim(block, direction, bound):
                agent = claim[1] & NODE_MASK
                start, end = (agent, node) if direction is DOWN else (node, agent)
                found = short_path(network, start, end, block.nodes, not is_agent) or (
                    shortest_path(network, {start}, {end}, block.nodes, not is_agent)
                )
            else:
                continue  # the block has reached the bound, or has merged with the next one
            if isinstance(found, Cut):
                self._split(block, direction, bound, found, node)
            elif self._state.confirm(found):
                return found
            else:
                self.price_opened()  # a guessed arc was false and is redrawn, so search again
        return None

    def _shift_to_first_claim(
        self, block: Block, direction: Direction, bound: Claim
    ) -> Claim | None:
        """Moves a whole block's price to the first claim of its agents, and returns that claim.

        Returns `None` if the price met `bound` or the next block first, and stopped there.
        """
        claim = self._blocks.first_claim(block, direction)
        if claim and not direction.comes_before(claim, bound):
            claim = None
        return claim if self._blocks.shift(block, direction, claim or bound) else None

    def _split(self, block: Block, direction: Direction, bound: Claim, cut: Cut, node: int) -> None:
        """Splits a block in which no path joins `node` and the claim that holds the price.

        The cut is the side on which the search ran out, and only its nodes are handled one by one.
        So a split costs no more than that search did, however large the block is.
        """
        blocks = self._blocks
        if node in cut.nodes:
            # The cut has all of the block that is joined to `node`. It can move as far as the first
            # claim of its own agents (2), or the first price of a neighbour outside the block (1).
            prices = [
                p for p in blocks.prices_of(cut.border) if direction.comes_before(block.price, p)
            ]
            claims = blocks.claims_among(cut.nodes, direction)
            blocks.put(cut.nodes, direction.first([bound, *prices, *claims]))
        else:
            # The cut has all that is joined to the claim. It stays, and the rest moves on.
            staying = blocks.split_off(cut.nodes, block)
            self._shift_to_first_claim(block, direction, bound)
            blocks.insert(staying)
