"""Prices, which find the winner or the loser of a copy without searching the whole network.

Each node has a price, which is a claim or else the floor, below every claim. Between updates:

1. prices never fall along an arc, unless it leads to a good with no copies, which is a dead end;
2. no agent's next claim is above its price, and the last claim it was served is not below it;
3. goods with free copies are at the floor.

Together these prove the allocation optimal: no claim reaches a free copy or a weaker served claim.
Nodes of one price form a block. By (1), a path between two nodes of a block stays inside it.
"""

from onegood._exchange.network import Unreached
from onegood._exchange.search import Cut, Path, search
from onegood._solver.claims import FLOOR, Claim, Claimant
from onegood._solver.price_blocks import Block, Direction, PriceBlocks
from onegood._solver.state import SolverState


class Prices:
    def __init__(self, state: SolverState, claims: list[Claim]) -> None:
        """Each node at the best of `claims` that reaches it, and the rest at the floor."""
        self._state = state
        self._network = network = state.network
        self._blocks = PriceBlocks(state.agents)
        network.opened.clear()
        unpriced = set(range(len(network)))
        unreached: Unreached = {}
        for claim in sorted(claims):
            level = unpriced.intersection([claim[1]])
            while level:
                unpriced -= level
                self._blocks.put(level, claim)
                level = network.forward.expand(level, unreached) & unpriced
        if unpriced:
            self._blocks.put(unpriced, FLOOR)

    def of(self, node: int) -> Claim:
        return self._blocks.block_of[node].price

    def set(self, node: int, price: Claim) -> None:
        self._blocks.put({node}, price)

    def post(self, agent: Claimant) -> None:
        """Takes note of an agent's renewed claims."""
        self._blocks.post([agent], self._blocks.block_of[agent.arcs.node])

    def price_by_tails(self, node: int) -> None:
        """The lowest price that the arcs into `node` allow."""
        tails = self._network.backward.expand({node}, {})
        self.set(node, min(self._blocks.prices_of(tails), default=FLOOR))

    def price_opened(self) -> None:
        """Each swap that a circuit newly offers already obeys (1), so its goods can price it."""
        if opened := self._network.opened:
            for circuit in set(opened):
                self.price_by_tails(circuit)
            opened.clear()

    def seek(self, node: int, direction: Direction, bound: Claim) -> Path | None:
        """Moves the price of `node` until it meets a claim that has a path, or else to `bound`.

        Down, this is the path to `node` from the best next claim that reaches it. Up, it is the
        path from `node` to a free copy, or else to the weakest served claim that it reaches.
        """
        blocks, free_goods = self._blocks, self._state.free_goods
        while direction.meets((block := blocks.block_of[node]).price, bound):
            if direction is Direction.UP and free_goods and block.price is FLOOR:
                far = free_goods
            elif claim := self._shift(block, direction, bound):
                far = {claim[1]}
            else:
                continue
            starts, ends = (far, {node}) if direction is Direction.DOWN else ({node}, far)
            found = search(self._network, starts, ends, block.nodes)
            if isinstance(found, Cut):
                self._split(block, direction, bound, found, node)
            elif self._state.confirm(found):
                return found
            else:
                self.price_opened()
        return None

    def _shift(self, block: Block, direction: Direction, bound: Claim) -> Claim | None:
        """Moves a block to its first claim and returns that, unless something else stops it."""
        claim = self._blocks.first_claim(block, direction)
        if claim and not direction.meets(claim, bound):
            claim = None
        return claim if self._blocks.shift(block, direction, claim or bound) else None

    def _split(self, block: Block, direction: Direction, bound: Claim, cut: Cut, node: int) -> None:
        """Parts `node` from the block's first claim, which has no path to it or from it."""
        blocks = self._blocks
        if node in cut.nodes:
            # The node's side jumps to the first price or claim that it does have a path with.
            stops = [p for p in blocks.prices_of(cut.border) if direction.meets(block.price, p)]
            blocks.put(
                cut.nodes,
                direction.first([bound, *stops, *blocks.claims_among(cut.nodes, direction)]),
            )
        else:
            # The claim's side keeps the price, and the rest moves on.
            staying = blocks.split_off(cut.nodes, block)
            self._shift(block, direction, bound)
            blocks.insert(staying)
