"""The agents in the network: how one is brought in, and taken out."""

from onegood._base.holdings import Holder, Holdings, add_to, bundle_of
from onegood._exchange.agent_arcs import Held
from onegood._exchange.goods_index import Catalogue
from onegood._model.problem import Agent
from onegood._solver.claims import FLOOR, Claimant
from onegood._solver.reallocator import Market
from onegood._solver.state import Allocation


class Roster:
    def __init__(self, allocation: Allocation, catalogue: Catalogue, market: Market) -> None:
        self.agents: dict[str, Claimant] = {}
        self.departures = 0
        self._allocation = allocation
        self._catalogue = catalogue
        self._market = market

    def wire(self, agent: Agent, node: int) -> Claimant:
        """Adds an agent with an empty bundle, and no regard for prices."""
        self._catalogue.agent_ids[node] = agent.id
        claimant = Claimant(agent.id, agent.weight, agent.valuation.wire(self._catalogue, node))
        self.agents[agent.id] = self._allocation.agents[node] = claimant
        return claimant

    def touch(self, agent: str) -> Claimant:
        """The agent, noted in the journal as one that this update changes."""
        claimant = self.agents[agent]
        self._market.journal.agents[agent] = claimant.wiring.node
        return claimant

    def seat(self, agent: Agent, node: int, offered: Held) -> None:
        """Brings an agent in with its locks and what it can use of `offered`, and frees the rest.

        It comes with no claim and every copy locked, which no other agent can notice. Unlocking
        and then claiming, a step at a time, moves only what must move.
        """
        market, catalogue = self._market, self._catalogue
        catalogue.scratch.clear()
        wiring = self.wire(agent, node).wiring
        claimant = self.touch(agent.id)
        catalogue.enrol(wiring)
        wiring.hold(catalogue.in_nodes(agent.locks()))
        kept = wiring.keep(offered)
        holdings = catalogue.in_ids(wiring.holdings())
        for (name, member), copies in holdings.items():
            market.journal.move(name, None, Holder(agent.id, member), copies)
        claimant.utility, claimant.may_claim = sum(holdings.values()), False
        claimant.lock_all()
        market.prices.set(node, FLOOR)
        market.prices.price_opened()
        left = bundle_of(offered)
        for (good, member), copies in kept.items():
            market.unlock(claimant, good, member, copies)
            add_to(left, good, -copies)
        for good, copies in sorted(left.items()):
            market.offer(good, copies)
        claimant.may_claim = True
        market.rebalance(claimant)

    def unseat(self, agent: str, locks: Holdings) -> Held:
        """Takes an agent out with all its copies, which only removes arcs. Returns the unlocked."""
        wiring, catalogue = self.touch(agent).wiring, self._catalogue
        holdings = wiring.holdings()
        for (good, member), copies in catalogue.in_ids(holdings).items():
            self._market.journal.move(good, Holder(agent, member), None, copies)
        for key, copies in catalogue.in_nodes(locks).items():
            add_to(holdings, key, -copies)
        catalogue.strike_off(wiring)
        wiring.dismantle()
        del self.agents[agent], self._allocation.agents[wiring.node]
        self.departures += 1
        return holdings
