"""What a valuation will cost to keep, told without expanding it.

The unit is a link: an arc of the network or a number of an elimination, about 100 bytes.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from onegood._base.goods import Good, Pattern


class QuotaShape(NamedTuple):
    """A quota, less the ids that it names."""

    limit: int
    tag: str | None
    pattern: Pattern | None


def links_per_good(shapes: Sequence[QuotaShape]) -> int:
    """The links for each wanted good: one for each quota that picks by tags, and at least one."""
    return sum(shape.tag is not None or shape.pattern is not None for shape in shapes) or 1


class SharedPattern(NamedTuple):
    """The goods that match a pattern, as quotas sort them. It is kept once for all its users."""

    pattern: Pattern
    shapes: tuple[QuotaShape, ...] = ()

    def biclique_key(self, good: Good) -> tuple[object, ...]:
        """Equal for goods that are in the same groups. Each user has a link to each shelf."""
        return tuple(
            [
                good.tags.get(tag) if tag else pattern is not None and good.matches(pattern)
                for _, tag, pattern in self.shapes
            ]
        )


class InputSize(NamedTuple):
    """How long a field is, in the input itself, and the limit that bounds it."""

    limit: str
    field: str
    length: int


class MemoryEstimate(NamedTuple):
    links: int  # whatever goods there are
    patterns: Sequence[SharedPattern] = ()
    members: int = 0


def count_cells(rows: Iterable[object]) -> int:
    return sum(max(1, len(row)) if isinstance(row, list | tuple) else 1 for row in rows)
