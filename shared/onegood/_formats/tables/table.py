"""A table: the rows below a header, and a record of what each column was taken for."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from onegood._base.errors import InvalidInput, listing, quote, suggestion
from onegood._formats.files.base import Context, Sheet
from onegood._formats.options import flag
from onegood._formats.tables.cells import Row, is_error, one_line
from onegood._formats.tables.vocabulary import words

_MOST_LISTED = 8


@dataclass
class Table:
    """The rows of one table, which each step of the reading narrows down.

    A step takes the columns that it understands and skips the rows that are not data. `report` then
    tells the user of both.
    """

    role: str  # "goods", "agents" or "wants"
    sheet: Sheet
    context: Context
    header: Row  # number 0, with empty cells, if there is none
    rows: list[Row]  # each as wide as the header
    kept: Sequence[range]  # rows that the user vouches for
    uses: dict[int, str] = field(default_factory=dict)  # "" for a column that is set aside
    flagged: dict[str, int] = field(default_factory=dict)  # amounts' columns, by their flag
    skipped: dict[str, list[int]] = field(default_factory=dict)  # rows, by the reason

    def heading(self, column: int) -> str:
        return self.header.cells[column]

    def cells(self, column: int) -> Iterator[str]:
        return (row.cells[column] for row in self.rows)

    def free(self) -> list[int]:
        """Returns the columns that hold something, and have yet to be taken or set aside."""
        return [
            column
            for column, heading in enumerate(self.header.cells)
            if column not in self.uses and (heading or any(self.cells(column)))
        ]

    def take(self, column: int, use: str) -> int:
        """Records what a column is used for, and returns it. An empty `use` sets it aside."""
        if self.uses.get(column, use) not in (use, ""):
            raise self.fault(None, column, f"it cannot be both {self.uses[column]} and {use}")
        self.uses[column] = use
        return column

    def find(self, name: str) -> int | None:
        """Returns the column with this header, or else with this letter or number."""
        headings = self.header.cells
        for spelling in (one_line, lambda text: "".join(words(text)) or text):
            found = [n for n, text in enumerate(headings) if spelling(text) == spelling(name)]
            if len(found) > 1:
                where = " and ".join(map(letter, found[:_MOST_LISTED]))
                raise self.fault(
                    self.header, None, f"columns {where} are all {quote(name)}. Name one by letter"
                )
            if found:
                return found[0]
        places = (n for n in range(len(headings)) if name in (letter(n), str(n + 1)))
        return next(places, None)

    def named(self, field: str, name: str) -> int:
        """Returns the column that the flag `field` names, or raises `InvalidInput`."""
        if (column := self.find(name)) is None:
            raise no_such_column(field, name, [self])
        return column

    def text(self, row: Row, column: int) -> str:
        """Returns a cell, or raises `InvalidInput` if it holds an error such as `#N/A`."""
        cell = row.cells[column]
        if is_error(cell):
            what = "a formula never worked out" if cell == "#FORMULA!" else f"the error {cell}"
            raise self.fault(
                row, column, f"it holds {what}. Mend it in the spreadsheet, {self.or_skip(row)}"
            )
        return cell

    def is_kept(self, row: Row) -> bool:
        """Returns whether `--keep-row` says that this row is data, however it looks."""
        return any(row.number in rows for rows in self.kept)

    def skip(self, rows: Iterable[Row], reason: str) -> None:
        if numbers := {row.number for row in rows}:
            self.skipped.setdefault(reason, []).extend(numbers)
            self.rows = [row for row in self.rows if row.number not in numbers]

    def flag(self, field: str, value: object) -> str:
        """Returns a flag for this table as the user would type it, such as `--skip-row goods=7`."""
        return scoped_flag(field, self.role, value)

    def or_skip(self, row: Row) -> str:
        return f"or leave the row out with {self.flag('skip_row', row.number)}"

    def title(self, column: int) -> str:
        heading = one_line(self.heading(column))
        return letter(column) + (f" {quote(heading)}" if heading else "")

    def titles(self, columns: Sequence[int]) -> str:
        return _abridged([self.title(column) for column in columns])

    def at(self, row: Row | None, column: int | None) -> str:
        """Returns a place for a message, such as `goods.csv: row 7, column B "seats"`."""
        place = [f"row {row.number}"] if row and row.number else []
        place += [] if column is None else [f"column {self.title(column)}"]
        return ": ".join(filter(None, [self.sheet.place, ", ".join(place)]))

    def fault(self, row: Row | None, column: int | None, cause: str) -> InvalidInput:
        """Returns an error at this place, for the caller to raise."""
        return InvalidInput(f"{self.at(row, column)}: {cause}")

    def note(self, text: str, row: Row | None = None, column: int | None = None) -> None:
        self.context.note(self.at(row, column), text)

    def report(self, found: str) -> None:
        """Tells what was found in it, from which columns, and which rows were skipped."""
        by_use: dict[str, list[int]] = {}
        for column, use in sorted((dict.fromkeys(self.free(), "") | self.uses).items()):
            by_use.setdefault(use, []).append(column)
        unused = by_use.pop("", None)
        parts = [f"{use} from {self.titles(columns)}" for use, columns in by_use.items()]
        parts += [f"not used: {self.titles(unused)}"] if unused else []
        self.note("; ".join([found + ("" if self.header.number else ", no header"), *parts]))
        skips = sorted((min(rows), why, rows) for why, rows in self.skipped.items())
        if skips:
            self.note("skipped " + ", ".join(f"{spans(rows)} ({why})" for _, why, rows in skips))


def letter(column: int) -> str:
    """Returns a column's name in a spreadsheet: 0 is A, and 26 is AA."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def scoped_flag(field: str, role: str, value: object) -> str:
    return f"{flag(field)} {role}={value}"


def no_such_column(field: str, name: str, tables: Sequence[Table]) -> InvalidInput:
    headings = [one_line(text) for table in tables for text in table.header.cells if text]
    places = " or ".join(table.sheet.place for table in tables)
    known = f" There are {listing(headings, _MOST_LISTED)}" if headings else " Give its letter"
    return InvalidInput(
        f"{flag(field)}: there is no column {quote(name)} in {places}"
        f"{suggestion(name, headings)}.{known}"
    )


def spans(numbers: Sequence[int]) -> str:
    """Returns row numbers as a text such as `rows 1-3, 7`."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    text = _abridged([str(first) if first == last else f"{first}-{last}" for first, last in runs])
    return f"row{'s' * (len(numbers) > 1)} {text}"


def row_ranges(field: str, values: Iterable[str]) -> list[range]:
    """Parses the values of a flag such as `--skip-row 3,7-9`."""
    ranges = []
    for part in (part for value in values for part in value.split(",")):
        span = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise InvalidInput(
                f"{flag(field)}: must be rows such as 7, 7-9 or goods=7, not {quote(part)}"
            )
        ranges.append(range(int(span[1]), int(span[2] or span[1]) + 1))
    if len(ranges) > 1000:
        raise InvalidInput(f"{flag(field)}: at most 1000 rows or spans can be named")
    return ranges


def _abridged(items: list[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
