"""Linear valuations: goods are vectors, and one that the others span adds nothing.

A bundle's span is kept as its *normals*, which are a basis of the vectors at right angles to it. A
good can be added just when it is not at right angles to some normal. Adding it uses up one normal,
so the rank is the number of axes less the number of normals.

For example, in three dimensions:

    bundle                  normals                             rank
    nothing                 (1, 0, 0), (0, 1, 0), (0, 0, 1)     0
    (1, 1, 0)               (-1, 1, 0), (0, 0, 1)               1
    (1, 1, 0), (2, 2, 0)    the same                            1
    (1, 1, 0), (0, 1, 1)    (1, -1, 1)                          2

All of it is done in whole numbers, so no rank depends on rounding. The checks always use normals.
The solver uses them for dense vectors, and `tableau` for sparse ones.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from math import gcd, lcm
from typing import Literal, Self

from pydantic import model_validator

from onegood._base.errors import counted, quote
from onegood._base.goods import Selection
from onegood._base.holdings import Bundle
from onegood._base.models import ById, Several, field_of
from onegood._base.numbers import Coordinate
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.guessing import GuessedArcs
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import AvailableGoods, Matroid
from onegood._valuations.sizes import InputSize, MemoryEstimate, count_cells
from onegood._valuations.tableau import TableauArcs, Vector

_MOST_IF_SPARSE = 2  # numbers other than 0 in the average vector
_BITS_PER_LINK = 1000  # a number this long costs about one more link


class Linear(Valuation):
    """The utility of a bundle is the rank of its vectors over the rationals, exactly.

    Each good is a vector, such as what a test measures. One that the others span adds nothing, and
    nor does a second copy.

    Attributes:
        kind: Always `"linear"`.
        vectors: The coordinates of each good that the agent can use, by the good's id. Each is an
            exact number, so `0.1` is one tenth, and may be a text such as `"1/3"`.

    Raises:
        InvalidInput: When the problem is read, if the vectors differ in length.

    Example:
        >>> import onegood
        >>> vectors = {"a": [1, 3], "b": [0.1, 0.3], "c": [0, "1/3"]}
        >>> ana = {"id": "ana", "valuation": {"kind": "linear", "vectors": vectors}}
        >>> goods = [{"id": good} for good in vectors]
        >>> onegood.solve({"goods": goods, "agents": [ana]}).agents[0].bundle
        {'a': 1, 'c': 1}
    """

    kind: Literal["linear"]
    vectors: ById[Several[Coordinate]]

    @model_validator(mode="after")
    def _have_one_length(self) -> Self:
        first = next(iter(self.vectors), "")
        for good, vector in self.vectors.items():
            if len(vector) != len(self.vectors[first]):
                raise ValueError(
                    f"vectors must have one length, but {quote(first)} has "
                    f"{counted(len(self.vectors[first]), 'number')} and {quote(good)} {len(vector)}"
                )
        return self

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        return _Spans(available, self._whole_vectors())

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        vectors = self._whole_vectors()
        # For each good taken, a tableau rewrites every vector that shares an axis with it. With
        # dense vectors that is all of them, so it is cheaper to ask only about arcs that paths use.
        if sum(map(len, vectors.values())) <= _MOST_IF_SPARSE * len(vectors):
            return TableauArcs(index, node, vectors)
        spans = _Spans(AvailableGoods(index.by_id), vectors)
        return GuessedArcs(index, node, spans.rank, [g for g in vectors if vectors[g]])

    def selections(self) -> Iterable[Selection]:
        return [Selection(tuple(self.vectors), None)]

    @classmethod
    def input_size(cls, given: object) -> InputSize:
        vectors = field_of(given, "vectors")
        rows = vectors.values() if isinstance(vectors, dict) else ()
        return InputSize("vectors_size", "vectors", count_cells(rows))

    def estimate_memory(self) -> MemoryEstimate:
        vectors = self.vectors.values()
        length = max(map(len, vectors), default=0)
        rank, numbers = min(len(vectors), length), len(vectors) * length
        if sum(sum(map(bool, vector)) for vector in vectors) > _MOST_IF_SPARSE * len(vectors):
            # For dense vectors, `_Spans` also keeps the normals after each good of a bundle.
            numbers += rank * rank * length // 2
        # The numbers of an elimination grow to about `rank` times the length of those given.
        bits = max(map(_bits_when_whole, vectors), default=0)
        return MemoryEstimate(len(vectors) + numbers * (1 + rank * bits // _BITS_PER_LINK))

    def _whole_vectors(self) -> dict[str, Vector]:
        """Returns each vector scaled to whole numbers, which changes no rank."""
        whole = {}
        for good, vector in self.vectors.items():
            scale = lcm(*(number.denominator for number in vector))
            whole[good] = {
                place: number.numerator * (scale // number.denominator)
                for place, number in enumerate(vector)
                if number
            }
        return whole


def _bits_when_whole(vector: Sequence[Fraction | int]) -> int:
    """Returns an upper bound on the bits of a coordinate once the vector is scaled to be whole.

    It does not work out the common denominator, which may itself be too large to afford.
    """
    numerator_bits = max((number.numerator.bit_length() for number in vector), default=0)
    return numerator_bits + sum(
        (denominator - 1).bit_length() for denominator in {n.denominator for n in vector}
    )


class _Spans(Matroid):
    """The linear matroid, which judges a bundle by the normals of its span."""

    def __init__(self, available: AvailableGoods, vectors: Mapping[str, Vector]) -> None:
        super().__init__(available)
        self._vectors = vectors
        self._axes = sorted(set[int]().union(*vectors.values()))
        # The goods of the last bundle, and the normals after 0, 1, 2, ... of them. The next bundle
        # usually starts with the same goods, and that part of the work is then not done again.
        self._goods: list[str] = []
        self._normals_after = [[{axis: 1} for axis in self._axes]]

    def rank(self, bundle: Bundle) -> int:
        return len(self._axes) - len(self._normals(bundle))

    def addable_to_bundle(self, independent: Bundle, candidates: Set[str]) -> set[str]:
        goods = self._vectors.keys() & candidates
        normals = self._normals(independent) if goods else []
        return {g for g in goods if any(_dot(normal, self._vectors[g]) for normal in normals)}

    def _normals(self, bundle: Bundle) -> list[Vector]:
        """Returns a basis of the vectors that are at right angles to every good of the bundle."""
        goods, normals_after = self._goods, self._normals_after
        done = 0
        for good in filter(self._vectors.__contains__, bundle):
            if not normals_after[done]:
                break  # the span is the whole space, so no further good can add to it
            if goods[done : done + 1] != [good]:
                goods[done:] = [good]
                normals_after[done + 1 :] = [_narrowed(normals_after[done], self._vectors[good])]
            done += 1
        return normals_after[done]


def _narrowed(normals: list[Vector], vector: Vector) -> list[Vector]:
    """Returns a basis of the part of the normals' span that is at right angles to `vector`.

    The first normal that is not at right angles to it is dropped. A multiple of that one is
    subtracted from each of the others, so that they are.
    """
    dots = [_dot(normal, vector) for normal in normals]
    place = next((place for place, dot in enumerate(dots) if dot), None)
    if place is None:
        return normals
    return [
        _combined(normal, dots[place], normals[place], -dot) if dot else normal
        for other, (normal, dot) in enumerate(zip(normals, dots, strict=True))
        if other != place
    ]


def _dot(first: Vector, second: Vector) -> int:
    return sum(first[axis] * second[axis] for axis in first.keys() & second.keys())


def _combined(first: Vector, a: int, second: Vector, b: int) -> Vector:
    """Returns `a * first + b * second`, divided by its common factor to keep the numbers small."""
    total = {axis: a * first.get(axis, 0) + b * second.get(axis, 0) for axis in first | second}
    common = gcd(*total.values())
    return {axis: value // common for axis, value in total.items() if value}
