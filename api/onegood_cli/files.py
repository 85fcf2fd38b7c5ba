"""Reads the files that commands are given, and writes their output."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import typer

from onegood import InvalidInput
from onegood._internal import loads, loads_all, printable, within
from onegood._internal.files import Source, decode

_MOST_WARNINGS = 20
_MOST_UNSYNCED_BYTES = 8 * 2**20


def name_of(file: Path | str) -> str:
    return "standard input" if str(file) == "-" else printable(str(file))


@contextmanager
def naming(file: Path | str) -> Iterator[None]:
    """Puts the file's name before the message of any error in the block, as `InvalidInput`."""
    with within(name_of(file)):
        try:
            yield
        except BrokenPipeError:  # as under `| head`, for which typer ends the command quietly
            raise
        except OSError as error:
            raise InvalidInput(error.strerror) from None


def read_bytes(file: Path) -> bytes:
    with naming(file):
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()


def source_of(file: Path) -> Source:
    return Source(name_of(file), read_bytes(file))


def read_json(file: Path) -> Any:
    source = source_of(file)
    with naming(file):
        return loads(_text(source, None, _write_note))


def read_items(file: Path) -> list[Any]:
    """Returns the items in a file of JSON Lines, of a JSON list, or of pages `{"entries": [...]}`.

    For an instance's export, it returns the entries of its log.
    """
    return items_in(source_of(file), None, _write_note)


def items_in(source: Source, encoding: str | None, note: Callable[[str], object]) -> list[Any]:
    """Is `read_items` for a file that has been read. `note` is told of an assumed encoding."""
    with within(source.place):
        items: list[Any] = []
        for value in loads_all(_text(source, encoding, note)):
            is_page = isinstance(value, dict) and isinstance(value.get("entries"), list)
            items += value["entries"] if is_page else value if isinstance(value, list) else [value]
        if items and isinstance(items[0], dict) and "onegood_export" in items[0]:
            return [item for item in items if isinstance(item, dict) and "seq" in item]
        return items


def refuse_overwriting(output: Path | None, **inputs: Path | None) -> None:
    """Raises `InvalidInput` if `output` is one of the inputs, whose keyword then names it."""
    for name, file in inputs.items():
        if output and output.is_file() and file and file.is_file() and output.samefile(file):
            raise InvalidInput(f"-o: the result would overwrite the {name}")


def write_notes(notes: list[str]) -> None:
    for note in notes:
        typer.echo(f"note: {note}", err=True)


def warn(warnings: list[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        typer.echo(f"warning: {warning}", err=True)
    if (unshown := len(warnings) - _MOST_WARNINGS) > 0:
        typer.echo(f"and {unshown} more warnings, which a result in JSON lists", err=True)


def write(output: Path | None, content: str | bytes) -> None:
    """Writes to the file `output`, or else to standard output, escaped if that is a terminal."""
    if not output and sys.stdout.isatty():
        if isinstance(content, bytes):
            raise InvalidInput("a workbook cannot be shown on a terminal. Give -o FILE.xlsx")
        # CSV has no escapes of its own, so a terminal would obey those in an id.
        content = "\n".join(map(printable, content.replace("\r\n", "\n").split("\n")))
    encoded = content.encode() if isinstance(content, str) else content
    with naming(output or "standard output"):
        if output:
            write_whole(output, [encoded])
        else:
            typer.echo(encoded, nl=False)


def write_whole(path: Path, pieces: Iterable[bytes]) -> None:
    """Writes a file so that an earlier one is replaced only once the new one is all on the disk."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        mode = None
    if mode and not stat.S_ISREG(mode):  # a pipe or a device, which must not be replaced
        with path.open("wb") as device:
            device.writelines(pieces)
        return
    path = path.resolve()  # replace the file that a link points to, and not the link
    temporary = path.with_name(f".onegood-{os.getpid()}")
    try:
        with temporary.open("wb") as file:
            if mode:
                temporary.chmod(mode)
            _write_through(file, pieces)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _write_through(file: BinaryIO, pieces: Iterable[bytes]) -> None:
    """Writes to the disk a little at a time, or a store on that disk would wait for it all."""
    unsynced = 0
    for piece in pieces:
        if unsynced >= _MOST_UNSYNCED_BYTES:
            _sync(file)
            unsynced = 0
        unsynced += file.write(piece)
    _sync(file)


def _sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def _write_note(note: str) -> None:
    write_notes([note])


def _text(source: Source, encoding: str | None, note: Callable[[str], object]) -> str:
    return decode(
        source.content, encoding, lambda text: note(f"{source.place}: {text}"), "save it as UTF-8"
    )
