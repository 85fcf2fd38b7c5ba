"""In wants that are no grid: the columns of the goods and of the scores."""

from collections.abc import Callable

from onegood._errors import quote
from onegood._formats.tables import vocabulary as vocab
from onegood._formats.tables.choices import are_lists, pieces_of
from onegood._formats.tables.columns import (
    undecided,
)
from onegood._formats.tables.grids import has_marks, names_goods
from onegood._formats.tables.ids import Ids
from onegood._formats.tables.table import Table
from onegood._formats.tables.vocabulary import mentions_one_of, names_one_of, phrase


def goods_columns(table: Table, goods: Ids, form: str | None) -> list[int]:
    """The column that names a good in each row, or the columns of choices."""
    rest = [c for c in table.free() if phrase(table.heading(c)) not in vocab.EMAILS | vocab.NAMES]
    rest = rest or [c for c in table.free() if phrase(table.heading(c)) == "title"]
    if not rest:
        raise table.fault(
            table.header,
            None,
            "wants need a column for who wants, and at least one for what. "
            "If the cells are parted by something unusual, give --delimiter",
        )
    if not table.header.number:
        return _with_no_header(table, rest, form)
    if form == "choices" and not table.heading(rest[-1]):
        return rest

    def saying(test: Callable[[str, frozenset[str]], bool], nouns: frozenset[str]) -> set[int]:
        return {column for column in rest if test(table.heading(column), nouns)}

    named = saying(names_one_of, vocab.GOODS)
    asked = saying(mentions_one_of, vocab.WANTS) - saying(names_one_of, vocab.SCORES)
    known = set(filter(names_goods(table, goods), rest))
    found = (
        known & (named | asked)  # since scores can look like goods that are numbered
        or known
        or {column for column in named if phrase(table.heading(column)).endswith(" id")}
        or named
        or asked
        or saying(mentions_one_of, vocab.GOODS)
        or {c for c in rest if any(table.cells(c)) and not has_marks(table, c)}
        or set(rest)
    )
    are_numbered = all(any(map(str.isdigit, table.heading(column))) for column in found)
    if len(found) > 1 and (form == "pairs" or not (form or are_numbered or found <= asked)):
        field = "good_column" if named or form else "choices_column"
        raise undecided(table, sorted(found), "the goods", field)
    return sorted(found)


def _with_no_header(table: Table, rest: list[int], form: str | None) -> list[int]:
    if form or len(rest) == 1:
        return rest if form == "choices" else rest[:1]
    are_scores = has_marks(table, rest[1])
    is_ragged = not all(table.cells(rest[-1]))
    if are_scores and len(rest) == 2 and not (is_ragged and has_marks(table, rest[0])):
        return rest[:1]
    if not are_scores and not set(table.cells(rest[0])).isdisjoint(table.cells(rest[1])):
        return rest
    raise table.fault(
        table.rows[0],
        rest[1],
        "with no header, this could be a score with --layout pairs, or a second choice with "
        "--layout choices. Say which, or name a grid's header with --header-row",
    )


def pairs_or_choices(table: Table, goods: Ids, ids: int, columns: list[int], is_form: bool) -> str:
    column, *others = columns
    if others or table.context.options.separator:
        return "choices"
    listed = are_lists(table.cells(column), goods)
    if not listed and score_column(table, is_sure=True) is not None:
        return "pairs"
    if listed or is_form:
        return "choices"
    heading = phrase(table.heading(column))
    is_of_one = heading in vocab.GOODS or heading.endswith((" id", " title", " name"))
    is_one_each = len(set(table.cells(ids))) == len(table.rows)
    if listed is False or (is_of_one and not is_one_each):
        return "pairs"
    if heading and not is_of_one:
        return "choices"
    if not heading and 2 * len(set(table.cells(ids))) <= len(table.rows):
        return "pairs"
    row = next(row for row in table.rows if len(pieces_of(row.cells[column])) > 1)
    raise table.fault(
        row,
        column,
        f"{quote(row.cells[column])} is one good with --layout pairs, and several with "
        "--layout choices. Say which",
    )


def score_column(table: Table, is_sure: bool = False) -> int | None:
    """Any column that could say no to a pair must be heeded, or else be set aside by the user."""
    options, rest = table.context.options, table.free()
    found = [column for column in rest if mentions_one_of(table.heading(column), vocab.SCORES)]
    is_expected = options.accept or options.min_score or not table.header.number
    if is_sure and not is_expected:
        found = [column for column in found if names_one_of(table.heading(column), vocab.SCORES)]
    elif not found:
        others = [column for column in rest if not vocab.is_about_ids(table.heading(column))]
        found = [c for c in others if has_marks(table, c)] or (rest if is_expected else [])
    if len(found) > 1:
        raise undecided(table, found, "the scores", "score_column")
    return found[0] if found else None
