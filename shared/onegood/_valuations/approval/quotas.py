"""Quotas, and the groups of goods that they limit.

A *group* is a set of goods under one limit. A `goods` quota makes one group. An `each` quota makes
a group for each value of its tag, so `{"each": "slot", "limit": 1}` has one for Monday's goods and
another for Tuesday's.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import Field, SerializeAsAny, WrapValidator, model_validator

from onegood._base.errors import InvalidInput, quote
from onegood._base.goods import Good, Selection, Selector
from onegood._base.models import Id, Model, Several, field_of, is_none, one_of
from onegood._base.numbers import Count, NotNegative
from onegood._exchange.goods_index import ByTags, GoodsIndex
from onegood._valuations.sizes import QuotaShape

AS_A_TIMETABLE = (
    'make this valuation a "timetable" (--timetable): its result comes with a bound on how far it '
    "is from the best."
)


class Quota(Model):
    """At most `limit` copies for `each` value of a tag, or of the selected `goods`.

    Attributes:
        each: The name of a tag. Each of its values has the limit to itself, and goods without the
            tag are not limited.
        goods: A selector, like an agent's `wants`. The goods that it picks share the limit.
        limit: The most copies. A limit of 0 makes the goods unwanted.

    Raises:
        InvalidInput: When the problem is read, unless exactly one of `each` and `goods` is given.

    Example:
        >>> import onegood
        >>> one_drink = {"goods": ["tea", "coffee"], "limit": 1}
        >>> ana = {"id": "ana", "valuation": {"wants": "all", "quotas": [one_drink]}}
        >>> goods = [{"id": "tea"}, {"id": "coffee"}, {"id": "cake"}]
        >>> onegood.solve({"goods": goods, "agents": [ana]}).agents[0].bundle
        {'tea': 1, 'cake': 1}
    """

    each: Id | None = Field(default=None, exclude_if=is_none)
    goods: Selector | None = Field(default=None, exclude_if=is_none)
    limit: Count

    @model_validator(mode="after")
    def _has_one_scope(self) -> Self:
        if (self.each is None) == (self.goods is None):
            raise ValueError('needs either "each" (a tag) or "goods" (a selector), and not both')
        return self

    def shape(self) -> QuotaShape:
        """Returns this quota without the ids that it names."""
        return QuotaShape(
            self.limit, self.each, Selection.of(self.goods).pattern if self.goods else None
        )


class SumQuota(Quota):
    """The numbers in the tag `sum` add up to at most `limit`. Only a timetable can have one.

    Attributes:
        sum: The name of a tag whose values are numbers of 0 or more. A good without it counts 0.
        each: If it is given, each value of this tag has the limit to itself.
        goods: If it is given, only these goods count.
        limit: The most that the copies may add up to, which need not be whole.

    Example:
        >>> import onegood
        >>> goods = [{"id": f"{n} credits", "tags": {"credits": str(n)}} for n in (3, 4, 5)]
        >>> limits = {"wants": "all", "quotas": [{"sum": "credits", "limit": 7}]}
        >>> ana = {"id": "ana", "valuation": {"kind": "timetable", **limits}}
        >>> onegood.solve({"goods": goods, "agents": [ana]}).agents[0].bundle
        {'3 credits': 1, '4 credits': 1}
    """

    sum: Id
    limit: NotNegative  # type: ignore[assignment]

    @model_validator(mode="after")
    def _has_one_scope(self) -> Self:
        if self.each is not None and self.goods is not None:
            raise ValueError('takes either "each" (a tag) or "goods" (a selector), and not both')
        return self


# A type checker cannot follow a union that is built at run time.
if TYPE_CHECKING:
    AnyQuota = Quota
else:
    AnyQuota = SerializeAsAny[
        one_of(
            {"copies": Quota, "sum": SumQuota},
            lambda quota: "copies" if field_of(quota, "sum") is None else "sum",
            "must be a quota",
        )
    ]


_MOST_KNOWN = 256  # lists
_MOST_QUOTAS = 8  # in one of them
_LONGEST_KNOWN = 1000  # characters
_known_lists: dict[object, tuple[Quota, ...]] = {}


def _validate_once(given: Any, validate: Callable[[Any], tuple[Quota, ...]]) -> tuple[Quota, ...]:
    """Returns the very same tuple for equal lists of quotas by tag, which most agents repeat.

    That saves validating and storing them again, and the solver can tell at once they are equal.
    """
    if type(given) is not list or len(given) > _MOST_QUOTAS:
        return validate(given)
    key: tuple[object, ...] = ()
    try:
        for quota in given:
            # The type is part of the key since `True` equals 1, and yet is no limit.
            key += (quota.get("each"), limit := quota.get("limit"), type(limit), len(quota))
        if (known := _known_lists.get(key)) is not None:
            return known
    except (AttributeError, TypeError):  # some quota is a model already, or is malformed
        return validate(given)
    quotas = validate(given)
    plain = [{"each": quota.each, "limit": quota.limit} for quota in quotas]
    if plain == given and len(repr(key)) <= _LONGEST_KNOWN:
        if len(_known_lists) >= _MOST_KNOWN:
            _known_lists.clear()
        _known_lists[key] = quotas
    return quotas


QuotaList = Annotated[Several[AnyQuota], WrapValidator(_validate_once)]


class Group(NamedTuple):
    """Goods under one limit: those of a `goods` quota, or those with one value of an `each` tag."""

    limit: int  # the first field, so that sorting puts the tightest group first
    quota: int  # the place of its quota in the valuation's list
    tag: str  # empty for a `goods` quota, as is the value
    value: str


# The groups that one good is in, from the lowest limit up.
Groups = tuple[Group, ...]


_NO_GOODS = Selection((), None)


class Quotas(ByTags):
    """A list of quotas that sorts goods into groups. Agents with equal lists share one."""

    def __init__(self, quotas: Sequence[tuple[int, str | None, Selection]]) -> None:
        """Takes each quota as its limit, its `each` tag if it has one, and its `goods`."""
        self.shapes = tuple(QuotaShape(limit, tag, goods.pattern) for limit, tag, goods in quotas)
        self._listing: dict[str, list[Group]] = {}  # the groups that list each id
        self._by_tags: list[tuple[int, QuotaShape]] = []  # the quotas that read tags, by place
        for place, (shape, (_, _, goods)) in enumerate(zip(self.shapes, quotas, strict=True)):
            if shape.tag is not None or shape.pattern is not None:
                self._by_tags.append((place, shape))
            group = Group(shape.limit, place, "", "")
            for good in set(goods.ids):
                self._listing.setdefault(good, []).append(group)
        self.named = self._listing.keys()  # the ids that any quota names
        # The groups of one quota never overlap, and nor do lists that have no id in common.
        self.may_cross = len(quotas) > 1 and (
            bool(self._by_tags) or max(map(len, self._listing.values()), default=0) > 1
        )
        self.may_forbid = any(shape.limit == 0 for shape in self.shapes)
        # These are by node, and know only of the goods that were passed to `record_groups`.
        self.groups_of: dict[int, Groups] = {}
        self.goods_in: dict[Group, set[int]] = {}
        self.overlapping: dict[Group, set[Group]] = {}  # only of groups that overlap others
        self._known: dict[Groups, Groups] = {}  # so that goods in the same groups share a tuple

    @classmethod
    def in_index(cls, index: GoodsIndex, quotas: Sequence[Quota]) -> Self:
        """Returns the solver's `shared` one, at once if the last agent had the very same tuple."""
        last: tuple[Sequence[Quota], Self] | None = index.scratch.get(cls)
        if last is None or last[0] is not quotas:
            last = index.scratch[cls] = quotas, cls.shared(index.shared, quotas)
        return last[1]

    @classmethod
    def shared(
        cls, share: Callable[[object, Callable[[], Any]], Any], quotas: Sequence[Quota]
    ) -> Self:
        """Returns the one `Quotas` for all lists equal to `quotas`, from the cache `share`.

        The solver passes `GoodsIndex.shared`, and the checks pass `AvailableGoods.shared`.
        """
        described = tuple(
            [(q.limit, q.each, Selection.of(q.goods) if q.goods else _NO_GOODS) for q in quotas]
        )
        if SumQuota in map(type, quotas):
            summed = next(quota.sum for quota in quotas if isinstance(quota, SumQuota))
            raise InvalidInput(
                f"a quota on the sum of {quote(summed)} is in general not a matroid. To keep it, "
                f"{AS_A_TIMETABLE}"
            )
        found: Self = share((cls, described), lambda: cls(described))
        return found

    def record_groups(self, goods: Iterable[int], index: GoodsIndex) -> None:
        """Enters these goods in `groups_of` and `goods_in`, unless they are there already."""
        if not self.shapes or len(self.groups_of) == index.goods_ever:
            return
        for good in filterfalse(self.groups_of.__contains__, goods):
            groups = self.groups(index.goods[good])
            if len(groups) > 1 and groups not in self._known:
                together = set(groups)  # or each would be hashed again for each of the others
                for group in groups:
                    self.overlapping.setdefault(group, set()).update(together)
            groups = self.groups_of[good] = self._known.setdefault(groups, groups)
            for group in groups:
                self.goods_in.setdefault(group, set()).add(good)

    def forget(self, good: int) -> None:
        for group in self.groups_of.pop(good, ()):
            self.goods_in[group].remove(good)

    def groups(self, good: Good, by_id: bool = True) -> Groups:
        """Returns the groups that `good` is in. Without `by_id`, only its tags are considered."""
        groups = set(self._listing.get(good.id, ()) if by_id else ())
        for place, (limit, tag, pattern) in self._by_tags:
            if tag is not None:
                if tag in good.tags:
                    groups.add(Group(limit, place, tag, good.tags[tag]))
            elif pattern is not None and good.matches(pattern):
                groups.add(Group(limit, place, "", ""))
        return tuple(sorted(groups))
