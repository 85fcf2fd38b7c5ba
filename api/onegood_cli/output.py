"""A result as a table, JSON, CSV or xlsx. In each, an id is only ever text."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

from rich.cells import cell_len

from onegood import Problem, Result
from onegood._internal import printable, spell
from onegood._internal.files import bundle_text, members_text, result_csv, result_xlsx
from onegood_cli.files import write

F = TypeVar("F", bound=StrEnum)


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    XLSX = "xlsx"


def by_ending(output: Path | None, default: F) -> F:
    endings = {f".{format}": format for format in type(default)}
    return endings.get(output.suffix.lower() if output else "", default)


def write_result(
    result: Result, problem: Callable[[], Problem], format: Format | None, output: Path | None
) -> None:
    """Only a table asks for the `problem`, for its weights."""
    format = format or by_ending(output, Format.TABLE)
    if format is Format.TABLE:
        write(output, result_table(problem(), result))
    elif format is Format.JSON:
        write(output, result.model_dump_json(indent=1, ensure_ascii=True) + "\n")
    else:
        writer = result_csv if format is Format.CSV else result_xlsx
        write(output, writer(result.model_dump(mode="json")))


def write_problem(problem: Problem, output: Path | None) -> None:
    write(output, problem.model_dump_json(indent=1, ensure_ascii=True) + "\n")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], object] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)


def seats_table(problem: Problem, result: Result) -> str:
    """An apportionment, with each agent's exact share of the seats."""
    each = problem.goods[0].copies / sum(agent.weight for agent in problem.agents)
    rows = [
        (printable(a.id), str(spell(a.weight)), f"{float(a.weight * each):.2f}", str(held.utility))
        for a, held in zip(problem.agents, result.agents, strict=True)
    ]
    return "\n".join(columns([("agent", "weight", "share", "seats"), *rows], "<>>>")) + "\n"


def columns(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Laid out by hand, since rich's tables wrap or cut long ids to fit the terminal."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        padding = " " * (width - cell_len(cell))
        return cell + padding if side == "<" else padding + cell

    widths[-1] *= alignment[-1] == ">"
    return ["  ".join(map(padded, row, widths, alignment)).rstrip() for row in rows]


def result_table(problem: Problem, result: Result) -> str:
    rows = [("agent", "weight", "utility", "bundle")]
    for agent, share in zip(problem.agents, result.agents, strict=True):
        bundle = printable(
            members_text(share.members or {}, ", ") or bundle_text(share.bundle, ", ")
        )
        rows.append((printable(agent.id), str(spell(agent.weight)), str(share.utility), bundle))
    lines = columns(rows, "<>><")
    if result.unallocated:
        lines += ["", f"unallocated: {printable(bundle_text(result.unallocated, ', '))}"]
    return "\n".join(lines) + "\n"
