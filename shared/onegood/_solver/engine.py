"""The solver, in the user's ids: it builds the network, and spells each update in market steps."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from onegood._errors import InvalidInput, blaming
from onegood._model.goods import Good
from onegood._model.holdings import Holder, Holdings, Member, add_to, bundle_of
from onegood._model.problem import Agent, Problem
from onegood._rules.base import Rule
from onegood._shares import Shares
from onegood._solver.allocation import Allocation, Progress, unwatched
from onegood._solver.batch import serve_claims
from onegood._solver.catalogue import Catalogue
from onegood._solver.claims import FLOOR, Claimant, Scale
from onegood._solver.journal import Journal
from onegood._solver.market import Market
from onegood._solver.network import Network
from onegood._solver.rival import Rival, find_rival
from onegood._solver.wiring import Held, Wiring
from onegood._valuations.matroid import Stock

# The members, by agent, that add a new good to their wants. `None` stands for the whole agent.
WantedBy = Mapping[str, Sequence[Member]]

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
        self._agents: dict[str, Claimant] = {}
        self._departures = 0
        self.is_open = False
        for good in problem.goods:
            self._catalogue.add(good, node := self._network.add_node())
            self._allocation.release(node, good.copies)
        stock = Stock(self._catalogue.by_id)
        for place, agent in enumerate(problem.agents):
            if place % _AGENTS_PER_REPORT == 0:
                progress(0.0)
            try:
                claimant = self._wire(agent, self._network.add_node())
                if agent.locked:
                    agent.check_locks(agent.valuation.over(stock))
            except InvalidInput as error:
                raise blaming(place, agent.id, error) from None
            if agent.locked:
                self._give(claimant, self._held(agent.locks()))
                self._lock_all(claimant)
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
            self._give(self._agents[agent], self._held(holdings))

    def lock_all(self) -> None:
        for agent in self._agents.values():
            self._lock_all(agent)

    def open(self) -> None:
        for agent in self._agents.values():
            self._catalogue.enrol(agent.wiring, agent.wiring.names())
        self._market.reprice()
        self.is_open = True

    def shares(self) -> Shares:
        ids = {node: good.id for node, good in self._catalogue.goods.items()}
        bundles, members = {}, {}
        for name, agent in self._agents.items():
            bundle = agent.wiring.bundle()
            bundles[name] = {ids[good]: bundle[good] for good in sorted(bundle)}
            if housed := agent.wiring.housed():
                members[name] = {member: ids[good] for member, good in housed.items()}
        return Shares(bundles, members)

    def is_worn(self) -> bool:
        """Whether what departed agents and goods left behind outweighs those that are here."""
        return self._departures > _LEAST_WEAR + len(self._agents) + len(self._catalogue.goods)

    def rival(self, agent: str) -> Rival | None:
        return find_rival(self._allocation, self._market, self._catalogue, self._agents[agent])

    def begin(self, progress: Progress) -> Journal:
        """Comes before each update, which the journal then records."""
        self._market.begin(progress)
        return self._market.journal

    def check_arrival(self, good: Good, wanted_by: Collection[str] = ()) -> None:
        """Refuses a good, new or with more copies, that would spoil a matroid. Changes nothing."""
        self._catalogue.scratch.clear()
        named = {self._agents[agent].wiring for agent in wanted_by}
        for wiring in sorted({*named, *self._concerned(good)}, key=lambda wiring: wiring.node):
            try:
                wiring.check(good, wiring in named)
            except InvalidInput as error:
                agents = self._allocation.agents
                place = sum(node < wiring.node for node in agents)
                raise blaming(place, agents[wiring.node].id, error) from None

    def check_copies(self, name: str, copies: int) -> None:
        if self._catalogue.attentive:
            good = self._catalogue.by_id[name]
            self.check_arrival(good.with_copies(good.copies + copies))

    def add_good(self, good: Good, wanted_by: WantedBy) -> None:
        self._market.offer(self._stock(good, self._new_node(), wanted_by), good.copies)

    def add_copies(self, good: str, copies: int) -> None:
        self._market.offer(self._recount(good, copies), copies)

    def remove_copies(self, good: str, copies: int) -> None:
        self._market.recall(self._catalogue.node[good], copies)
        self._recount(good, -copies)

    def remove_good(self, good: str) -> None:
        node = self._catalogue.node[good]
        self.remove_copies(good, self._catalogue.goods[node].copies)
        for owner in self._network.wanting_directly(node):
            self._allocation.agents[owner].wiring.dismiss(node)
        for wiring in self._catalogue.naming(good):
            wiring.dismiss(node)
        self._catalogue.remove(node)
        self._departures += 1

    def add_agent(self, agent: Agent) -> None:
        locks = self._held(agent.locks())
        for good, copies in sorted(bundle_of(locks).items()):
            self._market.recall(good, copies)
        self._seat(agent, self._new_node(), locks, {})

    def remove_agent(self, agent: str, locks: Holdings) -> None:
        unlocked = self._unseat(agent, locks)
        for good, copies in bundle_of(locks).items():
            self._recount(good, -copies)
        for node, copies in sorted(bundle_of(unlocked).items()):
            self._market.offer(node, copies)

    def set_valuation(self, agent: Agent) -> None:
        """`agent` has the new valuation, and its locks. It keeps what it can still use."""
        node, locks = self._agents[agent.id].wiring.node, agent.locks()
        unlocked = self._unseat(agent.id, locks)
        self._seat(agent, node, self._held(locks), unlocked)

    def set_weight(self, agent: str, weight: Fraction) -> None:
        self._touch(agent).weight = weight.as_integer_ratio()
        self._market.rebalance(self._agents[agent])

    def set_rule(self, rule: Rule) -> None:
        self._market.journal.changed_rule = True
        self._allocation.scale = Scale(rule)
        self._market.rebalance_all()

    def lock(self, agent: str, copies: Holdings) -> None:
        for (good, member), count in self._held(copies).items():
            self._market.lock(self._touch(agent), good, member, count)

    def unlock(self, agent: str, copies: Holdings) -> None:
        for (good, member), count in self._held(copies).items():
            self._market.unlock(self._touch(agent), good, member, count)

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
        nodes = {name: self._agents[name].wiring.node for name in agents if name in self._agents}
        for name in journal.agents.keys() | agents.keys():
            if name in self._agents:
                self._unseat(name, {})
        for node, change in journal.pool.items():
            self._allocation.release(node, -max(change, 0))
        for name, node in journal.goods.items():
            if name not in self._catalogue.node:
                self._stock(goods[name], node, {})
            elif name in goods:
                self._recount(name, goods[name].copies - self._catalogue.goods[node].copies)
            else:
                self._catalogue.recount(node, 0)
                self.remove_good(name)
        for node, change in journal.pool.items():
            if change < 0:
                self._market.offer(node, -change)
        for name, (agent, unlocked) in agents.items():
            node = nodes[name] if name in nodes else journal.agents[name]
            self._seat(agent, node, self._held(agent.locks()), self._held(unlocked))

    def _new_node(self) -> int:
        node = self._network.add_node()
        self._market.prices.set(node, FLOOR)
        return node

    def _stock(self, good: Good, node: int, wanted_by: WantedBy) -> int:
        concerned: dict[Wiring, Sequence[Member]] = dict.fromkeys(self._concerned(good), ())
        self._catalogue.add(good, node)
        named = {self._touch(agent).wiring: members for agent, members in wanted_by.items()}
        self._catalogue.enrol_for(good.id, named)
        concerned |= named
        self._admit(node, concerned, had_copies=False)
        return node

    def _recount(self, name: str, change: int) -> int:
        node = self._catalogue.node[name]
        before = self._catalogue.goods[node]
        self._catalogue.recount(node, before.copies + change)
        self._market.journal.goods[name] = node
        if change > 0:
            self._admit(node, dict.fromkeys(self._catalogue.attentive, ()), before.copies > 0)
        return node

    def _admit(
        self, good: int, concerned: Mapping[Wiring, Sequence[Member]], had_copies: bool
    ) -> None:
        self._market.journal.goods[self._catalogue.goods[good].id] = good
        redrawn = [wiring.admit(good, members) for wiring, members in concerned.items()]
        self._catalogue.scratch.clear()
        if any(redrawn):
            self._market.reprice()
        self._market.prices.price_opened()
        if not had_copies:
            self._market.prices.price_by_tails(good)

    def _concerned(self, good: Good) -> Iterable[Wiring]:
        catalogue = self._catalogue
        return catalogue.attentive if good.id in catalogue.node else catalogue.concerned(good)

    def _seat(self, agent: Agent, node: int, locks: Held, offered: Held) -> None:
        """Brings an agent in with its locks and what it can use of `offered`, and frees the rest.

        It comes with no claim and every copy locked, which no other agent can notice. Unlocking
        and then claiming, a step at a time, moves only what must move.
        """
        market = self._market
        self._catalogue.scratch.clear()
        claimant = self._wire(agent, node)
        self._touch(agent.id)
        wiring = claimant.wiring
        self._catalogue.enrol(wiring, wiring.names())
        wiring.hold(locks)
        kept = wiring.keep(offered)
        holdings = wiring.holdings()
        for (good, member), copies in holdings.items():
            holder = Holder(agent.id, member)
            market.journal.move(self._catalogue.goods[good].id, None, holder, copies)
        claimant.utility, claimant.may_claim = sum(holdings.values()), False
        self._lock_all(claimant)
        market.prices.set(node, FLOOR)
        market.prices.price_opened()
        for (good, member), copies in kept.items():
            market.unlock(claimant, good, member, copies)
        left = bundle_of(offered)
        for (good, _), copies in kept.items():
            add_to(left, good, -copies)
        for good, copies in sorted(left.items()):
            market.offer(good, copies)
        claimant.may_claim = True
        market.rebalance(claimant)

    def _unseat(self, agent: str, locks: Holdings) -> Held:
        """Takes an agent out with all its copies, which only removes arcs. Returns the unlocked."""
        wiring = self._touch(agent).wiring
        holdings = wiring.holdings()
        for (good, member), copies in self._named(holdings).items():
            self._market.journal.move(good, Holder(agent, member), None, copies)
        for key, copies in self._held(locks).items():
            add_to(holdings, key, -copies)
        self._catalogue.strike_off(wiring)
        wiring.dismantle()
        del self._agents[agent], self._allocation.agents[wiring.node]
        self._departures += 1
        return holdings

    def _wire(self, agent: Agent, node: int) -> Claimant:
        self._catalogue.agent_ids[node] = agent.id
        claimant = Claimant(agent.id, agent.weight, agent.valuation.wire(self._catalogue, node))
        self._agents[agent.id] = self._allocation.agents[node] = claimant
        return claimant

    def _touch(self, agent: str) -> Claimant:
        claimant = self._agents[agent]
        self._market.journal.agents[agent] = claimant.wiring.node
        return claimant

    def _give(self, agent: Claimant, copies: Held) -> None:
        agent.wiring.hold(copies)
        for (good, _), count in copies.items():
            self._allocation.release(good, -count)
            agent.utility += count

    def _lock_all(self, agent: Claimant) -> None:
        agent.wiring.lock_all()
        agent.locked = agent.utility

    def _held(self, holdings: Holdings) -> Held:
        node = self._catalogue.node
        return {(node[good], member): copies for (good, member), copies in holdings.items()}

    def _named(self, held: Held) -> Holdings:
        goods = self._catalogue.goods
        return {(goods[good].id, member): copies for (good, member), copies in held.items()}
