"""Reads and checks the updates in a file or a pipe, and numbers them."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from onegood import InvalidInput
from onegood._internal import Json, loads, parse_update, within
from onegood_cli.files import naming, read_items

_MOST_BYTES = 1 << 18
_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"')


class NumberedUpdate(NamedTuple):
    number: int  # from 1
    update: Json


def from_file(file: Path) -> list[NumberedUpdate]:
    """Returns all the updates in a file, so that a bad one is found before any is sent."""
    items = read_items(file)
    with naming(file):
        return [_checked(number, item) for number, item in enumerate(items, start=1)]


def from_pipe(file: Path) -> Iterator[list[NumberedUpdate]]:
    """Yields the updates in a pipe, in batches of those that have already come.

    It never waits for more input while it holds an update. At a bad update, it first yields those
    before it, and then raises.
    """
    is_stdin, count = str(file) == "-", 0
    with naming(file), nullcontext(sys.stdin.buffer) if is_stdin else file.open("rb") as pipe:
        assert isinstance(pipe, io.BufferedIOBase)
        for texts in _json_texts(pipe):
            batch: list[NumberedUpdate] = []
            try:
                for line, text in texts:
                    for item in _items(line, text):
                        count += 1
                        with within(f"line {line}"):
                            batch.append(_checked(count, item))
            except InvalidInput:
                yield batch
                raise
            yield batch


def _checked(number: int, item: object) -> NumberedUpdate:
    with within(f"update {number}"):
        return NumberedUpdate(number, parse_update(item).as_given())


def _items(line: int, text: bytes) -> list[object]:
    """Returns the items of the JSON value that starts at this line: a list's, or else itself."""
    if b"\0" in text:  # as in UTF-16, whose lines cannot be told apart byte by byte
        raise InvalidInput(f"line {line}: a pipe must be UTF-8. Convert it, or give it as a file")
    try:
        value = loads(text)
    except InvalidInput as error:
        # The error counts lines from the start of this value, and not of the pipe.
        if place := re.match(r"line (\d+)", str(error)):
            cause = f"line {line + int(place[1]) - 1}{str(error)[place.end() :]}"
            raise InvalidInput(cause) from None
        raise InvalidInput(f"line {line}: {error}") from None
    return value if isinstance(value, list) else [value]


def _json_texts(pipe: io.BufferedIOBase) -> Iterator[list[tuple[int, bytes]]]:
    """Yields, for each read of the pipe, the first line and the text of each whole JSON value.

    A value is one line, unless it starts a list or an indented object, which goes on until its
    brackets close. So a line that was cut short is an error at once, and does not swallow the lines
    after it.
    """
    value_lines: list[bytes] = []
    number = depth = 0
    for lines in _lines(pipe):
        texts = []
        for line in lines:
            number += 1
            line = line.removeprefix(codecs.BOM_UTF8)
            if value_lines or line.strip() == b"{" or line.lstrip().startswith(b"["):
                bare = _STRING.sub(b"", line)  # a bracket inside a string does not count
                depth += sum(map(bare.count, b"[{")) - sum(map(bare.count, b"]}"))
            if value_lines or line.strip():
                value_lines.append(line)
            if value_lines and depth <= 0:
                texts.append((number - len(value_lines) + 1, b"\n".join(value_lines)))
                value_lines, depth = [], 0
        yield texts
    if value_lines:
        yield [(number - len(value_lines) + 1, b"\n".join(value_lines))]


def _lines(pipe: io.BufferedIOBase) -> Iterator[list[bytes]]:
    """Yields the lines that each read of the pipe completes, and at the end whatever is left."""
    unsplit = bytearray()
    while chunk := pipe.read1(_MOST_BYTES):
        unsplit += chunk
        if b"\n" in chunk:
            *lines, rest = bytes(unsplit).split(b"\n")
            unsplit[:] = rest
            yield lines
    yield [bytes(unsplit)]
