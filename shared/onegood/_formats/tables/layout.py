"""Tells the form of a table of wants: pairs, a grid, or lists of choices."""

from collections.abc import Callable
from typing import NamedTuple

from onegood._errors import quote
from onegood._formats.tables import vocabulary as vocab
from onegood._formats.tables.cells import is_mark, is_numeric, likeness, mostly
from onegood._formats.tables.choices import are_lists, pieces_of
from onegood._formats.tables.columns import (
    LIMIT,
    WEIGHT,
    amount_column,
    flagged_column,
    id_column,
    undecided,
)
from onegood._formats.tables.ids import Ids
from onegood._formats.tables.table import Table
from onegood._formats.tables.totals import is_total, skip_named_totals
from onegood._formats.tables.vocabulary import mentions_one_of, names_one_of, phrase
from onegood._formats.terms import accepted_names

_BIDS = {"maybe", "conflict", "willing", "eager"}


class Layout(NamedTuple):
    form: str  # as `--layout` names it
    ids: int  # the agents' column, or the goods' if transposed
    columns: list[int]  # the goods' one, or those of the choices or the grid
    score: int | None = None
    weight: int | None = None
    limit: int | None = None
    time: int | None = None


def layout_of(table: Table, goods: Ids, agents: Ids) -> Layout:
    options = table.context.options
    if options.layout == "transposed" or (
        not options.layout and _is_transposed(table, goods, agents)
    ):
        ids = flagged_column(table, "good_column")
        ids = table.take(table.free()[0] if ids is None else ids, "goods")
        skip_named_totals(table, ids)
        return Layout("transposed", ids, _grid(table, agents))

    time = _set_aside_form_columns(table, goods)
    good = flagged_column(table, "good_column")
    listed = [table.named("choices_column", name) for name in options.choices_column]
    score = (
        None if options.score_column is None else table.named("score_column", options.score_column)
    )
    for column in {good, score, *listed} - {None}:
        table.uses.setdefault(column or 0, "")
    ids = table.take(_agent_column(table, goods, agents), "agents")
    skip_named_totals(table, ids)

    # In a grid, only a header that is just "weight" or "max", and no good's id, is an amount.
    rest = table.free()
    plain = [
        column
        for column in rest
        if not goods.has(table.heading(column))
        and (phrase(table.heading(column)) in WEIGHT.headers | LIMIT.headers or time is not None)
    ]
    weight, limit = (amount_column(table, amount, plain) for amount in (WEIGHT, LIMIT))

    form: str | None = options.layout or ("choices" if listed else None)
    if not form and (good is not None or score is not None):
        form = "pairs"
    if form == "grid" or (not form and _is_grid(table, goods, ids)):
        return Layout("grid", ids, _grid(table, goods), None, weight, limit, time)
    columns = listed or ([good] if good is not None else _of_goods(table, goods, form))
    form = form or _pairs_or_choices(table, goods, ids, columns, time is not None)
    for column in columns:
        table.take(column, "goods" if form == "pairs" else "choices")
    if form == "pairs" and (score := _score_column(table) if score is None else score) is not None:
        table.take(score, "scores")
    return Layout(form, ids, columns, score, weight, limit, time)


def _is_transposed(table: Table, goods: Ids, agents: Ids) -> bool:
    if not table.header.number or len(table.free()) < 2:
        return False
    first, *rest = table.free()
    headings = [table.heading(column) for column in rest]
    if any(map(vocab.is_about_ids, headings)) or not any(_has_marks(table, c) for c in rest):
        return False
    if mostly(agents.has, table.cells(first)) or mostly(goods.has, headings):
        return False
    return (
        mostly(agents.has, headings)
        or mostly(goods.has, table.cells(first))
        or names_one_of(table.heading(first), vocab.GOODS)
    )


def _set_aside_form_columns(table: Table, goods: Ids) -> int | None:
    """Gives the column of the times at which a form was sent, if there is one."""
    named = {c: phrase(table.heading(c)) for c in table.free() if not goods.has(table.heading(c))}
    times = [column for column, name in named.items() if name in vocab.TIMES]
    # Microsoft Forms numbers the responses, and calls that ID.
    numbers_them = "completion time" in named.values()
    for column, name in named.items():
        if column in times or name in vocab.REMARKS or (name == "id" and numbers_them):
            table.uses[column] = ""
    return times[0] if times else None


def _agent_column(table: Table, goods: Ids, agents: Ids) -> int:
    if (column := flagged_column(table, "agent_column")) is not None:
        return column
    free = table.free()
    if not table.header.number and len(free) > 1:
        # Some reviewer-matching tools write the paper first.
        first, second = (list(table.cells(column)) for column in free[:2])
        straight = mostly(agents.has, first) + mostly(goods.has, second)
        return free[mostly(goods.has, first) + mostly(agents.has, second) > straight]
    return id_column(table, "agent", set(map(likeness, agents.known)), are_unique=False)


def _has_marks(table: Table, column: int) -> bool:
    accepted = _BIDS | set(map(likeness, accepted_names(table.context.options)))
    return mostly(lambda cell: is_mark(cell) or likeness(cell) in accepted, table.cells(column))


