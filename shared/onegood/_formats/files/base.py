"""What a file format is given, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from onegood._base.errors import printable, quote
from onegood._base.json import Json
from onegood._formats.options import ReadOptions
from onegood._formats.text import decode
from onegood._limits import UNLIMITED, Limits

_CHARACTERS_A_VALUE = 8


class Source(NamedTuple):
    """A file. Its name is only for messages and as a hint, since content tells the format."""

    name: str
    content: bytes

    @property
    def place(self) -> str:
        return printable(self.name)

    def ends_with(self, *endings: str) -> bool:
        return self.name.lower().endswith(endings)


@dataclass(frozen=True)
class Context:
    """One reading: what was asked, what is allowed, and what there is to tell the user."""

    options: ReadOptions
    limits: Limits
    notes: list[str] = field(default_factory=list)

    def note(self, place: str, text: str) -> None:
        self.notes.append(f"{place}: {text}")

    def text_of(self, source: Source) -> str:
        return decode(source.content, self.options.encoding, lambda x: self.note(source.place, x))


class Number(str):
    """A cell that a workbook holds as a number, as Python spells it. It needs no decimal mark."""


class Date(str):
    """A cell that a workbook holds as a date or a time, in ISO 8601."""


class Sheet(NamedTuple):
    """Cells as they stand in a file. Row 1 is `rows[0]`, and rows may differ in length."""

    file: str
    rows: list[list[str]]
    name: str | None = None  # in a workbook
    is_hidden: bool = False
    delimiter: str | None = None  # in text

    @property
    def place(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet {quote(self.name)}"


class FileFormat(NamedTuple):
    """`read` gives either a whole problem, as JSON data, or sheets in which to find tables."""

    recognises: Callable[[Source], bool]
    read: Callable[[Source, Context], Json | list[Sheet]]


def check_cells(cells: int, limits: Limits, place: str = "") -> None:
    """A cell costs about what a value in JSON does, so one limit serves both."""
    limits.require("values", cells, place or f"{cells} cells, each of which counts as a value")


def check_spelled_out(problem: Json, limits: Limits) -> None:
    """A file names a good once, and its problem for each agent, so a long id could make it vast."""
    if limits is not UNLIMITED:
        size = _characters(problem)
        limits.require("values", size // _CHARACTERS_A_VALUE, f"{size} characters as JSON")


def _characters(data: object) -> int:
    if isinstance(data, dict):
        return sum(map(len, data)) + sum(map(_characters, data.values()))
    if isinstance(data, list | tuple):
        return sum(map(len if data and isinstance(data[0], str) else _characters, data))
    return len(data) if isinstance(data, str) else 0
