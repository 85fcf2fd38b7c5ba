"""The solver, in the user's ids: it builds the network, and spells each update in market steps."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from onegood._base.errors import InvalidInput, blaming
from onegood._base.goods import Good
from onegood._base.holdings import Holdings, Member, bundle_of
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Network
from onegood._model.allocation import Allocation
from onegood._model.problem import Agent, Problem
from onegood._rules.base import Rule
from onegood._solver.agents import AgentsInNetwork
from onegood._solver.batch import serve_claims
from onegood._solver.claims import FLOOR, ClaimCalculator
from onegood._solver.goods import GoodsInNetwork
from onegood._solver.reallocator import Reallocator
from onegood._solver.rival import Rival, find_rival
from onegood._solver.state import Progress, SolverState, ignore_progress
from onegood._solver.undo_log import UndoLog
from onegood._valuations.matroid import AvailableGoods

_AGENTS_PER_REPORT = 256
_LEAST_WEAR = 1000
_PLENTY = 16  # times all else, at which a first solve shares a good out in bulk


class Engine:
    """Starts with only locked copies held. `solve` or `adopt` makes it optimal, `open` readies it
    for updates, and those keep it optimal. After any exception in them, it must be thrown away.
    """

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._network = Network()
        self._index = GoodsIndex(self._network)
        self._state = SolverState(problem.rule, self._network)
        self._reallocator = Reallocator(self._state, self._index)
        self._agents_in_network = AgentsInNetwork(self._state, self._index, self._reallocator)
        self._goods_in_network = GoodsInNetwork(self._state, self._index, self._reallocator)
        self._agents = self._agents_in_network.agents
        self.is_open = False
        for good in problem.goods:
            self._index.add(good, node := self._network.add_node())
            self._state.release(node, good.copies)
        available = AvailableGoods(self._index.by_id)
        for place, agent in enumerate(problem.agents):
            if place % _AGENTS_PER_REPORT == 0:
                progress(0.0)
            try:
                claimant = self._agents_in_network.draw_arcs(agent, self._network.add_node())
                if agent.locked:
                    agent.check_locks(agent.valuation.matroid_over(available))
                    self._state.give(claimant, self._index.in_nodes(agent.locks()))
                    claimant.lock_all()
            except InvalidInput as error:
                raise blaming(place, agent.id, error) from None
        self._index.scratch.clear()

    def solve(self, progress: Progress) -> None:
        free_copies = self._state.free_copies
        most = max(free_copies.values(), default=0)
        if most > _PLENTY * (sum(free_copies.values()) - most + self._reallocator.most_swaps()):
            self._reallocator.begin(lambda done: progress(0.0))
            self._reallocator.share_in_bulk(max(free_copies, key=free_copies.__getitem__))
        else:
            serve_claims(self._state, progress)

    def adopt(self, unlocked: Iterable[tuple[str, Holdings]]) -> None:
        """Takes over an optimal allocation that was found earlier, copy for copy."""
        for agent, holdings in unlocked:
            self._state.give(self._agents[agent], self._index.in_nodes(holdings))

    def lock_all(self) -> None:
        for agent in self._agents.values():
            agent.lock_all()

    def open(self) -> None:
        for agent in self._agents.values():
            self._index.register(agent.arcs)
        self._reallocator.reprice()
        self.is_open = True

    def allocation(self) -> Allocation:
        ids = {node: good.id for node, good in self._index.goods.items()}
        bundles, members = {}, {}
        for name, agent in self._agents.items():
            bundles[name] = {ids[good]: n for good, n in sorted(agent.arcs.bundle().items())}
            if by_member := agent.arcs.goods_by_member():
                members[name] = {member: ids[good] for member, good in by_member.items()}
        return Allocation(bundles, members)

    def has_too_many_dead_nodes(self) -> bool:
        """Whether what departed agents and goods left behind outweighs those that are here."""
        departures = self._agents_in_network.departures + self._goods_in_network.departures
        return departures > _LEAST_WEAR + len(self._agents) + len(self._index.goods)

    def rival(self, agent: str) -> Rival | None:
        return find_rival(self._state, self._reallocator, self._index, self._agents[agent])

    def check_good(self, good: Good, wanted_by: Collection[str]) -> None:
        self._goods_in_network.check(good, {self._agents[agent].arcs for agent in wanted_by})

    def check_copies(self, name: str, copies: int) -> None:
        if self._index.told_of_every_good:
            good = self._index.by_id[name]
            self._goods_in_network.check(good.with_copies(good.copies + copies), ())

    def begin(self, progress: Progress) -> UndoLog:
        """Comes before each update, which the journal then records."""
        self._reallocator.begin(progress)
        return self._reallocator.undo_log

    def add_good(self, good: Good, wanted_by: Mapping[str, Sequence[Member]]) -> None:
        named = {
            self._agents_in_network.touch(agent).arcs: members
            for agent, members in wanted_by.items()
        }
        self._goods_in_network.stock(good, node := self._new_node(), named)
        self._reallocator.offer(node, good.copies)

    def add_copies(self, good: str, copies: int) -> None:
        self._goods_in_network.recount(good, copies)
        self._reallocator.offer(self._index.node[good], copies)

    def remove_copies(self, good: str, copies: int) -> None:
        self._reallocator.recall(self._index.node[good], copies)
        self._goods_in_network.recount(good, -copies)

    def remove_good(self, good: str) -> None:
        self.remove_copies(good, self._index.by_id[good].copies)
        self._goods_in_network.drop(good)

    def add_agent(self, agent: Agent) -> None:
        for good, copies in sorted(bundle_of(self._index.in_nodes(agent.locks())).items()):
            self._reallocator.recall(good, copies)
        self._agents_in_network.seat(agent, self._new_node(), {})

    def remove_agent(self, agent: str, locks: Holdings) -> None:
        unlocked = self._agents_in_network.unseat(agent, locks)
        for good, copies in bundle_of(locks).items():
            self._goods_in_network.recount(good, -copies)
        for node, copies in sorted(bundle_of(unlocked).items()):
            self._reallocator.offer(node, copies)

    def set_valuation(self, agent: Agent) -> None:
        """`agent` has the new valuation, and its locks. It keeps what it can still use."""
        node = self._agents[agent.id].arcs.node
        self._agents_in_network.seat(
            agent, node, self._agents_in_network.unseat(agent.id, agent.locks())
        )

    def set_weight(self, agent: str, weight: Fraction) -> None:
        self._agents_in_network.touch(agent).weight = weight.as_integer_ratio()
        self._reallocator.rebalance(self._agents[agent])

    def set_rule(self, rule: Rule) -> None:
        self._reallocator.undo_log.changed_rule = True
        self._state.calculator = ClaimCalculator(rule)
        self._reallocator.rebalance_all()

    def lock(self, agent: str, copies: Holdings) -> None:
        for (good, member), count in self._index.in_nodes(copies).items():
            self._reallocator.lock(self._agents_in_network.touch(agent), good, member, count)

    def unlock(self, agent: str, copies: Holdings) -> None:
        for (good, member), count in self._index.in_nodes(copies).items():
            self._reallocator.unlock(self._agents_in_network.touch(agent), good, member, count)

    def lock_given(self, undo_log: UndoLog) -> None:
        """Locks the copies that an update gave, except any that came locked, as the ledger does."""
        for good, net in undo_log.transfers.items():
            for holder, copies in net.items():
                if holder and copies > 0:
                    agent, node = self._agents[holder.agent], self._index.node[good]
                    if copies := min(copies, agent.arcs.unlocked(node, holder.member)):
                        self._reallocator.lock(agent, node, holder.member, copies)

    def undo(
        self,
        undo_log: UndoLog,
        goods: Mapping[str, Good],
        agents: Mapping[str, tuple[Agent, Holdings]],
    ) -> None:
        """Goes back to before an update. `agents` has those it touched, with their unlocked copies.

        They leave, the goods are put back, and they return with their old copies. That allocation
        is optimal, so the steps move nothing and only put the prices right.
        """
        self.begin(ignore_progress)
        nodes = dict(undo_log.agents)
        for name in filter(self._agents.__contains__, {**nodes, **agents}):
            nodes[name] = self._agents[name].arcs.node
            self._agents_in_network.unseat(name, {})
        for node, change in undo_log.pool.items():
            self._state.release(node, -max(change, 0))
        for name, node in undo_log.goods.items():
            if name not in goods:
                self._goods_in_network.drop(name)
            elif now := self._index.by_id.get(name):
                self._goods_in_network.recount(name, goods[name].copies - now.copies)
            else:
                self._goods_in_network.stock(goods[name], node, {})
        for node, change in undo_log.pool.items():
            if change < 0:
                self._reallocator.offer(node, -change)
        for name, (agent, unlocked) in agents.items():
            self._agents_in_network.seat(agent, nodes[name], self._index.in_nodes(unlocked))

    def _new_node(self) -> int:
        node = self._network.add_node()
        self._reallocator.prices.set(node, FLOOR)
        return node
