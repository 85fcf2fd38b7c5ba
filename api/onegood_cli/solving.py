"""`onegood solve`, `apply` and `replay`: from files to a result or a log, with no service."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import onegood
from onegood._audit import replayed
from onegood._errors import within
from onegood._json import dumps
from onegood_cli.files import naming, read_items, read_problem, refuse_overwriting, warn, write
from onegood_cli.output import Format, render
from onegood_cli.words import LogFormat, entry_in_words

F = TypeVar("F", Format, LogFormat)


def solve_file(file: Path, rule: str | None, format: Format | None, output: Path | None) -> None:
    refuse_overwriting(output, problem=file)
    problem = read_problem(file, rule)
    with naming(file), _progress_bar() as progress:
        result = onegood.solve(problem, progress=progress)
    warn(result.warnings)
    write(output, render(problem, result, format or _by_ending(output, Format.TABLE)))


def apply_file(file: Path, updates: Path, format: LogFormat | None, output: Path | None) -> None:
    refuse_overwriting(output, problem=file, updates=updates)
    problem, items = read_problem(file), read_items(updates)
    with naming(file):
        live = onegood.Instance(problem)
    for number, update in enumerate(items, start=1):
        with naming(updates), within(f"update {number}"):
            live.apply(update)
    warn(live.result().warnings)
    format = format or _by_ending(output, LogFormat.TEXT)
    if format is LogFormat.TEXT:
        lines = [entry_in_words(entry) for entry in live.entries()]
    else:
        lines = [dumps(entry.model_dump(mode="json")) for entry in live.entries()]
    text = "[" + ",\n ".join(lines) + "]" if format is LogFormat.JSON else "\n".join(lines)
    write(output, f"{text}\n")


def replay_file(
    file: Path, version: int | None, wants_problem: bool, format: Format | None, output: Path | None
) -> None:
    refuse_overwriting(output, log=file)
    entries = read_items(file)
    with naming(file):
        ledger = replayed(entries, version).ledger
    problem, result = ledger.draft.problem(), onegood.Result.model_validate(ledger.result())
    warn(result.warnings)
    if wants_problem:
        write(output, problem.model_dump_json(indent=1, ensure_ascii=True) + "\n")
    else:
        write(output, render(problem, result, format or _by_ending(output, Format.TABLE)))


def _by_ending(output: Path | None, default: F) -> F:
    endings = {f".{format}": format for format in type(default)}
    return endings.get(output.suffix.lower() if output else "", default)


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], object] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("solving", total=1)
        yield lambda done: bar.update(task, completed=done)
