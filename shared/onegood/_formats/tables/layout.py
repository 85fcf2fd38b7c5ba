"""Tells the layout of a table of wants, and what each of its columns is for.

These all say that Ana wants logic and art:

    pairs         choices             grid                 transposed
    ana  logic    ana  logic; art          logic  art             ana
    ana  art                          ana  x      x        logic  x
                                                           art    x
"""

import re
from typing import NamedTuple

from onegood._formats.tables.cells import likeness, mostly
from onegood._formats.tables.columns import (
    LIMIT,
    WEIGHT,
    amount_column,
    flagged_column,
    id_column,
)
from onegood._formats.tables.forms import refuse_two_identities, set_aside_form_columns
from onegood._formats.tables.grids import (
    grid_columns,
    has_marks,
    is_grid,
    is_transposed,
    refuse_row_of_copies,
)
from onegood._formats.tables.ids import Ids
from onegood._formats.tables.pairs import (
    conflict_column,
    goods_columns,
    pairs_or_choices,
    refuse_lists_of_agents,
    score_column,
)
from onegood._formats.tables.table import Table, letter
from onegood._formats.tables.totals import skip_last_total
from onegood._formats.tables.vocabulary import phrase

_PERSON = re.compile(r"[^@\s]+@[^@\s]+\.\w+|~\S+[0-9]")  # an e-mail address or an OpenReview id


class Layout(NamedTuple):
    """The form of a table of wants, and the column of each thing in it."""

    form: str  # as `--layout` names it
    ids: int  # the agents' column, or the goods' if transposed
    columns: list[int]  # the goods' one, or those of the choices or the grid
    score: int | None = None
    weight: int | None = None
    limit: int | None = None
    time: int | None = None
    conflict: int | None = None


def layout_of(table: Table, goods: Ids, agents: Ids) -> Layout:
    """Returns a table's layout. It takes the columns that it names, and skips any totals."""
    options = table.context.options
    if options.layout == "transposed" or (
        not options.layout and is_transposed(table, goods, agents)
    ):
        ids = flagged_column(table, "good_column")
        ids = table.take(id_column(table, "good", (), True) if ids is None else ids, "goods")
        skip_last_total(table, ids, goods.has)
        return Layout("transposed", ids, grid_columns(table, agents))

    time = set_aside_form_columns(table, goods)
    good = flagged_column(table, "good_column")
    listed = [table.named("choices_column", name) for name in options.choices_column]
    score = (
        None if options.score_column is None else table.named("score_column", options.score_column)
    )
    # The columns that flags name are set aside for now, so that none is taken for the agents.
    table.uses = {
        column: "" for column in (good, score, *listed) if column is not None
    } | table.uses
    ids = table.take(_agent_column(table, goods, agents), f"{agents.noun}s")
    skip_last_total(table, ids, agents.has)
    refuse_two_identities(table, ids)

    weight, limit = _amount_columns(table, goods, is_form=time is not None)

    form: str | None = options.layout or ("choices" if listed else None)
    if not form and (good is not None or score is not None):
        form = "pairs"
    if form == "grid" or (not form and is_grid(table, goods, ids)):
        refuse_row_of_copies(table, ids, agents)
        return Layout("grid", ids, grid_columns(table, goods), None, weight, limit, time)
    columns = listed or ([good] if good is not None else goods_columns(table, goods, ids, form))
    table.uses = dict.fromkeys(columns, "") | table.uses
    conflict = conflict_column(table)
    form = form or pairs_or_choices(table, goods, ids, columns, time is not None)
    for column in columns:
        table.take(column, "goods" if form == "pairs" else "choices")
    if form == "pairs":
        refuse_lists_of_agents(table, agents, ids, columns[0])
        if conflict is not None:
            table.take(conflict, "conflicts")
        if (score := score_column(table) if score is None else score) is not None:
            table.take(score, "scores")
    return Layout(form, ids, columns, score, weight, limit, time, conflict)


def _agent_column(table: Table, goods: Ids, agents: Ids) -> int:
    if (column := flagged_column(table, "agent_column")) is not None:
        return column
    free = table.free()
    if not table.header.number and len(free) > 1:
        # Some reviewer-matching tools write the paper first.
        first, second = (list(table.cells(column)) for column in free[:2])
        straight = mostly(agents.has, first) + mostly(goods.has, second)
        reverse = mostly(goods.has, first) + mostly(agents.has, second)
        if straight == reverse:
            straight, reverse = (mostly(_PERSON.fullmatch, cells) for cells in (first, second))
        options = table.context.options
        if straight == reverse and not (options.good_column or options.layout == "choices"):
            other = table.flag("agent_column", letter(free[1]))
            table.note(f"took the agent to come first. If the good does, give {other}")
        return free[reverse > straight]
    return id_column(table, "agent", set(map(likeness, agents.known)), are_unique=False)


def _amount_columns(table: Table, goods: Ids, is_form: bool) -> tuple[int | None, int | None]:
    """Returns the columns of the weights and of the limits, where the wants have them.

    A grid may have a good called `Max Planck`, so there only a bare `max` heads the limits.
    """
    rest = [column for column in table.free() if not goods.has(table.heading(column))]
    has_texts = any(any(table.cells(c)) and not has_marks(table, c) for c in rest)
    bare = WEIGHT.headers | LIMIT.headers
    among = {c for c in rest if is_form or has_texts or phrase(table.heading(c)) in bare}
    among -= {c for c in among if " [" in table.heading(c)}
    return amount_column(table, WEIGHT, among), amount_column(table, LIMIT, among)
