"""`onegood solve`: from a file to a result, with no service."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer
from pydantic import TypeAdapter

import onegood
from onegood import InvalidInput, Problem, _json
from onegood._errors import printable
from onegood._model.base import validated
from onegood._rules import AnyRule
from onegood_cli.output import Format, render

_MOST_WARNINGS = 20


def solve_file(file: Path, rule: str | None, format: Format | None, output: Path | None) -> None:
    with _naming("--rule"):
        chosen = rule is not None and validated(TypeAdapter(AnyRule).validate_python, rule)
    from_stdin = str(file) == "-"
    if output and output.is_file() and file.is_file() and output.samefile(file):
        raise InvalidInput("-o: the result would overwrite the problem")
    with _naming("standard input" if from_stdin else str(file)):
        data = _json.loads(sys.stdin.buffer.read() if from_stdin else file.read_bytes())
        if chosen and isinstance(data, dict):
            data["rule"] = chosen
        problem = Problem.model_validate(data)
        with _progress_bar() as progress:
            result = onegood.solve(problem, progress=progress)
    for warning in result.warnings[:_MOST_WARNINGS]:
        typer.echo(f"warning: {warning}", err=True)
    if (unshown := len(result.warnings) - _MOST_WARNINGS) > 0:
        typer.echo(f"and {unshown} more warnings, which --format json lists", err=True)
    endings = {f".{format}": format for format in Format}
    format = format or endings.get(output.suffix.lower() if output else "", Format.TABLE)
    text = render(problem, result, format).encode()
    with _naming(str(output or "standard output")):
        if output:
            _write_whole(output, text)
        else:
            typer.echo(text, nl=False)


@contextmanager
def _naming(source: str) -> Iterator[None]:
    """Puts the file's name before whatever goes wrong with it."""
    try:
        yield
    except InvalidInput as error:
        raise InvalidInput(f"{printable(source)}: {error}") from None
    except BrokenPipeError:  # as under `| head`; typer ends quietly
        raise
    except OSError as error:
        raise InvalidInput(f"{printable(source)}: {error.strerror}") from None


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
