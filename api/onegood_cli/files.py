"""Reading the files that commands are given, and writing what they make."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from pydantic import TypeAdapter

from onegood import InvalidInput, Problem, _json
from onegood._errors import printable, within
from onegood._model.base import validated
from onegood._rules import AnyRule

_MOST_WARNINGS = 20


@contextmanager
def naming(file: Path | str) -> Iterator[None]:
    """Puts the file's name before whatever goes wrong with it."""
    with within("standard input" if str(file) == "-" else printable(str(file))):
        try:
            yield
        except BrokenPipeError:  # as under `| head`; typer ends quietly
            raise
        except OSError as error:
            raise InvalidInput(error.strerror) from None


def read_json(file: Path) -> Any:
    with naming(file):
        return _json.loads(_read(file))


def read_items(file: Path) -> list[Any]:
    """The items of JSON Lines, of a JSON list, or of pages `{"entries": [...]}`."""
    with naming(file):
        items: list[Any] = []
        for value in _json.loads_all(_read(file)):
            is_page = isinstance(value, dict) and isinstance(value.get("entries"), list)
            items += value["entries"] if is_page else value if isinstance(value, list) else [value]
        return items


def read_problem(file: Path, rule: str | None = None) -> Problem:
    return _problem(file, read_json(file), rule)


def read_problem_or_log(file: Path, rule: str | None) -> Problem | list[Any]:
    items = read_items(file)
    if any(isinstance(item, dict) and "seq" in item for item in items):
        if rule:
            raise InvalidInput("--rule: a log has its own rule")
        return items
    if len(items) != 1:
        with naming(file):
            raise InvalidInput(
                f"expected one problem or a log, but found {len(items)} other values"
            )
    return _problem(file, items[0], rule)


def _problem(file: Path, data: Any, rule: str | None) -> Problem:
    with within("--rule"):
        chosen = rule is not None and validated(TypeAdapter(AnyRule).validate_python, rule)
    if chosen and isinstance(data, dict):
        data["rule"] = chosen
    with naming(file):
        return Problem.model_validate(data)


def refuse_overwriting(output: Path | None, **inputs: Path | None) -> None:
    for name, file in inputs.items():
        if output and output.is_file() and file and file.is_file() and output.samefile(file):
            raise InvalidInput(f"-o: the result would overwrite the {name}")


def warn(warnings: list[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        typer.echo(f"warning: {warning}", err=True)
    if (unshown := len(warnings) - _MOST_WARNINGS) > 0:
        typer.echo(f"and {unshown} more warnings, which a result in JSON lists", err=True)


def write(output: Path | None, text: str) -> None:
    with naming(output or "standard output"):
        if output:
            _write_whole(output, text.encode())
        else:
            typer.echo(text.encode(), nl=False)


def _read(file: Path) -> bytes:
    return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()


def _write_whole(path: Path, content: bytes) -> None:
    """An earlier result is replaced only once the new one is complete."""
    if not path.is_file():
        path.write_bytes(content)
        return
    path = path.resolve()
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        draft.chmod(path.stat().st_mode)
        draft.replace(path)
