"""Cuts a table out of a sheet, and leaves behind its titles, repeated headers and footnotes."""

import re
from collections.abc import Container
from itertools import pairwise

from onegood._base.errors import InvalidInput, quote, within
from onegood._formats.defaults import count_in
from onegood._formats.files.base import Context, Sheet, check_cells
from onegood._formats.tables.cells import Row, extent, filled, is_mark, likeness, one_line
from onegood._formats.tables.header import is_header, start_of
from onegood._formats.tables.table import Table, letter, row_ranges, scoped_flag
from onegood._formats.tables.vocabulary import TOTALS, phrase

_MOST_COLUMNS = 100_000
_LABELLED_NOTE = re.compile(r"(sources?|(foot)?notes?)\s*:|# ", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"(sources?|(foot)?notes?|quelle|generated|exported|printed|last updated|end of)\b"
    r"|[*†‡©¹²³]|\W{3}|\(?[0-9a-z]\) |[0-9]+ (rows|records)\b|(\S+\s+){6}",
    re.IGNORECASE,
)


def table_in(
    role: str, sheet: Sheet, rows: list[Row], ids: Container[str], context: Context
) -> Table:
    """Returns the table in a sheet, with its header found and all its rows of one width.

    `rows` are the sheet's filled rows. `ids` has the `likeness` of the other tables' cells.
    """
    options = context.options
    unwanted = row_ranges("skip_row", options.for_table("skip_row", role))
    kept = row_ranges("keep_row", options.for_table("keep_row", role))
    table = Table(role, sheet, context, Row(0, []), rows, kept)
    if unwanted:
        table.skip([row for row in rows if any(row.number in r for r in unwanted)], "as asked")
    if not table.rows:
        raise InvalidInput(f"{sheet.place}: there is nothing in it")
    _check_size(table)
    _find_header(table, ids)
    _skip_footnotes(table, ids)
    _equalise_widths(table)
    if table.header.number:
        _join_header(table)
        again = [row for row in table.rows if row.cells == table.header.cells]
        table.skip(again, "the header again")
    if not table.rows:
        raise table.fault(table.header, None, "there is nothing below this header")
    return table


def _find_header(table: Table, ids: Container[str]) -> None:
    """Sets the table's header, if it has one, and skips the rows above the table."""
    # Qualtrics writes three headers: short codes, the questions, and ids for importing.
    imports = [row for row in table.rows[1:3] if row.cells[0].startswith('{"ImportId"')]
    questions = imports[0].number - 1 if imports else None
    table.skip(imports, "more of the header")
    rows = table.rows
    given = table.context.options.for_table("header_row", table.role)
    number = count_in(given[-1], "--header-row") if given else questions
    if number:
        start = next((n for n, row in enumerate(rows) if row.number == number), None)
        if start is None:
            raise InvalidInput(f"--header-row: row {number} of {table.sheet.place} is empty")
        has_header: bool | None = True
    elif number == 0:
        start, has_header = 0, False
    else:
        start = start_of(rows, ids)
        has_header = _is_named(table, rows[start]) or is_header(
            rows[start], rows[start + 1 :], ids, is_closed=table.role == "wants"
        )
    first = rows[start]
    if has_header is None:
        raise table.fault(
            first,
            None,
            f"{quote(', '.join(filter(None, first.cells)))} could be a header or data. Give "
            f"{table.flag('header_row', first.number)} if it is a header, or "
            f"{scoped_flag('header_row', table.role, 0)} if there is none",
        )
    table.rows = rows[start + has_header :]
    table.header = first if has_header else Row(0, [])
    table.skip(rows[:start], "above the table")


def _is_named(table: Table, row: Row) -> bool:
    """Returns whether a flag names a column by a cell of this row, which makes it a header."""
    options = table.context.options
    names = [options.weight_column, options.copies_column, options.limit_column, options.group_by]
    names += [options.score_column, *options.choices_column]
    for field in ("agent_column", "good_column", "ignore_column"):
        names += options.for_table(field, table.role)
    # A name of one or two characters may be a column's letter or number, and so proves nothing.
    spelled = {likeness(name) for name in names if name and len(name) > 2}
    return not spelled.isdisjoint(map(likeness, row.cells))


