"""`onegood solve` and `onegood apply`: from files to a result or a log, with no service."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

import onegood
from onegood._errors import within
from onegood._json import dumps
from onegood_cli.files import naming, read_items, read_problem, refuse_overwriting, write
from onegood_cli.output import Format, render
from onegood_cli.words import Wording, entry_in_words

_MOST_WARNINGS = 20


def solve_file(file: Path, rule: str | None, format: Format | None, output: Path | None) -> None:
    refuse_overwriting(output, problem=file)
    problem = read_problem(file, rule)
    with naming(file), _progress_bar() as progress:
        result = onegood.solve(problem, progress=progress)
    _warn(result.warnings)
    endings = {f".{format}": format for format in Format}
    format = format or endings.get(output.suffix.lower() if output else "", Format.TABLE)
    write(output, render(problem, result, format))


def apply_file(file: Path, updates: Path, format: Wording | None, output: Path | None) -> None:
    refuse_overwriting(output, problem=file, updates=updates)
    problem, items = read_problem(file), read_items(updates)
    with naming(file):
        live = onegood.Instance(problem)
    for number, update in enumerate(items, start=1):
        with naming(updates), within(f"update {number}"):
            live.apply(update)
    _warn(live.result().warnings)
    is_json = output is not None and output.suffix.lower() in (".json", ".jsonl")
    if format is Wording.JSON or (format is None and is_json):
        lines = [dumps(entry.model_dump(mode="json")) for entry in live.entries()]
    else:
        lines = [entry_in_words(entry) for entry in live.entries()]
    write(output, "".join(f"{line}\n" for line in lines))


def _warn(warnings: list[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        typer.echo(f"warning: {warning}", err=True)
    if (unshown := len(warnings) - _MOST_WARNINGS) > 0:
        typer.echo(f"and {unshown} more warnings, which solve --format json lists", err=True)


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
