"""Graphic valuations: goods are the edges of a graph, and an edge that closes a cycle adds nothing.

A bundle is non-redundant just when its edges form a forest. For example, take the edges ab, bc, ac
and cd, each named for its ends. The bundle {ab, bc} joins a, b and c into one component. So ac adds
nothing to it, while cd reaches a new vertex and adds 1.

The checks count components, by union-find. The solver treats the edge from u to v as the vector u -
v, and uses `tableau`. That gives the same matroid, since the vectors around a cycle cancel out, as
in (a - b) + (b - c) - (a - c) = 0, and those of a forest never do.
"""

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

_Ends = Mapping[str, tuple[int, int]]  # the two vertices of each good, as numbers


def _as_pair(value: Any) -> Any:
    """Returns an edge's two ends, with a number such as 2.0 made whole, or raises `ValueError`."""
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
    """The utility of a bundle is the size of a largest forest among its edges.

    Each good is an edge of a graph, such as a link between two towns. An edge that closes a cycle
    adds nothing, and nor does a second copy.

    Attributes:
        kind: Always `"graphic"`.
        edges: The two ends of each good that the agent can use, by the good's id. An end is a text
            or a whole number, and `1` and `"1"` are the same vertex.

    Raises:
        InvalidInput: When the problem is read, if an edge does not have two such ends.

    Example:
        >>> import onegood
        >>> edges = {"ab": ["a", "b"], "bc": ["b", "c"], "ac": ["a", "c"]}
        >>> ana = {"id": "ana", "valuation": {"kind": "graphic", "edges": edges}}
        >>> goods = [{"id": good} for good in edges]
        >>> onegood.solve({"goods": goods, "agents": [ana]}).agents[0].bundle
        {'ab': 1, 'bc': 1}
    """

    kind: Literal["graphic"]
    edges: ById[Edge]

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        return _Forests(available, self._ends())

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        # An edge from a vertex to itself is the zero vector, which adds nothing to any bundle.
        vectors = {good: {u: 1, v: -1} if u != v else {} for good, (u, v) in self._ends().items()}
        return TableauArcs(index, node, vectors)

    def selections(self) -> Iterable[Selection]:
        return [Selection(tuple(self.edges), None)]

    def estimate_memory(self) -> MemoryEstimate:
        # At worst, each edge closes a cycle through every vertex, and could replace any edge of it.
        vertices = {end for ends in self.edges.values() for end in ends}
        return MemoryEstimate(len(self.edges) * len(vertices))

    def _ends(self) -> _Ends:
        """Returns the ends of each edge, with the vertices numbered. 1 and "1" are one vertex."""
        numbers: dict[str, int] = {}

        def number(vertex: str | int) -> int:
            return numbers.setdefault(str(vertex), len(numbers))

        return {good: (number(u), number(v)) for good, (u, v) in self.edges.items()}


class _Forests(Matroid):
    """The graphic matroid, in which a good can be added if its ends are in different components."""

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
        """Returns the bundle's rank, and a function that gives the component of each vertex."""
        parent: dict[int, int] = {}

        def root(vertex: int) -> int:
            while vertex in parent:
                # Points the vertex at its grandparent and moves there, which keeps the paths short.
                parent[vertex] = vertex = parent.get(parent[vertex], parent[vertex])
            return vertex

        for good in self._ends.keys() & bundle.keys():
            u, v = map(root, self._ends[good])
            if u != v:
                parent[u] = v
        # Each edge that joined two components gave exactly one vertex a parent.
        return len(parent), root
