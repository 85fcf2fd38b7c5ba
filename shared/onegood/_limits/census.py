"""A problem's totals, kept current at a cost that does not grow with the problem."""

from collections import Counter

from onegood._limits.bounds import Bounds
from onegood._limits.views import Views
from onegood._model.problem import Problem
from onegood._updates.difference import Difference
from onegood._valuations.footprint import Footprint, View

_NOBODY = Footprint(0)
_GROWN = "with this update the instance would be"


class Overcounted(Exception):
    """Over a limit by a count that may be too high. Only a new census can tell."""


class Census:
    def __init__(self, problem: Problem, limits: Bounds) -> None:
        """Raises `OverLimit`, and does so before any work that the limits would forbid."""
        self._is_exact = True  # a want that is added may have been there already
        self._copies = sum(good.copies for good in problem.goods)
        limits.require("copies", self._copies, "goods")
        self._goods, self._agents = len(problem.goods), len(problem.agents)
        self._links = self._members = 0
        users = Counter[View]()
        for agent in problem.agents:
            links, views, members = agent.valuation.footprint()
            self._links += links
            self._members += members
            if views:
                users.update(views)
        self._views = Views(problem.goods)
        room = limits.expansion - self._links
        limits.require("expansion", self._links + self._views.growth(users, room), "agents")
        self._views.add_users(users)

    @property
    def expansion(self) -> int:
        return self._links + self._views.links

    def check(self, change: Difference, limits: Bounds) -> None:
        """Raises `OverLimit` for a total that would both rise and end above its limit."""
        if change.copies > 0:
            limits.require("copies", self._copies + change.copies, _GROWN)
        links = change.links
        if change.new_good:
            limits.require("goods", self._goods + 1, _GROWN)
            links += self._views.growth_by(change.new_good)
        if change.new_valuation:
            if not change.old_valuation:
                limits.require("agents", self._agents + 1, _GROWN)
            own, users, members = _net_footprint(change)
            if members > 0:
                limits.require("members", self._members + members, _GROWN)
            room = max(0, limits.expansion - self.expansion) - own
            links += own + self._views.growth(users, room)
        if links > 0:
            if self.expansion + links > limits.expansion and not self._is_exact:
                raise Overcounted
            limits.require("expansion", self.expansion + links, _GROWN)

    def add(self, change: Difference) -> None:
        self._copies += change.copies
        if change.links:
            self._links += change.links
            self._is_exact = False
        if change.new_good:
            self._goods += 1
            self._views.count_good(change.new_good, 1)
        if change.old_good:
            self._goods -= 1
            self._views.count_good(change.old_good, -1)
        if change.new_valuation or change.old_valuation:
            self._agents += bool(change.new_valuation) - bool(change.old_valuation)
            own, users, members = _net_footprint(change)
            self._links += own
            self._members += members
            self._views.add_users(users)


def _net_footprint(change: Difference) -> tuple[int, Counter[View], int]:
    new, old = (
        valuation.footprint() if valuation else _NOBODY
        for valuation in (change.new_valuation, change.old_valuation)
    )
    users = Counter(new.views)
    users.subtract(old.views)
    return new.links - old.links, users, new.members - old.members
