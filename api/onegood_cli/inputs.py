"""Lets any command take a problem, as FILE or as tables, with the flags that say how to read them.

For example:

    @commands.command()
    @takes_problem
    def submit(files: ProblemFiles, wait: bool = False) -> None:
        problem = files.read()
"""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from onegood import InvalidInput, Problem
from onegood._internal.files import TABLES, ReadOptions, flag
from onegood_cli.files import name_of, read_bytes, write_notes
from onegood_cli.signatures import Command, replace_parameter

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


class ProblemFiles(NamedTuple):
    """The files that the user named for a problem, and how to read them. Only `read` opens them."""

    paths: dict[str, Path]  # by part: "file", "goods", "agents" or "wants"
    options: ReadOptions

    @property
    def main_file(self) -> Path:
        """Returns the file to name in an error that the solver finds."""
        return self.paths.get("file") or self.paths["wants"]

    def read(self) -> Problem:
        """Returns the problem, and says on standard error how the files were understood."""
        from onegood._internal.files import Source, read

        if sum(str(path) == "-" for path in self.paths.values()) > 1:
            raise InvalidInput("only one file can be -, the standard input")
        sources = {part: Source(name_of(p), read_bytes(p)) for part, p in self.paths.items()}
        problem, notes = read(sources, self.options)
        write_notes(notes)
        return problem

    def inputs(self) -> dict[str, Path]:
        """Returns each file by the name that `refuse_overwriting` should call it."""
        return {"problem" if part == "file" else part: path for part, path in self.paths.items()}


def takes_problem(command: Command) -> Command:
    """Replaces the parameter `files` with an optional last argument FILE, and with flags."""
    paths: dict[str, Any] = {
        "file": Annotated[Path | None, typer.Argument(help=_FILE, show_default=False)]
    }
    for table in TABLES:
        paths[table] = Annotated[
            Path | None, typer.Option(help=_TABLE_HELP[table], metavar="TABLE")
        ]

    def provide(**values: Any) -> nullcontext[ProblemFiles]:
        named = {part: path for part in paths if (path := values.pop(part))}
        return nullcontext(ProblemFiles(named, _read_options(values)))

    return replace_parameter(command, "files", paths | _flags(ReadOptions.model_fields), provide)


def takes_options(*fields: str) -> Callable[[Command], Command]:
    """Replaces the parameter `options` with the flags for these fields of `ReadOptions`."""
    return lambda command: replace_parameter(
        command, "options", _flags(fields), lambda **values: nullcontext(_read_options(values))
    )


def _read_options(values: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{field: value for field, value in values.items() if value is not None})


def _flags(fields: Iterable[str]) -> dict[str, Any]:
    """Returns an option for each field of `ReadOptions`, with the field's description as help."""
    flags: dict[str, Any] = {}
    for name in fields:
        field: Any = ReadOptions.model_fields[name]
        metavar = "COLUMN" if name.endswith("_column") else _METAVARS.get(name)
        option = typer.Option(flag(name), help=field.description, metavar=metavar)
        flags[name] = Annotated[field.annotation | None, option]
    return flags
