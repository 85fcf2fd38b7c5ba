"""The agents in the network: how one is brought in, and taken out."""

from onegood._base.holdings import Holder, Holdings, add_to, bundle_of
from onegood._exchange.agent_arcs import Held
from onegood._exchange.goods_index import GoodsIndex
from onegood._model.problem import Agent
from onegood._solver.claims import FLOOR, Claimant
from onegood._solver.reallocator import Reallocator
from onegood._solver.state import SolverState


class AgentsInNetwork:
    def __init__(self, state: SolverState, index: GoodsIndex, reallocator: Reallocator) -> None:
        self.agents: dict[str, Claimant] = {}
        self.departures = 0
        self._state = state
        self._index = index
        self._reallocator = reallocator

    def draw_arcs(self, agent: Agent, node: int) -> Claimant:
        """Adds an agent with an empty bundle, and no regard for prices."""
        self._index.agent_ids[node] = agent.id
        claimant = Claimant(agent.id, agent.weight, agent.valuation.draw_arcs(self._index, node))
        self.agents[agent.id] = self._state.agents[node] = claimant
        return claimant

    def touch(self, agent: str) -> Claimant:
        """The agent, noted in the journal as one that this update changes."""
        claimant = self.agents[agent]
        self._reallocator.undo_log.agents[agent] = claimant.arcs.node
        return claimant

    def seat(self, agent: Agent, node: int, offered: Held) -> None:
        """Brings an agent in with its locks and what it can use of `offered`, and frees the rest.

        It comes with no claim and every copy locked, which no other agent can notice. Unlocking
        and then claiming, a step at a time, moves only what must move.
        """
        reallocator, index = self._reallocator, self._index
        index.scratch.clear()
        arcs = self.draw_arcs(agent, node).arcs
        claimant = self.touch(agent.id)
        index.register(arcs)
        arcs.hold(index.in_nodes(agent.locks()))
        kept = arcs.keep(offered)
        holdings = index.in_ids(arcs.holdings())
        for (name, member), copies in holdings.items():
            reallocator.undo_log.move(name, None, Holder(agent.id, member), copies)
        claimant.utility, claimant.may_claim = sum(holdings.values()), False
        claimant.lock_all()
        reallocator.prices.set(node, FLOOR)
        reallocator.prices.price_opened()
        left = bundle_of(offered)
        for (good, member), copies in kept.items():
            reallocator.unlock(claimant, good, member, copies)
            add_to(left, good, -copies)
        for good, copies in sorted(left.items()):
            reallocator.offer(good, copies)
        claimant.may_claim = True
        reallocator.rebalance(claimant)

    def unseat(self, agent: str, locks: Holdings) -> Held:
        """Takes an agent out with all its copies, which only removes arcs. Returns the unlocked."""
        arcs, index = self.touch(agent).arcs, self._index
        holdings = arcs.holdings()
        for (good, member), copies in index.in_ids(holdings).items():
            self._reallocator.undo_log.move(good, Holder(agent, member), None, copies)
        for key, copies in index.in_nodes(locks).items():
            add_to(holdings, key, -copies)
        index.unregister(arcs)
        arcs.remove_all()
        del self.agents[agent], self._state.agents[arcs.node]
        self.departures += 1
        return holdings
