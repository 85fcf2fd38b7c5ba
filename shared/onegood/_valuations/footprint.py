"""What a valuation will cost to keep, told without expanding it.

The unit is a link: an arc of the network or a number of an elimination, about 100 bytes.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from onegood._base.goods import Good, Pattern


class Scope(NamedTuple):
    """A quota, less the ids that it names."""

    limit: int
    tag: str | None
    pattern: Pattern | None


def breadth(scopes: Sequence[Scope]) -> int:
    """The links for each wanted good: one for each quota that picks by tags, and at least one."""
    return sum(scope.tag is not None or scope.pattern is not None for scope in scopes) or 1


class View(NamedTuple):
    """The goods that match a pattern, as quotas sort them. It is kept once for all its users."""

    pattern: Pattern
    scopes: tuple[Scope, ...] = ()

    def biclique_of(self, good: Good) -> tuple[object, ...]:
        """Equal for goods that are in the same groups. Each user has a link to each shelf."""
        return tuple(
            [
                good.tags.get(tag) if tag else pattern is not None and good.matches(pattern)
                for _, tag, pattern in self.scopes
            ]
        )


class Size(NamedTuple):
    """How long a field is, in the input itself, and the limit that bounds it."""

    limit: str
    field: str
    length: int


class Footprint(NamedTuple):
    links: int  # whatever goods there are
    views: Sequence[View] = ()
    members: int = 0


def cells(rows: Iterable[object]) -> int:
    return sum(max(1, len(row)) if isinstance(row, list | tuple) else 1 for row in rows)
