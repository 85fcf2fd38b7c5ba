"""Quotas, and the groups of goods that they limit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from pydantic import Field, model_validator

from onegood._base.goods import Good, Selection, Selector
from onegood._base.models import Id, Model, is_none
from onegood._base.numbers import Count
from onegood._valuations.sizes import QuotaShape


class Quota(Model):
    """At most `limit` copies for `each` value of a tag, or of the selected `goods`."""

    each: Id | None = Field(default=None, exclude_if=is_none)
    goods: Selector | None = Field(default=None, exclude_if=is_none)
    limit: Count

    @model_validator(mode="after")
    def _has_one_scope(self) -> Self:
        if (self.each is None) == (self.goods is None):
            raise ValueError('needs either "each" (a tag) or "goods" (a selector), and not both')
        return self

    def shape(self) -> QuotaShape:
        return QuotaShape(
            self.limit, self.each, Selection.of(self.goods).pattern if self.goods else None
        )


class Group(NamedTuple):
    """Goods under one limit: those of a `goods` quota, or those with one value of an `each` tag."""

    limit: int
    quota: int  # its place in the valuation
    tag: str  # empty for a `goods` quota
    value: str


# A good's groups, tightest first.
Groups = tuple[Group, ...]


_NO_GOODS = Selection((), None)


class Quotas:
    """A list of quotas that sorts goods into groups. Agents with equal lists share one."""

    def __init__(self, quotas: Sequence[tuple[int, str | None, Selection]]) -> None:
        # The quotas, less the ids that they name.
        self.shapes = tuple(QuotaShape(limit, tag, goods.pattern) for limit, tag, goods in quotas)
        self._ids = [frozenset(goods.ids) for _, _, goods in quotas]
        self.named = frozenset[str]().union(*self._ids)
        self.may_cross = len(quotas) > 1
        self.may_forbid = any(shape.limit == 0 for shape in self.shapes)
        # For the goods passed to `index`, if there are quotas.
        self.groups_of: dict[int, Groups] = {}
        self.goods_in: dict[Group, set[int]] = {}

    @classmethod
    def shared(
        cls, share: Callable[[object, Callable[[], Any]], Any], quotas: Iterable[Quota]
    ) -> Self:
        described = tuple(
            [(q.limit, q.each, Selection.of(q.goods) if q.goods else _NO_GOODS) for q in quotas]
        )
        found: Self = share((cls, described), lambda: cls(described))
        return found

    def record_groups(self, goods: set[int], by_node: Mapping[int, Good]) -> None:
        if not self.shapes:
            return
        for good in goods.difference(self.groups_of):
            groups = self.groups_of[good] = self.groups(by_node[good])
            for group in groups:
                self.goods_in.setdefault(group, set()).add(good)

    def groups(self, good: Good, by_id: bool = True) -> Groups:
        """The groups that `good` is in. Without `by_id`, those it is in for its tags alone."""
        groups = []
        for place, (limit, tag, pattern) in enumerate(self.shapes):
            if tag is not None:
                if tag in good.tags:
                    groups.append(Group(limit, place, tag, good.tags[tag]))
            elif (by_id and good.id in self._ids[place]) or (
                pattern is not None and good.matches(pattern)
            ):
                groups.append(Group(limit, place, "", ""))
        return tuple(sorted(groups))
