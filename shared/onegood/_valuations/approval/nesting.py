"""Checks that an agent's quotas nest, without which its valuation need not be a matroid.

Two groups *cross* if they share a wanted good and neither lies inside the other. For example, Ana
takes one section in each slot and one of each course:

                  Monday    Tuesday
    course 102    102-01    102-02
    course 301              301-01

Tuesday and course 102 cross. She can use 102-01 and 301-01 together, and yet can add neither to
102-02. In a matroid, a smaller usable bundle can always be extended from a larger one, so this is
refused.

But suppose that Ana also has a `limit` of 1. She could then never exceed either group's limit, so
the valuation is the same without them. Such a group is *slack*, and one that is not *binds*. Slack
groups are ignored, and only those that bind must nest.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from onegood._base.errors import InvalidInput, quote
from onegood._base.goods import Good
from onegood._base.numbers import LARGEST_COUNT
from onegood._valuations.approval.quotas import AS_A_TIMETABLE, Group, Quotas


class Slack(NamedTuple):
    """The groups that can never bind, which the solver ignores so that the others nest."""

    groups: frozenset[Group] = frozenset()
    needs_few_copies: bool = False  # whether more copies of a good could make one of them bind


NO_SLACK = Slack()  # the answer when no groups cross, so that none need be ignored


def find_slack(
    wanted: Collection[Good], quotas: Quotas, limit: int | None, per_good: int | None
) -> Slack:
    """Returns the groups that must be ignored for the rest to nest over the `wanted` goods.

    The verdict does not depend on the order of the quotas. What passes would also pass with fewer
    goods, so a good that leaves needs no check.

    Raises:
        InvalidInput: If two groups cross and both can bind. It names three goods that show it.
    """
    limit = LARGEST_COUNT if limit is None else limit
    groups = _WantedGroups(wanted, quotas, limit)
    if groups.all_nest():
        return NO_SLACK
    most = LARGEST_COUNT if per_good is None else per_good
    # First suppose that every good has endless copies, since that answer stays true as copies
    # arrive. Only if it fails do the copies that there are decide.
    try:
        return Slack(groups.slack_groups(lambda good: most))
    except InvalidInput:
        groups = _WantedGroups([good for good in wanted if good.copies], quotas, limit)
        slack = groups.slack_groups(lambda good: min(most, good.copies))
        return Slack(slack, needs_few_copies=True)


class _WantedGroups:
    """The groups of the quotas, each cut down to the goods that one agent wants."""

    def __init__(self, wanted: Iterable[Good], quotas: Quotas, limit: int) -> None:
        self._limit = limit
        self._groups_of: dict[str, tuple[Group, ...]] = {}
        self.goods_in: dict[Group, list[Good]] = {}
        for good in wanted:
            groups = self._groups_of[good.id] = quotas.groups(good)
            if groups and groups[0].limit > 0:  # a limit of 0 makes the good unwanted
                for group in groups:
                    self.goods_in.setdefault(group, []).append(good)

    def all_nest(self) -> bool:
        """Returns whether no two groups cross, with one look at each good of each.

        Taken from the largest down, a group crosses none so far if all its goods were last in the
        same one.
        """
        last_in: dict[str, int] = {}
        for place, goods in enumerate(sorted(self.goods_in.values(), key=len, reverse=True)):
            ids = [good.id for good in goods]
            if len(set(map(last_in.get, ids))) > 1:
                return False
            last_in.update(dict.fromkeys(ids, place))
        return True

    def crossed_by(self, group: Group, others: dict[Group, list[Good]]) -> Group | None:
        """Returns one of `others` that overlaps `group` with neither inside the other, if any."""
        size = len(self.goods_in[group])
        overlaps = Counter(
            other for good in self.goods_in[group] for other in self._groups_of[good.id]
        )
        for other, overlap in overlaps.items():
            if other in others and overlap < min(size, len(others[other])):
                return other
        return None

    def slack_groups(self, most_copies: Callable[[Good], int]) -> frozenset[Group]:
        """Returns the groups that cannot bind, or raises `InvalidInput` if two others cross.

        `most_copies` says how many copies of a good the agent could hold if there were no quotas.
        """
        # Groups are judged from the lowest limit up, each against those already found to bind. Of
        # equal limits the larger group goes first, since it makes any group inside it slack.
        binding: dict[Group, list[Good]] = {}
        for group in sorted(self.goods_in, key=lambda g: (g.limit, -len(self.goods_in[g]), g)):
            if self._most_held(group, binding, most_copies) > group.limit:
                if other := self.crossed_by(group, binding):
                    raise self._witness(*sorted((group, other), key=lambda g: g.quota))
                binding[group] = self.goods_in[group]
        return frozenset(self.goods_in.keys() - binding.keys())

    def _most_held(
        self, group: Group, binding: dict[Group, list[Good]], most_copies: Callable[[Good], int]
    ) -> int:
        """Returns the most copies in `group` that the `binding` groups and the limit allow.

        Those groups nest, so they form a matroid, and taking whatever still fits finds the most.
        """
        held = Counter[Group]()
        total = 0
        for good in self.goods_in[group]:
            limiting = [other for other in self._groups_of[good.id] if other in binding]
            room = (other.limit - held[other] for other in limiting)
            copies = min(most_copies(good), self._limit - total, *room)
            held.update(dict.fromkeys(limiting, copies))
            total += copies
        return total

    def _witness(self, first: Group, second: Group) -> InvalidInput:
        """Returns the error for groups that cross, with a good in both and one in each alone."""

        def example(inside: Group, other: Group, in_other: bool) -> str:
            ids = (good.id for good in self.goods_in[inside])
            return quote(next(i for i in ids if (other in self._groups_of[i]) == in_other))

        def name(group: Group) -> str:
            return quote(group.tag) if group.tag else f"[{group.quota}]"

        def shares(group: Group) -> str:
            return f"its {name(group)}" if group.tag else f"quota {name(group)}"

        return InvalidInput(
            f"quotas {name(first)} and {name(second)} cross: {example(first, second, True)} shares "
            f"{shares(first)} with {example(first, second, False)} and {shares(second)} with "
            f"{example(second, first, False)}. "
            "Drop one quota, or want only two of these three goods. "
            "Limits that cross are in general not a matroid, and the fairness guarantees fail "
            f"for them. To keep both, {AS_A_TIMETABLE}"
        )
