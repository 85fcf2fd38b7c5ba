"""Updates from a file or a pipe, in batches of what is already there."""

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


class Arrival(NamedTuple):
    number: int  # from 1
    update: Json


def from_file(file: Path) -> list[Arrival]:
    """All of them are checked before any is sent."""
    items = read_items(file)
    with naming(file):
        return [_checked(number, item) for number, item in enumerate(items, start=1)]


def from_pipe(file: Path) -> Iterator[list[Arrival]]:
    """Never waits for more while it holds one. Those before a bad one are given first."""
    is_stdin, count = str(file) == "-", 0
    with naming(file), nullcontext(sys.stdin.buffer) if is_stdin else file.open("rb") as pipe:
        assert isinstance(pipe, io.BufferedIOBase)
        for texts in _texts(pipe):
            batch: list[Arrival] = []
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


def _checked(number: int, item: object) -> Arrival:
    with within(f"update {number}"):
        return Arrival(number, parse_update(item).as_given())


def _items(line: int, text: bytes) -> list[object]:
    if b"\0" in text:  # as in UTF-16, whose lines cannot be told apart byte by byte
        raise InvalidInput(f"line {line}: a pipe must be UTF-8. Convert it, or give it as a file")
    try:
        value = loads(text)
    except InvalidInput as error:
        if place := re.match(r"line (\d+)", str(error)):
            cause = f"line {line + int(place[1]) - 1}{str(error)[place.end() :]}"
            raise InvalidInput(cause) from None
        raise InvalidInput(f"line {line}: {error}") from None
    return value if isinstance(value, list) else [value]


def _texts(pipe: io.BufferedIOBase) -> Iterator[list[tuple[int, bytes]]]:
    """Each value's first line and text. It is one line, unless it is a list or is indented JSON."""
    held: list[bytes] = []
    number = depth = 0
    for lines in _lines(pipe):
        texts = []
        for line in lines:
            number += 1
            line = line.removeprefix(codecs.BOM_UTF8)
            if held or line.strip() == b"{" or line.lstrip().startswith(b"["):
                bare = _STRING.sub(b"", line)
                depth += sum(map(bare.count, b"[{")) - sum(map(bare.count, b"]}"))
            if held or line.strip():
                held.append(line)
            if held and depth <= 0:
                texts.append((number - len(held) + 1, b"\n".join(held)))
                held, depth = [], 0
        yield texts
    if held:
        yield [(number - len(held) + 1, b"\n".join(held))]


def _lines(pipe: io.BufferedIOBase) -> Iterator[list[bytes]]:
    begun = bytearray()
    while chunk := pipe.read1(_MOST_BYTES):
        begun += chunk
        if b"\n" in chunk:
            *lines, rest = bytes(begun).split(b"\n")
            begun[:] = rest
            yield lines
    yield [bytes(begun)]
