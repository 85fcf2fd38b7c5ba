"""Where a table starts, and whether its first row is a header or data."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from itertools import pairwise

from onegood._formats.tables.cells import (
    Row,
    extent,
    filled,
    is_error,
    is_mark,
    is_numeric,
    likeness,
    mostly,
)
from onegood._formats.tables.vocabulary import is_about_amounts, is_about_ids

_MOST_ABOVE = 30
_SAMPLED = 2000
_YEAR = re.compile(r"(19|20)[0-9]{2}")


def start_of(rows: Sequence[Row], ids: Container[str] = ()) -> int:
    """The place of the first row that is no title. `ids` are likenesses from other tables."""
    sample = rows[:_SAMPLED]
    wide = [row for row in sample if filled(row) > 1]
    # A table of one column may have a title of two cells.
    is_narrow = not wide or (len(wide) == 1 and len(sample) > 3 and filled(sample[-1]) == 1)
    extents = Counter(extent(row) for row in wide if not _is_comment(row))
    usual = 1 if is_narrow else max(extents, key=lambda n: (extents[n], n), default=1)

    def is_set_off(place: int) -> bool:
        """By a gap, in a file that has few of them."""
        gaps = [b.number - a.number > 1 for a, b in pairwise(rows[place - 1 : place + 2])]
        return place > 0 and gaps[0] and not any(gaps[1:])

    def spans_table(row: Row) -> bool:
        return extent(row) >= usual and (is_narrow or filled(row) > 1) and not _is_comment(row)

    for place, row in enumerate(rows[:_MOST_ABOVE]):
        above = rows[:place]
        is_top = is_narrow or is_set_off(place) or all(filled(a) < filled(row) for a in above)
        if is_top and spans_table(row) and _has_known_word(row, sample[place + 1 :], ids):
            return place
    first = next(
        (
            n
            for n, row in enumerate(sample)
            if not _is_comment(row) and extent(row) >= min(usual, 2)
        ),
        0,
    )
    for place, row in enumerate(rows[first:_MOST_ABOVE], start=first):
        if extent(row) >= usual:
            return place if is_set_off(place) else first
    return first


def is_header(
    first: Row, below: Sequence[Row], ids: Container[str], is_closed: bool
) -> bool | None:
    """`None` if nothing tells. With `is_closed`, a row of data would have a cell in `ids`."""
    below = below[:_SAMPLED]
    if _has_known_word(first, below, ids):
        return True
    columns = [(cell, _column(below, n)) for n, cell in enumerate(first.cells)]
    tops = [(cell, cells) for cell, cells in columns if cell]
    has_corner = any(not cell and all(cells) and cells for cell, cells in columns[: extent(first)])
    if has_corner and not any(first.cells[:1]) and not any(map(_repeats, tops)):
        return True
    if any(not is_mark(cell) and _are_all(is_mark, cells) for cell, cells in tops[1:]):
        return True
    if len(tops) > 2 and all(_is_over_ticks(*top) for top in tops[2:]):
        return True
    if likeness(tops[0][0]) in ids or any(map(_repeats, tops)):
        return False
    if any(_shape(cell) != cell and _shares_shape(cell, cells) for cell, cells in tops):
        return False
    if any(_shape(cell) == cell and _are_all(_has_digits, cells) for cell, cells in tops):
        return True
    if any(is_numeric(c) and not _YEAR.fullmatch(c) and _are_all(is_numeric, v) for c, v in tops):
        return False
    if any(likeness(cell) in ids for cell, _ in tops):
        return False
    if is_closed and any(mostly(lambda cell: likeness(cell) in ids, cells) for _, cells in tops):
        return True
    return None if below else False


def _has_known_word(row: Row, below: Sequence[Row], ids: Container[str]) -> bool:
    """Max is also a name, and a seat also a good. Such a cell is data if it comes again."""
    others = [other for other in below[1:] if other.cells != row.cells]
    for column, cell in enumerate(row.cells[:_MOST_ABOVE]):
        if cell.endswith(":") or not cell:
            continue
        is_known = is_about_ids(cell) or (
            is_about_amounts(cell) and mostly(is_numeric, _column(below, column))
        )
        if is_known and likeness(cell) not in ids and cell not in _column(others, column):
            return True
    return False


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ")


def _column(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def _are_all(test: Callable[[str], bool], cells: list[str]) -> bool:
    """Of those that are filled, of which there must be some."""
    return any(cells) and all(test(cell) for cell in cells if cell and not is_error(cell))


def _repeats(top: tuple[str, list[str]]) -> bool:
    cell, cells = top
    return not is_mark(cell) and cell in cells


def _is_over_ticks(cell: str, cells: list[str]) -> bool:
    """As in a grid of goods that are numbered."""
    return (
        is_numeric(cell)
        and likeness(cell) not in ("0", "1")
        and all(
            is_mark(tick) and (not is_numeric(tick) or likeness(tick) in ("0", "1"))
            for tick in cells
        )
    )


def _shape(cell: str) -> str:
    return re.sub("[0-9]+", "#", cell)


def _has_digits(cell: str) -> bool:
    return _shape(cell) != cell


def _shares_shape(cell: str, cells: list[str]) -> bool:
    """As `s001` does with `s002`. A year could head a column of numbers."""
    is_label = _YEAR.fullmatch(cell) and not mostly(_YEAR.fullmatch, cells)
    return not is_label and mostly(lambda c: _shape(c) == _shape(cell), cells)
