"""Finds the rows that add up the others, which must not become a good or an agent.

A total is known by its label, by its amount, or by both. Where the evidence is weak, the user is
asked to choose between `--skip-row` and `--keep-row`.
"""

from collections.abc import Callable, Container, Mapping
from fractions import Fraction
from itertools import accumulate

from onegood._base.errors import InvalidInput, quote
from onegood._formats.tables.cells import Row, likeness
from onegood._formats.tables.table import Table
from onegood._formats.tables.vocabulary import (
    AGENTS,
    GOODS,
    OTHERS,
    TALLIES,
    TALLY_FILLERS,
    TOTALS,
    WHOLES,
    names_one_of,
    phrase,
    words,
)

_ROUNDING = Fraction(1, 10_000)  # by which a published total may miss the sum


def is_total(label: str) -> bool:
    """Returns whether a label is just a word for a total, perhaps with a footnote's number."""
    return " ".join(word for word in words(label) if not word.isdigit()) in TOTALS


def says_total(label: str) -> bool:
    """Returns whether any word of a label means a total. `Sum` does not count, as it is a name."""
    return not (TOTALS - {"sum"}).isdisjoint(words(label))


def _says_all(label: str) -> bool:
    """Returns whether a label is like `Overall` or `All states`, but not `All Together Party`."""
    first, _, rest = phrase(label).partition(" ")
    return first in WHOLES and (not rest or names_one_of(rest, AGENTS | GOODS))


def skip_named_totals(table: Table, column: int) -> None:
    """Skips the rows labelled as totals, in `column` or, if that is empty, in their first cell."""
    labels = [row.cells[column] or next(filter(None, row.cells)) for row in table.rows]
    totals = set(filter(is_total, set(labels)))
    rows = [row for row, label in zip(table.rows, labels, strict=True) if label in totals]
    table.skip([row for row in rows if not table.is_kept(row)], "a total")


def skip_last_total(table: Table, column: int, is_listed: Callable[[str], bool]) -> None:
    """Skips the totals in a table of wants.

    Wants have no amounts to add up, so a label such as `Total requests` counts only in the last
    row.
    """
    skip_named_totals(table, column)
    for row in table.rows[1:][-1:]:
        label = row.cells[column]
        is_alone = list(table.cells(column)).count(label) == 1
        if says_total(label) and is_alone and not (is_listed(label) or table.is_kept(row)):
            table.skip([row], "a total")
    if not table.rows:
        raise table.fault(None, None, "it holds nothing but a total")


def skip_sums(
    table: Table, column: int, values: Mapping[int, Fraction], elsewhere: Container[str]
) -> None:
    """Skips the rows whose label hints at a total, and whose amount is the sum of other rows.

    `values` has each row's amount by its number. A row whose id is used `elsewhere` is no total.
    """

    def is_suspect(row: Row) -> bool:
        return not table.is_kept(row) and likeness(row.cells[column]) not in elsewhere

    def hints_total(row: Row) -> bool:
        label = row.cells[column]
        return not label or says_total(label) or _says_all(label)

    rows = [row for row in table.rows if row.number in values]
    hinted = {row.number for row in rows if hints_total(row) and is_suspect(row)}
    whole = sum(values[row.number] for row in rows if row.number not in hinted)
    has_blanks = len(rows) < len(table.rows)  # so that no sum can be checked
    since_last, totals = Fraction(0), []
    for row in rows:
        value = values[row.number]
        if row.number not in hinted:
            since_last += value
        elif value in (whole, since_last) or (has_blanks and says_total(row.cells[column])):
            totals.append(row)
            since_last = Fraction(0)
        elif says_total(row.cells[column]):
            raise skip_or_keep_error(
                table, row, column, "reads like a total, but is not the rows' sum"
            )
    table.skip(totals, "a total")

    rows = [row for row in table.rows if row.number in values]
    whole = sum(values[row.number] for row in rows)
    # A first or last row may be a total under any label, such as the name of the country.
    for row in filter(is_suspect, rows[:1] + rows[-1:] if len(rows) > 2 else []):
        value = values[row.number]
        if abs(2 * value - whole) <= whole * _ROUNDING:
            cause = "has as much as all the other rows, as a total would"
            # Small or round numbers, as in a textbook, do so by chance.
            if value > 100 and (value % 10 or len(rows) > 8):
                raise skip_or_keep_error(table, row, column, cause)
            skip = table.flag("skip_row", row.number)
            table.note(f"{quote(row.cells[column])} {cause}. If it is one, give {skip}", row)


def skip_tallies(table: Table, column: int) -> None:
    """Skips the rows of an election's table that are no party, such as `Invalid votes`."""

    def is_tally(row: Row) -> bool:
        said = set(words(row.cells[column]))
        return bool(said & TALLIES) and said <= TALLIES | TALLY_FILLERS and not table.is_kept(row)

    table.skip(list(filter(is_tally, table.rows)), "a count of votes or voters")


def refuse_doubtful_rows(table: Table, column: int, values: Mapping[int, Fraction]) -> None:
    """Raises `InvalidInput` for a row that may be a subtotal, or a sum such as `Others`.

    This is for apportionment, where one row too many takes seats from all the others.
    """
    rows, totals = table.rows, table.skipped.get("a total", [])
    sums = list(accumulate((values[row.number] for row in rows), initial=Fraction(0)))
    places = {value: place for place, value in enumerate(sums)}
    for place, row in enumerate(rows):
        if table.is_kept(row):
            continue
        value = values[row.number]
        if phrase(row.cells[column]) in OTHERS:
            raise skip_or_keep_error(
                table, row, column, "reads like a sum of several, yet could win seats"
            )
        if len(totals) == 1 and rows[0].number < totals[0] < row.number:
            span = f"{row.number}-{rows[-1].number}".removesuffix(f"-{row.number}")
            raise table.fault(
                row,
                column,
                f"{quote(row.cells[column])} is below the total in row {totals[0]}. Give "
                f"{table.flag('skip_row', span)} if such rows get no seats, or "
                f"{table.flag('keep_row', span)} if they may",
            )
        # Only numbers that are large and not round are unlikely to add up by chance.
        if value > 1000 * len(rows) and value % 10:
            below = places.get(sums[place + 1] + value, 0) - place - 1
            above = place - places.get(sums[place] - value, place)
            if max(below, above) > 1:
                where = f"{below} rows below" if below > 1 else f"{above} rows above"
                raise skip_or_keep_error(
                    table, row, column, f"is the sum of the {where}, as a subtotal is"
                )


def skip_or_keep_error(table: Table, row: Row, column: int, cause: str) -> InvalidInput:
    """Returns an error that asks the user whether to skip a row or keep it."""
    skip, keep = (table.flag(field, row.number) for field in ("skip_row", "keep_row"))
    return table.fault(
        row,
        column,
        f"{quote(row.cells[column])} {cause}. Give {skip} if it is one, or {keep} if it is not",
    )
