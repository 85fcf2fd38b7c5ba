"""Any matroid, given as the list of its bases."""

from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import field_validator

from onegood._errors import listing, quote
from onegood._model.base import Id
from onegood._model.goods import Selection
from onegood._model.holdings import Bundle
from onegood._solver.catalogue import Catalogue
from onegood._solver.wiring import Wiring
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import Matroid, Stock
from onegood._valuations.named import NamedWiring

_NO_MATROID = "Such bases are not a matroid, and the fairness guarantees fail for them."


class Bases(Valuation):
    """The utility of a bundle is its largest overlap with a base."""

    kind: Literal["bases"]
    bases: tuple[tuple[Id, ...], ...]

    @field_validator("bases")
    @classmethod
    def _are_a_matroid(cls, bases: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
        _check_sizes(bases)
        _check_exchanges(bases)
        return bases

    def over(self, stock: Stock) -> Matroid:
        return _Overlaps(stock, self.bases)

    def wire(self, catalogue: Catalogue, node: int) -> Wiring:
        return _BasesWiring(catalogue, node, self.bases)

    def selections(self) -> Iterable[Selection]:
        return [Selection(tuple(_goods_in(self.bases)), None)]


def _goods_in(bases: Sequence[Sequence[str]]) -> dict[str, None]:
    return {good: None for base in bases for good in base}


def _check_sizes(bases: Sequence[Sequence[str]]) -> None:
    if not bases:
        raise ValueError("must not be empty. An agent that can use nothing has the bases [[]].")
    for place, base in enumerate(bases):
        if len(set(base)) < len(base):
            twice = next(good for good in base if base.count(good) > 1)
            raise ValueError(f"bases[{place}] has {quote(twice)} twice; a base is a set of goods")
        if len(base) != len(bases[0]):
            raise ValueError(
                f"bases[0] and bases[{place}] differ in size: {len(bases[0])} and {len(base)}. "
                f"{_NO_MATROID} List only the largest bundles that the agent can use."
            )


def _check_exchanges(bases: Sequence[Sequence[str]]) -> None:
    """A base less one good must be completed by some good of every other base."""
    bit = {good: 1 << place for place, good in enumerate(_goods_in(bases))}
    bases_with = dict.fromkeys(bit, 0)  # as bits
    for place, base in enumerate(bases):
        for good in base:
            bases_with[good] |= 1 << place
    masks = [sum(map(bit.__getitem__, base)) for base in bases]
    completing: dict[int, set[str]] = {}
    for base, mask in zip(bases, masks, strict=True):
        for good in base:
            completing.setdefault(mask - bit[good], set()).add(good)
    for place, (base, mask) in enumerate(zip(bases, masks, strict=True)):
        for good in base:
            missed = (1 << len(bases)) - 1
            for other in completing.pop(mask - bit[good], bit):
                missed &= ~bases_with[other]
                if not missed:
                    break
            else:
                raise _witness(bases, place, good, (missed & -missed).bit_length() - 1)


def _witness(bases: Sequence[Sequence[str]], first: int, good: str, second: int) -> ValueError:
    others = [other for other in bases[second] if other not in bases[first]]
    example = [others[0] if other == good else other for other in bases[first]]
    return ValueError(
        f"the exchange property fails: if bases[{first}] gives up {quote(good)} for "
        f"{listing(others, conjunction='or')} of bases[{second}], it is no base. {_NO_MATROID} "
        f"Add the base of {listing(example, most=8)}, or drop one of these two."
    )


class _Overlaps(Matroid):
    def __init__(self, stock: Stock, bases: Sequence[Sequence[str]]) -> None:
        super().__init__(stock)
        self._bases = list(map(frozenset, bases))

    def rank(self, bundle: Bundle) -> int:
        return max(len(bundle.keys() & base) for base in self._bases)


class _BasesWiring(NamedWiring):
    def __init__(self, catalogue: Catalogue, node: int, bases: Sequence[Sequence[str]]) -> None:
        self._bases = list(map(frozenset, bases))
        self._held: set[str] = set()
        self._addable = set(_goods_in(bases))
        self._in_place_of: dict[str, set[str]] = {}  # by held good
        super().__init__(catalogue, node, _goods_in(bases))

    def _replaces(self, good: str) -> Iterable[str] | None:
        if good in self._held:
            return [good]
        if good in self._addable:
            return None
        return [held for held, others in self._in_place_of.items() if good in others]

    def _replace(self, given: list[str], taken: list[str]) -> Iterable[str]:
        self._held = self._held.difference(given).union(taken)
        self._addable, self._in_place_of = set(), {good: set() for good in self._held}
        for base in self._bases:
            outside = self._held - base
            if len(outside) < 2:
                (self._in_place_of[outside.pop()] if outside else self._addable).update(base)
        return self._names
