"""Valuations that list the bases of a matroid, which are its largest non-redundant bundles.

Any matroid can be written so, but not every list is one. The bases must have one size, and the
*exchange property*: if a base gives up any one good, every other base has a good that completes it
to a base again. For example, {a, b} and {c, d} alone are refused. Without a, the first is {b}, and
neither {b, c} nor {b, d} is listed.

The arcs come from one pass over the bases, which counts the held goods that each one lacks. Suppose
that the bases are {a, b}, {a, c} and {b, c}:

    holding a           {a, b} and {a, c} lack nothing, so b or c can be added
    holding a and b     {a, c} lacks only b, so c can replace b, and by {b, c} it can replace a

A base that lacks two held goods or more allows no single swap.
"""

import secrets
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import Literal

from pydantic import field_validator

from onegood._base.errors import listing, quote
from onegood._base.goods import Selection
from onegood._base.holdings import Bundle
from onegood._base.models import Id, Several, list_of
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import AvailableGoods, Matroid
from onegood._valuations.named import NamedArcs
from onegood._valuations.sizes import InputSize, MemoryEstimate, count_cells

_CACHED_BITMAPS = 1024
_NO_MATROID = "Such bases are not a matroid, and the fairness guarantees fail for them."


class Bases(Valuation):
    """The utility of a bundle is its largest overlap with a base.

    The bases are the largest bundles that the agent can use in full. They must be those of a
    matroid. A second copy of a good adds nothing.

    Attributes:
        kind: Always `"bases"`.
        bases: Lists of goods' ids, all of one length. An agent that can use nothing has `[[]]`.

    Raises:
        InvalidInput: When the problem is read, if there is no base, a base has a good twice, the
            bases differ in size, or the exchange property fails. The message gives an example.

    Example:
        >>> import onegood
        >>> bases = [["tent", "stove"], ["tent", "grill"]]
        >>> ana = {"id": "ana", "valuation": {"kind": "bases", "bases": bases}}
        >>> goods = [{"id": "stove"}, {"id": "grill"}, {"id": "tent"}]
        >>> onegood.solve({"goods": goods, "agents": [ana]}).agents[0].bundle
        {'stove': 1, 'tent': 1}
    """

    kind: Literal["bases"]
    bases: Several[Several[Id]]

    @field_validator("bases")
    @classmethod
    def _are_a_matroid(cls, bases: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
        _check_sizes(bases)
        _check_exchanges(bases)
        return bases

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        return _Overlaps(available, self.bases)

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        return _BasesArcs(index, node, self.bases)

    def selections(self) -> Iterable[Selection]:
        return [Selection(tuple(_goods_in(self.bases)), None)]

    @classmethod
    def input_size(cls, given: object) -> InputSize:
        return InputSize("bases_size", "bases", count_cells(list_of(given, "bases")))

    def estimate_memory(self) -> MemoryEstimate:
        # A link for each good of each base, and at most as many again for the arcs, since each swap
        # leads to a different base.
        return MemoryEstimate(2 * len(self.bases) * len(self.bases[0]))


def _goods_in(bases: Sequence[Sequence[str]]) -> dict[str, None]:
    """Returns the goods of all the bases, each once, in the order in which they first appear."""
    return {good: None for base in bases for good in base}


def _check_sizes(bases: Sequence[Sequence[str]]) -> None:
    """Raises `ValueError` unless there is a base, and all are sets of the same size."""
    if not bases:
        raise ValueError("must not be empty. An agent that can use nothing has the bases [[]].")
    for place, base in enumerate(bases):
        if len(set(base)) < len(base):
            twice = next(good for good, times in Counter(base).items() if times > 1)
            raise ValueError(f"bases[{place}] has {quote(twice)} twice; a base is a set of goods")
        if len(base) != len(bases[0]):
            raise ValueError(
                f"bases[0] and bases[{place}] differ in size: {len(bases[0])} and {len(base)}. "
                f"{_NO_MATROID} List only the largest bundles that the agent can use."
            )


def _check_exchanges(bases: Sequence[Sequence[str]]) -> None:
    """Raises `ValueError`, with an example, if the bases lack the exchange property.

    To try every pair of bases would be slow. So for each base less one good, it collects all the
    goods that complete that set to a base, and then tests that every base has one of them.
    """
    places: dict[str, list[int]] = {}
    for place, base in enumerate(bases):
        for good in base:
            places.setdefault(good, []).append(place)

    @lru_cache(_CACHED_BITMAPS)
    def bases_with(good: str) -> int:
        """Returns a bitmap, in which bit i is set if `bases[i]` has the good."""
        bits = bytearray(places[good][-1] // 8 + 1)
        for place in places[good]:
            bits[place // 8] |= 1 << place % 8
        return int.from_bytes(bits, "little")

    # Each good gets a random code, and a set is known by the sum of its goods' codes. Two sets
    # share a sum by a chance of 1 in 2^128. A bitmap for each set would be exact, but would take
    # memory that grows with the square of the input.
    code = {good: secrets.randbits(128) for good in places}
    sums = [sum(map(code.__getitem__, base)) for base in bases]
    completing: dict[int, list[str]] = {}  # by the sum of a base less one good
    for base, total in zip(bases, sums, strict=True):
        for good in base:
            completing.setdefault(total - code[good], []).append(good)
    for place, (base, total) in enumerate(zip(bases, sums, strict=True)):
        for good in base:
            # Several bases may leave the same set. Popping it means that it is tested only once.
            if others := completing.pop(total - code[good], None):
                with_completion = reduce(or_, map(bases_with, others))
                if with_completion.bit_count() < len(bases):
                    # The lowest bit that is not set gives the first base with no such good.
                    raise _witness(
                        bases,
                        place,
                        good,
                        (~with_completion & (with_completion + 1)).bit_length() - 1,
                    )


def _witness(bases: Sequence[Sequence[str]], first: int, good: str, second: int) -> ValueError:
    """Returns the error that no good of `bases[second]` can replace `good` in `bases[first]`."""
    held = set(bases[first])
    others = [other for other in bases[second] if other not in held]
    example = [others[0] if other == good else other for other in bases[first]]
    return ValueError(
        f"the exchange property fails: if bases[{first}] gives up {quote(good)} for "
        f"{listing(others, conjunction='or')} of bases[{second}], it is no base. {_NO_MATROID} "
        f"Add the base of {listing(example, most=8)}, or drop one of these two."
    )


class _Overlaps(Matroid):
    """The matroid of a list of bases."""

    def __init__(self, available: AvailableGoods, bases: Sequence[Sequence[str]]) -> None:
        super().__init__(available)
        self._bases = list(map(frozenset, bases))

    def rank(self, bundle: Bundle) -> int:
        return max(len(bundle.keys() & base) for base in self._bases)


class _BasesArcs(NamedArcs):
    """Works out all the swaps again, by one pass over the bases, whenever the bundle changes."""

    def __init__(self, index: GoodsIndex, node: int, bases: Sequence[Sequence[str]]) -> None:
        self._bases = list(map(frozenset, bases))
        self._held: set[str] = set()
        self._addable = set(_goods_in(bases))
        self._in_place_of: dict[str, set[str]] = {}  # the goods that could replace each held good
        super().__init__(index, node, _goods_in(bases))

    def _replaceable_by(self, good: str) -> Iterable[str] | None:
        if good in self._held:
            return [good]  # a second copy could only replace the first
        if good in self._addable:
            return None
        return [held for held, others in self._in_place_of.items() if good in others]

    def _change_held(self, given: list[str], taken: list[str]) -> Iterable[str]:
        self._held = self._held.difference(given).union(taken)
        self._addable, self._in_place_of = set(), {good: set() for good in self._held}
        for base in self._bases:
            outside = self._held - base
            # The base's goods can be added if it has the whole bundle, and can replace the one held
            # good that it lacks otherwise.
            if len(outside) < 2:
                (self._in_place_of[outside.pop()] if outside else self._addable).update(base)
        return self._names
