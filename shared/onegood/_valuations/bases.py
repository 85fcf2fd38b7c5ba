"""Any matroid, given as the list of its bases."""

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
    """The utility of a bundle is its largest overlap with a base."""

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
        """The bases, and an arc for each swap, which takes a base of its own."""
        return MemoryEstimate(2 * len(self.bases) * len(self.bases[0]))


def _goods_in(bases: Sequence[Sequence[str]]) -> dict[str, None]:
    return {good: None for base in bases for good in base}


def _check_sizes(bases: Sequence[Sequence[str]]) -> None:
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
    """A base less one good must be completed by some good of every other base."""
    places: dict[str, list[int]] = {}
    for place, base in enumerate(bases):
        for good in base:
            places.setdefault(good, []).append(place)

    @lru_cache(_CACHED_BITMAPS)
    def bases_with(good: str) -> int:
        bits = bytearray(places[good][-1] // 8 + 1)
        for place in places[good]:
            bits[place // 8] |= 1 << place % 8
        return int.from_bytes(bits, "little")

    # A set is known by the sum of its goods' codes. A bit for each good would take memory that
    # grows with the square of the input. Two sets share a sum by a chance of 1 in 2^128.
    code = {good: secrets.randbits(128) for good in places}
    sums = [sum(map(code.__getitem__, base)) for base in bases]
    completing: dict[int, list[str]] = {}
    for base, total in zip(bases, sums, strict=True):
        for good in base:
            completing.setdefault(total - code[good], []).append(good)
    for place, (base, total) in enumerate(zip(bases, sums, strict=True)):
        for good in base:
            if others := completing.pop(total - code[good], None):
                with_completion = reduce(or_, map(bases_with, others))
                if with_completion.bit_count() < len(bases):
                    raise _witness(
                        bases,
                        place,
                        good,
                        (~with_completion & (with_completion + 1)).bit_length() - 1,
                    )


def _witness(bases: Sequence[Sequence[str]], first: int, good: str, second: int) -> ValueError:
    held = set(bases[first])
    others = [other for other in bases[second] if other not in held]
    example = [others[0] if other == good else other for other in bases[first]]
    return ValueError(
        f"the exchange property fails: if bases[{first}] gives up {quote(good)} for "
        f"{listing(others, conjunction='or')} of bases[{second}], it is no base. {_NO_MATROID} "
        f"Add the base of {listing(example, most=8)}, or drop one of these two."
    )


class _Overlaps(Matroid):
    def __init__(self, available: AvailableGoods, bases: Sequence[Sequence[str]]) -> None:
        super().__init__(available)
        self._bases = list(map(frozenset, bases))

    def rank(self, bundle: Bundle) -> int:
        return max(len(bundle.keys() & base) for base in self._bases)


class _BasesArcs(NamedArcs):
    def __init__(self, index: GoodsIndex, node: int, bases: Sequence[Sequence[str]]) -> None:
        self._bases = list(map(frozenset, bases))
        self._held: set[str] = set()
        self._addable = set(_goods_in(bases))
        self._in_place_of: dict[str, set[str]] = {}  # by held good
        super().__init__(index, node, _goods_in(bases))

    def _replaceable_by(self, good: str) -> Iterable[str] | None:
        if good in self._held:
            return [good]
        if good in self._addable:
            return None
        return [held for held, others in self._in_place_of.items() if good in others]

    def _change_held(self, given: list[str], taken: list[str]) -> Iterable[str]:
        self._held = self._held.difference(given).union(taken)
        self._addable, self._in_place_of = set(), {good: set() for good in self._held}
        for base in self._bases:
            outside = self._held - base
            if len(outside) < 2:
                (self._in_place_of[outside.pop()] if outside else self._addable).update(base)
        return self._names