def _skip_footnotes(table: Table, ids: Container[str]) -> None:
    """Skips the rows labelled as notes, and the notes below the table.

    Only the last rows with a single cell can be the latter. They are skipped from the first that
    reads as a note, stands apart or follows a total, unless another table uses that cell as an id.
    """
    labelled = [row for row in table.rows if _LABELLED_NOTE.match(row.cells[0])]
    table.skip([row for row in labelled if not table.is_kept(row)], "notes")
    rows = table.rows
    end = len(rows)
    while end and filled(rows[end - 1]) == 1:
        end -= 1
    if not end:  # in a table of one column, a long title is a good like any other
        return
    has_gaps = any(b.number - a.number > 1 for a, b in pairwise(rows[:end]))
    for place in range(end, len(rows)):
        row, before = rows[place], rows[place - 1]
        text = next(filter(None, row.cells))
        is_apart = place == end and row.number - before.number > 1 and not has_gaps
        is_below_total = phrase(next(filter(None, before.cells))) in TOTALS
        follows_note = bool(labelled) and before.number < labelled[-1].number < row.number
        looks_like_one = _FOOTNOTE.match(text) or follows_note
        if (looks_like_one or is_apart or is_below_total) and likeness(text) not in ids:
            notes = [r for r in rows[place:] if likeness(r.cells[0]) not in ids]
            table.skip([note for note in notes if not table.is_kept(note)], "notes")
            return


def _check_size(table: Table) -> None:
    """Checks the size that the table will have once every row is padded to the widest."""
    width = max(map(extent, table.rows))
    with within(table.sheet.place):
        check_cells(width * len(table.rows), table.context.limits)
        if width > _MOST_COLUMNS:
            raise InvalidInput(f"it has {width} columns, and at most {_MOST_COLUMNS} are read")


def _equalise_widths(table: Table) -> None:
    """Pads or cuts every row to the same width."""
    width = max(map(extent, [*table.rows, *[table.header] * bool(table.header.number)]), default=0)
    if table.header.number and table.sheet.delimiter and width > len(table.header.cells):
        _refuse_extra_cells(table)
    for row in (table.header, *table.rows):
        row.cells[width:] = []
        row.cells.extend([""] * (width - len(row.cells)))


def _refuse_extra_cells(table: Table) -> None:
    """Raises `InvalidInput` for a row that is wider than the header, unless it lists choices.

    The usual cause is a cell that holds the delimiter and has no quotes round it.
    """
    headed = len(table.header.cells)
    if table.role == "wants" and table.context.options.layout == "choices":
        return
    row = next(row for row in table.rows if extent(row) > headed)
    lists = ", give --layout choices if they are all choices" * (table.role == "wants")
    raise InvalidInput(
        f"{table.at(row, None)}, column {letter(extent(row) - 1)}: there are more cells than the "
        f"header's {headed}. Put quotes round any cell that holds "
        f"{quote(table.sheet.delimiter or '')}{lists}, {table.or_skip(row)}"
    )


def _join_header(table: Table) -> None:
    """Joins the next row to the header if it continues it, with units or below a merged cell."""
    headings = table.header.cells
    for row in table.rows[:1]:
        is_next = row.number == table.header.number + 1 and row.cells != headings
        is_merged = row.cells[0] and row.cells[0] == headings[0]
        is_units = (not row.cells[0] and table.role != "wants") or all(
            cell.startswith("(") for cell in row.cells if cell
        )
        has_marks = any(is_mark(cell) and not _is_unit(cell) for cell in row.cells)
        if is_next and (is_merged or is_units) and not has_marks:
            for column, cell in enumerate(row.cells):
                if cell not in (headings[column], "-"):
                    headings[column] = one_line(f"{headings[column]} {cell}")
            table.skip([row], "more of the header")


def _is_unit(cell: str) -> bool:
    """Returns whether a cell could be a unit, such as `(1,000)`, `persons` or a year."""
    return bool(re.fullmatch(r"\(.*\)|(19|20)[0-9]{2}|-|", cell)) or not is_mark(cell)
