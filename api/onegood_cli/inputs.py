"""Lets any command take a problem: FILE, or tables, with all the flags that say how to read them.

@commands.command()
@takes_problem
def submit(given: Given, wait: bool = False) -> None:
    problem = given.read()
"""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from onegood import InvalidInput, Problem
from onegood._internal.files import TABLES, ReadOptions, flag
from onegood_cli.files import name_of, read_bytes, tell

Command = Callable[..., None]

_FILE = "A problem in JSON, a workbook, PrefLib bids or a table of wants, or - for standard input."
_TABLE_HELP = {
    "goods": "A table of goods: ids, copies and tags.",
    "agents": "A table of agents: ids, weights and limits.",
    "wants": "A table of wants: pairs, a grid or a form's choices.",
}
_METAVARS = {
    **dict.fromkeys(["copies", "weight", "limit", "per_good", "min_score", "header_row"], "N"),
    **dict.fromkeys(["skip_row", "keep_row"], "ROWS"),
    **dict.fromkeys(["sheet", "encoding"], "NAME"),
    **dict.fromkeys(["separator", "delimiter"], "TEXT"),
    "rule": "RULE",
    "quota": "TAG=N",
    "group_by": "COLUMN",
    "accept": "ANSWERS",
}


class Given(NamedTuple):
    """What the user named. Nothing is read until it is asked for."""

    files: dict[str, Path]  # "file", "goods", "agents" or "wants"
    options: ReadOptions

    @property
    def main_file(self) -> Path:
        """The one to blame for what the solver refuses."""
        return self.files.get("file") or self.files["wants"]

    def read(self) -> Problem:
        """Tells on standard error how the files were understood."""
        from onegood._internal.files import Source, read

        if sum(str(path) == "-" for path in self.files.values()) > 1:
            raise InvalidInput("only one file can be -, the standard input")
        sources = {part: Source(name_of(p), read_bytes(p)) for part, p in self.files.items()}
        problem, notes = read(sources, self.options)
        tell(notes)
        return problem

    def inputs(self) -> dict[str, Path]:
        """For `refuse_overwriting`."""
        return {"problem" if part == "file" else part: path for part, path in self.files.items()}


def takes_problem(command: Command) -> Command:
    """Turns the parameter `given` into an optional FILE, after any other arguments, and flags."""
    file = _parameter("file", Path | None, typer.Argument(help=_FILE, show_default=False))
    tables = [
        _parameter(table, Path | None, typer.Option(help=_TABLE_HELP[table], metavar="TABLE"))
        for table in TABLES
    ]

    def given(values: dict[str, Any]) -> Given:
        paths = {part: values.pop(part) for part in ("file", *TABLES)}
        return Given({part: path for part, path in paths.items() if path}, _options(values))

    return _replacing(command, "given", [file, *tables, *_flags(ReadOptions.model_fields)], given)


def takes_options(*fields: str) -> Callable[[Command], Command]:
    """Turns the parameter `options` into some of the flags."""
    return lambda command: _replacing(command, "options", _flags(fields), _options)


def _options(values: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{field: value for field, value in values.items() if value is not None})


def _flags(fields: Iterable[str]) -> list[inspect.Parameter]:
    parameters = []
    for name in fields:
        field: Any = ReadOptions.model_fields[name]
        metavar = "COLUMN" if name.endswith("_column") else _METAVARS.get(name)
        option = typer.Option(flag(name), help=field.description, metavar=metavar)
        parameters.append(_parameter(name, field.annotation | None, option))
    return parameters


def _parameter(name: str, kind: Any, about: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, about]
    )


def _replacing(
    command: Command,
    name: str,
    parameters: list[inspect.Parameter],
    gather: Callable[[dict[str, Any]], object],
) -> Command:
    """typer reads a command's flags from its signature, so this gives it a longer one."""

    @wraps(command)
    def run(**values: Any) -> None:
        gathered = gather({parameter.name: values.pop(parameter.name) for parameter in parameters})
        command(**values, **{name: gathered})

    own = inspect.signature(command, eval_str=True).parameters.values()
    every = [p.replace(kind=p.KEYWORD_ONLY) for p in own if p.name != name] + parameters
    run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
    return run