def _is_grid(table: Table, goods: Ids, ids: int) -> bool:
    rest = table.free()
    if not table.header.number:
        return False
    if any(goods.has(good_heading(table, column)) for column in rest):
        return True
    for column in rest:
        heading = table.heading(column)
        is_of_goods = names_one_of(heading, vocab.GOODS | vocab.WANTS) or _names_goods(
            table, goods
        )(column)
        if is_of_goods or (mentions_one_of(heading, vocab.WANTS) and "[" not in heading):
            return False
    marked = [column for column in rest if _has_marks(table, column)]
    texts = [column for column in rest if column not in marked and any(table.cells(column))]
    if len(rest) == 1:  # a column of numbers is of goods, unless it is all ticks
        return all(likeness(cell) in vocab.YES | vocab.NO for cell in table.cells(rest[0]))
    is_one_each = 2 * len(set(table.cells(ids))) > len(table.rows)
    return is_one_each and len(marked) > len(texts)


def good_heading(table: Table, column: int) -> str:
    """A form heads a grid's columns `Which would you take? [Logic]`."""
    heading = table.heading(column)
    question, bracket, good = heading.partition(" [")
    if bracket and good.endswith("]"):
        same = (other for other in table.header.cells if other.startswith(question + bracket))
        if next(same) != heading or next(same, None):
            return good[:-1].strip()
    return heading


def _grid(table: Table, known: Ids) -> list[int]:
    if not table.header.number:
        cause = f"a grid needs a header. Name its row with {table.flag('header_row', 'N')}"
        raise table.fault(table.rows[0], None, cause)

    def belongs(column: int) -> bool:
        heading = good_heading(table, column)
        if known.has(heading):
            return True
        if is_total(heading) or vocab.is_about_ids(heading):
            return False
        cells = [cell for cell in table.cells(column) if cell]
        return not cells or _has_marks(table, column) or any(map(is_mark, cells))

    return [table.take(column, "the grid") for column in filter(belongs, table.free())]


def _names_goods(table: Table, goods: Ids) -> Callable[[int], bool]:
    def names_one(cell: str) -> bool:
        return goods.has(cell) or any(map(goods.has, pieces_of(cell)))

    return lambda column: goods.is_listed and mostly(names_one, table.cells(column))


def _of_goods(table: Table, goods: Ids, form: str | None) -> list[int]:
    """The column that names a good in each row, or the columns of choices."""
    rest = [c for c in table.free() if phrase(table.heading(c)) not in vocab.EMAILS | vocab.NAMES]
    if not rest:
        raise table.fault(
            table.header,
            None,
            "wants need a column of agents and at least one more. "
            "If the cells are parted by something unusual, give --delimiter",
        )
    if not table.header.number:
        are_more = form == "choices" or (
            not form and len(rest) > 1 and not _has_marks(table, rest[1])
        )
        if not form and len(rest) > 2 and not are_more:
            raise table.fault(
                table.rows[0],
                None,
                "with no header, these columns could be pairs or choices. Say which with --layout, "
                f"or name a grid's header with {table.flag('header_row', table.rows[0].number)}",
            )
        return rest if are_more else rest[:1]
    if form == "choices" and not table.heading(rest[-1]):
        return rest

    def saying(test: Callable[[str, frozenset[str]], bool], nouns: frozenset[str]) -> list[int]:
        return [column for column in rest if test(table.heading(column), nouns)]

    named, asked = saying(names_one_of, vocab.GOODS), saying(mentions_one_of, vocab.WANTS)
    asked = [column for column in asked if phrase(table.heading(column)) not in vocab.SCORES]
    known = list(filter(_names_goods(table, goods), rest))
    if known:  # scores can look like goods that are numbered
        known = [column for column in known if column in named + asked] or known
    texts = [
        column for column in rest if not _has_marks(table, column) and any(table.cells(column))
    ]
    keyed = [column for column in named if phrase(table.heading(column)).endswith(" id")]
    found = (
        known or keyed or named or asked or saying(mentions_one_of, vocab.GOODS) or texts or rest
    )
    are_ranked = set(found) <= set(asked) or all(
        any(map(str.isdigit, table.heading(c))) for c in found
    )
    if len(found) > 1 and (form == "pairs" or not (are_ranked or form)):
        raise undecided(
            table, found, "the goods", "good_column" if named or form else "choices_column"
        )
    return (
        sorted({*found, *asked})
        if known and set(known) <= set(asked) and form != "pairs"
        else found
    )


def _pairs_or_choices(table: Table, goods: Ids, ids: int, columns: list[int], is_form: bool) -> str:
    column, *others = columns
    if others or table.context.options.separator:
        return "choices"
    listed = are_lists(table.cells(column), goods)
    if listed is False:
        return "choices" if is_form and _score_column(table) is None else "pairs"
    heading = phrase(table.heading(column))
    is_of_one = heading in vocab.GOODS or not heading or heading.endswith((" id", " title"))
    is_one_each = len(set(table.cells(ids))) == len(table.rows)
    if listed or is_form or not is_of_one:
        return "choices"
    if not is_one_each:
        return "pairs"
    row = next(row for row in table.rows if pieces_of(row.cells[column]) != [row.cells[column]])
    raise table.fault(
        row,
        column,
        f"{quote(row.cells[column])} is one good with --layout pairs, and several with "
        "--layout choices. Say which",
    )


def _score_column(table: Table) -> int | None:
    """Any column that could say no to a pair must be heeded, or else be set aside by the user."""
    options, rest = table.context.options, table.free()
    found = [column for column in rest if mentions_one_of(table.heading(column), vocab.SCORES)]
    found = found or [
        column
        for column in rest
        if _has_marks(table, column) and not vocab.is_about_ids(table.heading(column))
    ]
    if not found and (options.accept or not table.header.number):
        found = rest
    if len(found) > 1:
        found = (
            [c for c in found if mostly(is_numeric, table.cells(c))] if options.min_score else found
        )
    if len(found) > 1:
        raise undecided(table, found, "the scores", "score_column")
    return found[0] if found else None
