"""A result as a table, JSON or CSV. In each, an id is only ever text."""

import csv
import io
from collections.abc import Mapping, Sequence
from enum import StrEnum

from rich.cells import cell_len

from onegood import AgentResult, Problem, Result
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


def columns(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Laid out by hand, since rich's tables wrap or cut long ids to fit the terminal."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        padding = " " * (width - cell_len(cell))
        return cell + padding if side == "<" else padding + cell

    widths[-1] *= alignment[-1] == ">"
    return ["  ".join(map(padded, row, widths, alignment)).rstrip() for row in rows]


def _bundle(copies: Mapping[str, int], separator: str) -> str:
    return separator.join(good if n == 1 else f"{good} ({n})" for good, n in copies.items())


def _members(share: AgentResult, separator: str) -> str:
    return separator.join(f"{member}: {good}" for member, good in (share.members or {}).items())


def _csv(result: Result) -> str:
    def as_text(cell: str) -> str:
        return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell

    text = io.StringIO()
    rows = csv.writer(text)
    width = 4 if any(agent.members is not None for agent in result.agents) else 3
    rows.writerow(["agent", "utility", "bundle", "members"][:width])
    for agent in result.agents:
        cells = [agent.id, str(agent.utility), _bundle(agent.bundle, "; "), _members(agent, "; ")]
        rows.writerow(map(as_text, cells[:width]))
    return text.getvalue()


def _table(problem: Problem, result: Result) -> str:
    rows = [("agent", "weight", "utility", "bundle")]
    for agent, share in zip(problem.agents, result.agents, strict=True):
        bundle = printable(_members(share, ", ") or _bundle(share.bundle, ", "))
        rows.append((printable(agent.id), str(spell(agent.weight)), str(share.utility), bundle))
    lines = columns(rows, "<>><")
    if result.unallocated:
        lines += ["", f"unallocated: {printable(_bundle(result.unallocated, ', '))}"]
    return "\n".join(lines) + "\n"
