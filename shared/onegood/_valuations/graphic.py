"""Graphic valuations: goods are links of a network, and a cycle adds nothing."""

from collections.abc import Callable, Collection, Iterable, Mapping, Set
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from onegood._base.goods import Selection
from onegood._base.holdings import Bundle
from onegood._base.models import ById, Text, one_of
from onegood._base.numbers import LARGEST_COUNT, whole
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import AvailableGoods, Matroid
from onegood._valuations.sizes import MemoryEstimate
from onegood._valuations.tableau import TableauArcs

_Ends = Mapping[str, tuple[int, int]]


def _as_pair(value: Any) -> Any:
    if isinstance(value, str | Mapping) or not (isinstance(value, Collection) and len(value) == 2):
        raise ValueError("must be the two ends of the edge, as [u, v]")
    return [str(end) if isinstance(end, str) else whole(end) for end in value]


if TYPE_CHECKING:
    Vertex = str | int
else:
    Vertex = one_of(
        {"name": Text, "number": Annotated[int, Field(ge=-LARGEST_COUNT, le=LARGEST_COUNT)]},
        lambda value: {str: "name", int: "number"}.get(type(value)),
        "must be text or a whole number",
    )

Edge = Annotated[tuple[Vertex, Vertex], BeforeValidator(_as_pair)]


class Graphic(Valuation):
    """The utility of a bundle is the size of a largest forest among its edges."""

    kind: Literal["graphic"]
    edges: ById[Edge]

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        return _Forests(available, self._ends())

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        """Edges form a forest just when the vectors u - v are independent."""
        vectors = {good: {u: 1, v: -1} if u != v else {} for good, (u, v) in self._ends().items()}
        return TableauArcs(index, node, vectors)

    def selections(self) -> Iterable[Selection]:
        return [Selection(tuple(self.edges), None)]

    def estimate_memory(self) -> MemoryEstimate:
        """At worst, each edge closes a cycle through every vertex."""
        vertices = {end for ends in self.edges.values() for end in ends}
        return MemoryEstimate(len(self.edges) * len(vertices))

    def _ends(self) -> _Ends:
        """With the vertices numbered. 1 and "1" are one vertex."""
        numbers: dict[str, int] = {}

        def number(vertex: str | int) -> int:
            return numbers.setdefault(str(vertex), len(numbers))

        return {good: (number(u), number(v)) for good, (u, v) in self.edges.items()}


class _Forests(Matroid):
    def __init__(self, available: AvailableGoods, ends: _Ends) -> None:
        super().__init__(available)
        self._ends = ends

    def rank(self, bundle: Bundle) -> int:
        return self._components(bundle)[0]

    def addable_to_bundle(self, independent: Bundle, candidates: Set[str]) -> set[str]:
        ends = self._ends
        goods = ends.keys() & candidates
        root = self._components(independent if goods else {})[1]
        return {good for good in goods if root(ends[good][0]) != root(ends[good][1])}

    def _components(self, bundle: Bundle) -> tuple[int, Callable[[int], int]]:
        """How many of the edges join two components, and each vertex's component."""
        parent: dict[int, int] = {}

        def root(vertex: int) -> int:
            while vertex in parent:
                parent[vertex] = vertex = parent.get(parent[vertex], parent[vertex])
            return vertex

        for good in self._ends.keys() & bundle.keys():
            u, v = map(root, self._ends[good])
            if u != v:
                parent[u] = v
        return len(parent), root
