"""Checks that an agent's quotas nest, without which its valuation need not be a matroid."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from onegood._base.errors import InvalidInput, quote
from onegood._base.goods import Good
from onegood._base.numbers import LARGEST_COUNT
from onegood._valuations.approval.quotas import Group, Quotas


class Slack(NamedTuple):
    """Groups that can never bind, set aside so that the others nest."""

    groups: frozenset[Group] = frozenset()
    needs_few_copies: bool = False  # more copies could make one of them bind


NO_SLACK = Slack()


def find_slack(
    wanted: Collection[Good], quotas: Quotas, limit: int | None, per_good: int | None
) -> Slack:
    """Raises `InvalidInput`, with a witness, if two groups cross that can both bind.

    The verdict does not depend on the quotas' order, and what passes would pass with fewer goods.
    """
    limit = LARGEST_COUNT if limit is None else limit
    groups = _WantedGroups(wanted, quotas, limit)
    if not any(groups.crossed_by(group, groups.goods_in) for group in groups.goods_in):
        return NO_SLACK
    most = LARGEST_COUNT if per_good is None else per_good
    try:
        return Slack(groups.slack_groups(lambda good: most))
    except InvalidInput:
        groups = _WantedGroups([good for good in wanted if good.copies], quotas, limit)
        return Slack(
            groups.slack_groups(lambda good: min(most, good.copies)), needs_few_copies=True
        )


class _WantedGroups:
    """The groups, over the goods that one agent wants."""

    def __init__(self, wanted: Iterable[Good], quotas: Quotas, limit: int) -> None:
        self._limit = limit
        self._groups_of: dict[str, tuple[Group, ...]] = {}
        self.goods_in: dict[Group, list[Good]] = {}
        for good in wanted:
            groups = self._groups_of[good.id] = quotas.groups(good)
            if groups and groups[0].limit > 0:  # a limit of 0 makes the good unwanted
                for group in groups:
                    self.goods_in.setdefault(group, []).append(good)

    def crossed_by(self, group: Group, others: dict[Group, list[Good]]) -> Group | None:
        """One of `others` that overlaps `group`, with neither inside the other."""
        size = len(self.goods_in[group])
        overlaps = Counter(
            other for good in self.goods_in[group] for other in self._groups_of[good.id]
        )
        for other, overlap in overlaps.items():
            if other in others and overlap < min(size, len(others[other])):
                return other
        return None

    def slack_groups(self, most_copies: Callable[[Good], int]) -> frozenset[Group]:
        # Only a group that is as tight can stop another from binding, so those are judged first.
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
        """The most copies in `group` that the other limits allow. They nest, so greed finds it."""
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
            f"{example(second, first, False)}. Limits that cross are in general not a matroid, "
            "and the fairness guarantees fail for them. "
            "Drop one quota, or want only two of these three goods."
        )
