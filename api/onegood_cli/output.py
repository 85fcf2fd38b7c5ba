"""A result as a table, JSON or CSV. In each, an id is only ever text."""

import csv
import io
from collections.abc import Mapping
from enum import StrEnum

from rich.cells import cell_len

from onegood import Problem, Result
from onegood._errors import printable
from onegood._model.numbers import spell

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def render(problem: Problem, result: Result, format: Format) -> str:
    if format is Format.JSON:
        return result.model_dump_json(indent=1, ensure_ascii=True) + "\n"
    return _csv(result) if format is Format.CSV else _table(problem, result)


def _bundle(copies: Mapping[str, int], separator: str) -> str:
    return separator.join(good if n == 1 else f"{good} ({n})" for good, n in copies.items())


def _csv(result: Result) -> str:
    def as_text(cell: str) -> str:
        return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell

    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(["agent", "utility", "bundle"])
    for agent in result.agents:
        rows.writerow([as_text(agent.id), agent.utility, as_text(_bundle(agent.bundle, "; "))])
    return text.getvalue()


def _table(problem: Problem, result: Result) -> str:
    """Laid out by hand, since rich's tables wrap or cut long ids to fit the terminal."""
    rows = [("agent", "weight", "utility", "bundle")]
    for agent, share in zip(problem.agents, result.agents, strict=True):
        bundle = printable(_bundle(share.bundle, ", "))
        rows.append((printable(agent.id), str(spell(agent.weight)), str(share.utility), bundle))
    widths = [max(cell_len(row[column]) for row in rows) for column in range(3)]
    lines = [
        f"{name}{' ' * (widths[0] - cell_len(name))}  {weight:>{widths[1]}}  "
        f"{utility:>{widths[2]}}  {bundle}".rstrip()
        for name, weight, utility, bundle in rows
    ]
    if result.unallocated:
        lines += ["", f"unallocated: {printable(_bundle(result.unallocated, ', '))}"]
    return "\n".join(lines) + "\n"
