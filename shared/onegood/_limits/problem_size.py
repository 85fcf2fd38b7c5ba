"""A problem's totals, kept current at a cost that does not grow with the problem."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from onegood._limits.bounds import NO_LIMIT, Bounds
from onegood._limits.patterns import Views
from onegood._model.problem import Problem
from onegood._updates.difference import Difference
from onegood._valuations.sizes import MemoryEstimate, SharedPattern

_LONG_ID = 200
_CHARACTERS_PER_LINK = 100
_SCREENING_STEPS = 100_000  # and a few for each good and agent
_NOBODY = MemoryEstimate(0)
_LIMITED = ("agents", "members", "goods", "copies")  # the first of the totals
_GROWN = "with this update the instance would be"


class Overcounted(Exception):
    """Over a limit by a count that may be too high. Only a new census can tell."""


class Totals(NamedTuple):
    agents: int
    members: int
    goods: int
    copies: int
    own_links: int  # those of the valuations that no view shares
    long_goods: int  # the length of long ids, in links
    long_agents: int

    def links(self) -> int:
        """A result repeats a good's id for each holder, and an agent's for each holding."""
        if not (self.long_goods or self.long_agents):
            return self.own_links
        holders, held = (min(self.copies, n + self.members) for n in (self.agents, self.goods))
        return self.own_links + self.long_goods * holders + self.long_agents * held

    def holdings(self, shared_wants: int) -> int:
        """Copies are only counts. What takes memory is each good that each agent holds."""
        return min(self.copies, self.own_links + shared_wants)


class ProblemSize:
    def __init__(self, problem: Problem, limits: Bounds) -> None:
        """Raises `OverLimit`, and does so before any work that the limits would forbid."""
        self.totals, self._views, users = _admitted(problem, limits, NO_LIMIT)
        self.is_exact = True  # until a want is added, which may have been there already
        self._views.add_users(users)

    @property
    def expansion(self) -> int:
        return self.totals.links() + self._views.links

    @property
    def holdings(self) -> int:
        return self.totals.holdings(self._views.wants)

    def check(self, change: Difference, limits: Bounds) -> None:
        """Raises `OverLimit` for a total that would both rise and end above its limit."""
        before = self.totals
        is_plain = not (change.new_good or change.agent or before.long_goods or before.long_agents)
        if is_plain and before.copies + change.copies <= min(limits.copies, limits.holdings):
            return  # the commonest update: only copies can rise, and holdings are no more than they
        after, users = self._after(change)
        for limit, old, new in zip(_LIMITED, before, after, strict=False):
            if new > old:
                limits.require(limit, new, _GROWN)
        growth = after.links() - before.links()
        if change.new_good:
            growth += self._views.growth_by(change.new_good)
        if users:
            room = max(0, limits.expansion - self.expansion) - growth
            growth += self._views.growth(users, room)
        self._check_rise("expansion", self.expansion, self.expansion + growth, limits)
        wants = self._views.wants + self._views.more_wants(users, change.new_good)
        self._check_rise("holdings", self.holdings, after.holdings(wants), limits)

    def add(self, change: Difference) -> None:
        self.totals, users = self._after(change)
        if change.links:
            self.is_exact = False
        if good := change.new_good or change.old_good:
            self._views.count_good(good, 1 if change.new_good else -1)
        if users:
            self._views.add_users(users)

    def _check_rise(self, limit: str, old: int, new: int, limits: Bounds) -> None:
        """For a count that may be too high."""
        if new > old and new > getattr(limits, limit):
            if not self.is_exact:
                raise Overcounted
            limits.require(limit, new, _GROWN)

    def _after(self, change: Difference) -> tuple[Totals, Mapping[SharedPattern, int]]:
        """The totals, and the change in each view's users."""
        agents, members, goods, copies, links, long_goods, long_agents = self.totals
        copies, links = copies + change.copies, links + change.links
        users: Mapping[SharedPattern, int] = {}
        if good := change.new_good or change.old_good:
            step = 1 if change.new_good else -1
            goods += step
            long_goods += step * _length([good.id])
        if change.agent:
            valuations = change.new_valuation, change.old_valuation
            new, old = (
                valuation.estimate_memory() if valuation else _NOBODY for valuation in valuations
            )
            step = bool(change.new_valuation) - bool(change.old_valuation)
            agents += step
            long_agents += step * _length([change.agent])
            members += new.members - old.members
            links += new.links - old.links
            users = Counter(new.patterns)
            users.subtract(old.patterns)
        return Totals(agents, members, goods, copies, links, long_goods, long_agents), users


def screen(problem: Problem, limits: Bounds) -> None:
    """Refuses most of what a census would. That takes time for each link, and this does not."""
    _admitted(problem, limits, _SCREENING_STEPS + 2 * (len(problem.goods) + len(problem.agents)))


def _admitted(
    problem: Problem, limits: Bounds, effort: int
) -> tuple[Totals, Views, Counter[SharedPattern]]:
    """The totals, the goods ready for views, and each view's users."""
    goods, agents = problem.goods, problem.agents
    copies = sum(good.copies for good in goods)
    limits.require("copies", copies, "goods")
    links, members, users = 0, 0, Counter[SharedPattern]()
    for agent in agents:
        footprint = agent.valuation.estimate_memory()
        links += footprint.links
        members += footprint.members
        for view in footprint.patterns:
            users[view] += 1
    long_ids = _length(good.id for good in goods), _length(agent.id for agent in agents)
    totals, views = Totals(len(agents), members, len(goods), copies, links, *long_ids), Views(goods)
    growth = views.growth(users, limits.expansion - totals.links(), effort)
    limits.require("expansion", totals.links() + growth, "the problem")
    limits.require("holdings", totals.holdings(views.more_wants(users)), "the problem")
    return totals, views, users


def _length(ids: Iterable[str]) -> int:
    return sum(length // _CHARACTERS_PER_LINK for length in map(len, ids) if length > _LONG_ID)
