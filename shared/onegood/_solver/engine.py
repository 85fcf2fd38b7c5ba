"""The solver, in the user's ids: it builds the network, and spells each update in market steps."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from onegood._base.errors import InvalidInput, blaming
from onegood._base.goods import Good
from onegood._base.holdings import Holdings, Member, bundle_of
from onegood._exchange.goods_index import Catalogue
from onegood._exchange.network import Network
from onegood._model.allocation import Shares
from onegood._model.problem import Agent, Problem
from onegood._rules.base import Rule
from onegood._solver.agents import Roster
from onegood._solver.batch import serve_claims
from onegood._solver.claims import FLOOR, Scale
from onegood._solver.goods import Inventory
from onegood._solver.reallocator import Market
from onegood._solver.rival import Rival, find_rival
from onegood._solver.state import Allocation, Progress, unwatched
from onegood._solver.undo_log import Journal
from onegood._valuations.matroid import Stock

_AGENTS_PER_REPORT = 256
_LEAST_WEAR = 1000
_PLENTY = 16  # times all else, at which a first solve shares a good out in bulk


class Engine:
    """Starts with only locked copies held. `solve` or `adopt` makes it optimal, `open` readies it
    for updates, and those keep it optimal. After any exception in them, it must be thrown away.
    """

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._network = Network()
        self._catalogue = Catalogue(self._network)
        self._allocation = Allocation(problem.rule, self._network)
        self._market = Market(self._allocation, self._catalogue)
        self._roster = Roster(self._allocation, self._catalogue, self._market)
        self._inventory = Inventory(self._allocation, self._catalogue, self._market)
        self._agents = self._roster.agents
        self.is_open = False
        for good in problem.goods:
            self._catalogue.add(good, node := self._network.add_node())
            self._allocation.release(node, good.copies)
        stock = Stock(self._catalogue.by_id)
        for place, agent in enumerate(problem.agents):
            if place % _AGENTS_PER_REPORT == 0:
                progress(0.0)
            try:
                claimant = self._roster.wire(agent, self._network.add_node())
                if agent.locked:
                    agent.check_locks(agent.valuation.over(stock))
                    self._allocation.give(claimant, self._catalogue.in_nodes(agent.locks()))
                    claimant.lock_all()
            except InvalidInput as error:
                raise blaming(place, agent.id, error) from None
        self._catalogue.scratch.clear()

    def solve(self, progress: Progress) -> None:
        free = self._allocation.free
        most = max(free.values(), default=0)
        if most > _PLENTY * (sum(free.values()) - most + self._market.most_swaps()):
            self._market.begin(lambda done: progress(0.0))
            self._market.share_in_bulk(max(free, key=free.__getitem__))
        else:
            serve_claims(self._allocation, progress)

    def adopt(self, unlocked: Iterable[tuple[str, Holdings]]) -> None:
        """Takes over an optimal allocation that was found earlier, copy for copy."""
        for agent, holdings in unlocked:
            self._allocation.give(self._agents[agent], self._catalogue.in_nodes(holdings))

    def lock_all(self) -> None:
        for agent in self._agents.values():
            agent.lock_all()

    def open(self) -> None:
        for agent in self._agents.values():
            self._catalogue.enrol(agent.wiring)
        self._market.reprice()
        self.is_open = True

    def shares(self) -> Shares:
        ids = {node: good.id for node, good in self._catalogue.goods.items()}
        bundles, members = {}, {}
        for name, agent in self._agents.items():
            bundles[name] = {ids[good]: n for good, n in sorted(agent.wiring.bundle().items())}
            if housed := agent.wiring.housed():
                members[name] = {member: ids[good] for member, good in housed.items()}
        return Shares(bundles, members)

    def is_worn(self) -> bool:
        """Whether what departed agents and goods left behind outweighs those that are here."""
        departures = self._roster.departures + self._inventory.departures
        return departures > _LEAST_WEAR + len(self._agents) + len(self._catalogue.goods)

    def rival(self, agent: str) -> Rival | None:
        return find_rival(self._allocation, self._market, self._catalogue, self._agents[agent])

    def check_good(self, good: Good, wanted_by: Collection[str]) -> None:
        self._inventory.check(good, {self._agents[agent].wiring for agent in wanted_by})

    def check_copies(self, name: str, copies: int) -> None:
        if self._catalogue.attentive:
            good = self._catalogue.by_id[name]
            self._inventory.check(good.with_copies(good.copies + copies), ())

    def begin(self, progress: Progress) -> Journal:
        """Comes before each update, which the journal then records."""
        self._market.begin(progress)
        return self._market.journal

    def add_good(self, good: Good, wanted_by: Mapping[str, Sequence[Member]]) -> None:
        named = {self._roster.touch(agent).wiring: members for agent, members in wanted_by.items()}
        self._inventory.stock(good, node := self._new_node(), named)
        self._market.offer(node, good.copies)

    def add_copies(self, good: str, copies: int) -> None:
        self._inventory.recount(good, copies)
        self._market.offer(self._catalogue.node[good], copies)

    def remove_copies(self, good: str, copies: int) -> None:
        self._market.recall(self._catalogue.node[good], copies)
        self._inventory.recount(good, -copies)

    def remove_good(self, good: str) -> None:
        self.remove_copies(good, self._catalogue.by_id[good].copies)
        self._inventory.drop(good)

    def add_agent(self, agent: Agent) -> None:
        for good, copies in sorted(bundle_of(self._catalogue.in_nodes(agent.locks())).items()):
            self._market.recall(good, copies)
        self._roster.seat(agent, self._new_node(), {})

    def remove_agent(self, agent: str, locks: Holdings) -> None:
        unlocked = self._roster.unseat(agent, locks)
        for good, copies in bundle_of(locks).items():
            self._inventory.recount(good, -copies)
        for node, copies in sorted(bundle_of(unlocked).items()):
            self._market.offer(node, copies)

    def set_valuation(self, agent: Agent) -> None:
        """`agent` has the new valuation, and its locks. It keeps what it can still use."""
        node = self._agents[agent.id].wiring.node
        self._roster.seat(agent, node, self._roster.unseat(agent.id, agent.locks()))

    def set_weight(self, agent: str, weight: Fraction) -> None:
        self._roster.touch(agent).weight = weight.as_integer_ratio()
        self._market.rebalance(self._agents[agent])

    def set_rule(self, rule: Rule) -> None:
        self._market.journal.changed_rule = True
        self._allocation.scale = Scale(rule)
        self._market.rebalance_all()

    def lock(self, agent: str, copies: Holdings) -> None:
        for (good, member), count in self._catalogue.in_nodes(copies).items():
            self._market.lock(self._roster.touch(agent), good, member, count)

    def unlock(self, agent: str, copies: Holdings) -> None:
        for (good, member), count in self._catalogue.in_nodes(copies).items():
            self._market.unlock(self._roster.touch(agent), good, member, count)

    def lock_given(self, journal: Journal) -> None:
        """Locks the copies that an update gave, except any that came locked, as the ledger does."""
        for good, net in journal.transfers.items():
            for holder, copies in net.items():
                if holder and copies > 0:
                    agent, node = self._agents[holder.agent], self._catalogue.node[good]
                    if copies := min(copies, agent.wiring.unlocked(node, holder.member)):
                        self._market.lock(agent, node, holder.member, copies)

    def undo(
        self,
        journal: Journal,
        goods: Mapping[str, Good],
        agents: Mapping[str, tuple[Agent, Holdings]],
    ) -> None:
        """Goes back to before an update. `agents` has those it touched, with their unlocked copies.

        They leave, the goods are put back, and they return with their old copies. That allocation
        is optimal, so the steps move nothing and only put the prices right.
        """
        self.begin(unwatched)
        nodes = dict(journal.agents)
        for name in filter(self._agents.__contains__, {**nodes, **agents}):
            nodes[name] = self._agents[name].wiring.node
            self._roster.unseat(name, {})
        for node, change in journal.pool.items():
            self._allocation.release(node, -max(change, 0))
        for name, node in journal.goods.items():
            if name not in goods:
                self._inventory.drop(name)
            elif now := self._catalogue.by_id.get(name):
                self._inventory.recount(name, goods[name].copies - now.copies)
            else:
                self._inventory.stock(goods[name], node, {})
        for node, change in journal.pool.items():
            if change < 0:
                self._market.offer(node, -change)
        for name, (agent, unlocked) in agents.items():
            self._roster.seat(agent, nodes[name], self._catalogue.in_nodes(unlocked))

    def _new_node(self) -> int:
        node = self._network.add_node()
        self._market.prices.set(node, FLOOR)
        return node
