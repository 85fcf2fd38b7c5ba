"""How an agent enters the network and leaves it. A new valuation is the one after the other."""

from collections.abc import Callable

from onegood._base.holdings import Holder, Holdings, add_to, bundle_of
from onegood._exchange.agent_arcs import Held
from onegood._exchange.goods_index import GoodsIndex
from onegood._model.agent import Agent
from onegood._solver.claims import FLOOR, NODE_BITS, Claimant
from onegood._solver.locks import unlock_copies
from onegood._solver.reallocator import Reallocator
from onegood._solver.state import SolverState

# Gives each agent, by its id, a number that sorts as the tie order does.
Rank = Callable[[str], int]


class AgentsInNetwork:
    """The agents by id, and the steps by which one joins or leaves an optimal allocation."""

    def __init__(
        self, state: SolverState, index: GoodsIndex, reallocator: Reallocator, rank: Rank | None
    ) -> None:
        self._rank = rank
        self.by_id: dict[str, Claimant] = {}
        self.departures = 0  # each may leave a node behind, which is never used again
        self._state = state
        self._index = index
        self._reallocator = reallocator

    def draw(self, agent: Agent, node: int) -> Claimant:
        """Puts an agent with an empty bundle at `node`, and draws its arcs. It sets no price."""
        name = self._index.newest_agent = agent.id
        turn = node
        if self._rank:
            self._state.network.set_turn(node, turn := self.turn(name, node))
        arcs = agent.valuation.draw_arcs(self._index, node)
        claimant = Claimant(name, agent.weight, agent.minimum, arcs, turn)
        self.by_id[name] = self._state.agents[node] = claimant
        return claimant

    def turn(self, agent: str, node: int) -> int:
        """Returns the turn that an agent has at `node`."""
        return node + (self._rank(agent) << NODE_BITS) if self._rank else node

    def to_change(self, agent: str) -> Claimant:
        """Returns the agent with this id, and notes in the undo log that the update changes it."""
        claimant = self.by_id[agent]
        self._reallocator.undo_log.agents.setdefault(agent, claimant.arcs.node)
        return claimant

    def add(self, agent: Agent, node: int, old_copies: Held) -> None:
        """Brings an agent in, and makes the allocation optimal again.

        It starts with its locked copies, and with as many of `old_copies` as it can use, so that a
        change of valuation moves only what must move. Neither sort is free or held by anyone when
        this is called.
        """
        claimant, kept = self.add_still(agent, node, old_copies)
        # Each of the three changes that remain has a step that keeps the allocation optimal. First
        # the copies that it kept are unlocked, then those that it cannot use are handed out, and
        # last it claims.
        unused = bundle_of(old_copies)
        for (good, member), copies in kept.items():
            unlock_copies(self._reallocator, claimant, good, member, copies)
            add_to(unused, good, -copies)
        for good, copies in sorted(unused.items()):
            self._reallocator.add_copies(good, copies)
        claimant.may_claim = True
        self._reallocator.rebalance(claimant)

    def add_still(self, agent: Agent, node: int, old_copies: Held) -> tuple[Claimant, Held]:
        """Does the first part of `add`, and returns the agent with the old copies that it kept.

        All its copies are locked and it has no claim. So it is on no path, and the allocation is
        still optimal.
        """
        reallocator, index = self._reallocator, self._index
        index.scratch.clear()
        arcs = self.draw(agent, node).arcs
        claimant = self.to_change(agent.id)
        index.register(arcs)
        arcs.hold(index.in_nodes(agent.locks()))
        kept = arcs.keep(old_copies)
        holdings = index.in_ids(arcs.holdings())
        for (name, member), copies in holdings.items():
            reallocator.undo_log.move(name, None, Holder(agent.id, member), copies)
        claimant.utility, claimant.may_claim = sum(holdings.values()), False
        claimant.lock_all()
        if reallocator.chains:
            reallocator.chains.enter_agent(node, agent)
        reallocator.prices.set(node, FLOOR)
        reallocator.prices.price_opened()
        return claimant, kept

    def remove(self, agent: str, locks: Holdings) -> Held:
        """Takes an agent out with all its copies, and returns those that are not in `locks`.

        What is left is the rule's allocation of the other goods among the other agents (Lemma 5.2).
        Arcs are only removed, so the prices hold too. The caller decides where the copies go.
        """
        arcs, index = self.to_change(agent).arcs, self._index
        holdings = arcs.holdings()
        for (good, member), copies in index.in_ids(holdings).items():
            self._reallocator.undo_log.move(good, Holder(agent, member), None, copies)
        for key, copies in index.in_nodes(locks).items():
            add_to(holdings, key, -copies)
        index.unregister(arcs)
        arcs.remove_all()
        del self.by_id[agent], self._state.agents[arcs.node]
        self.departures += 1
        return holdings
