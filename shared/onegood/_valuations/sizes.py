"""The terms in which a valuation says what it will cost to keep, so that the service can limit it.

A few bytes of input, such as `"wants": "all"`, can stand for a great many arcs. So the cost must be
told without drawing them. The unit is a *link*, of about 100 bytes: one arc of the network, or one
number that a Gaussian elimination keeps.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from onegood._base.goods import Good, Pattern


class QuotaShape(NamedTuple):
    """The part of a quota that picks goods by their tags. It leaves out the ids that are named."""

    limit: int
    tag: str | None  # of an `each` quota
    pattern: Pattern | None  # of a `goods` quota that selects by tags


def links_per_good(shapes: Sequence[QuotaShape]) -> int:
    """Returns the links for each wanted good: one for each quota by tags, and at least one."""
    return sum(shape.tag is not None or shape.pattern is not None for shape in shapes) or 1


class SharedPattern(NamedTuple):
    """Goods that are wanted by a pattern of tags, with the quotas that sort them into groups.

    The solver keeps these goods once for all the agents that have an equal pattern and equal
    shapes.
    """

    pattern: Pattern
    shapes: tuple[QuotaShape, ...] = ()

    def biclique_key(self, good: Good) -> tuple[object, ...]:
        """Returns a key that is equal for the goods that are in the same groups of the quotas.

        Those goods share a biclique, and each agent that has the pattern costs a link for each
        biclique.
        """
        return tuple(
            [
                good.tags.get(tag) if tag else pattern is not None and good.matches(pattern)
                for _, tag, pattern in self.shapes
            ]
        )


class InputSize(NamedTuple):
    """The length of one field of a valuation, as it stands in the input."""

    limit: str  # the name of the service's limit on it
    field: str
    length: int


class MemoryEstimate(NamedTuple):
    """What one valuation will cost to keep."""

    links: int  # the part that does not depend on which goods there are
    patterns: Sequence[SharedPattern] = ()  # each costs more as more goods match it
    members: int = 0


def count_cells(rows: Iterable[object]) -> int:
    """Returns how many items the rows have in all. An empty or malformed row counts as one."""
    return sum(max(1, len(row)) if isinstance(row, list | tuple) else 1 for row in rows)
