"""Measures JSON as it arrives, without parsing it.

It runs on an event loop, so only bytes methods and regular expressions touch each byte. Its counts
are never too high. They may be too low, and the parsed data is checked again.
"""

import codecs
import json
import re
from array import array
from dataclasses import dataclass
from itertools import accumulate

from onegood._base.errors import InvalidInput
from onegood._limits.bounds import NO_LIMIT, Bounds

# No valid input comes near these, so they are faults of form and need no setting.
DEEPEST = 32  # each level also costs a pass over a slice
LONGEST_NUMBER = 4300

_SLICE_BYTES = 1 << 16
_MOST_HELD_BACK = 64
_SNIFFED_BYTES = 4
_LISTS_DEPTH = 2  # a problem is the body, or a field of it; deeper, "goods" is a quota's selector

# In an outline, a byte that JSON cannot contain follows the bracket of a list that has a limit.
_LIMITS_BY_MARK = {b"\1": "agents", b"\2": "goods"}
_KEYS = {
    b"[" + mark: re.compile(rb'"%b"\s*+:\s*+\[' % key.encode())
    for mark, key in _LIMITS_BY_MARK.items()
}
_CLOSED = re.compile(rb"\[[,\1\2]*+\]")
_BRACKET = re.compile(rb"([][])([\1\2]?)")
_ALIKE = bytes.maketrans(b"{}123456789", b"[]000000000")
_STEPS = bytes.maketrans(b"[]", b"\x01\xff")
_NOT_BRACKETS = bytes(set(range(256)).difference(b"[]"))
_NOT_STRUCTURE = bytes(set(range(256)).difference(b"[],\1\2"))


@dataclass
class _Open:
    """A list or an object that has yet to end."""

    limit: str | None
    commas: int = 0


class JsonSizeCounter:
    """Takes one body in chunks of any size, and raises as soon as it is sure to be too much."""

    def __init__(self, limits: Bounds) -> None:
        self._limits = limits
        self._decoder: codecs.IncrementalDecoder | None = None  # unless it is UTF-8
        self._is_sniffed = False
        self._held_back = b""
        self._in_text = False
        self._last = b""
        self._values = 1
        self._open: list[_Open] = []

    def feed(self, chunk: bytes) -> None:
        limits = self._limits
        if limits.values == limits.agents == limits.goods == NO_LIMIT:
            return
        for start in range(0, len(chunk), _SLICE_BYTES):
            piece = self._whole_tokens(self._as_utf8(chunk[start : start + _SLICE_BYTES]))
            if outline := self._outline(piece):
                self._count_values(outline)
                self._check_depth(outline)
                self._count_items(outline)

    def _as_utf8(self, piece: bytes) -> bytes:
        if not self._is_sniffed:
            piece, self._held_back = self._held_back + piece, b""
            if len(piece) < _SNIFFED_BYTES:
                self._held_back = piece
                return b""
            self._is_sniffed = True
            if not (encoding := json.detect_encoding(piece)).startswith("utf-8"):
                self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        return self._decoder.decode(piece).encode() if self._decoder else piece

    def _whole_tokens(self, piece: bytes) -> bytes:
        """Without escapes, and less an ending that may be half of a key or of an escape."""
        if not self._is_sniffed:
            return b""
        piece = self._held_back + piece
        if b"\\" in piece:
            piece = piece.replace(b"\\\\", b"_").replace(b'\\"', b"_")
        end = max(piece.rfind(byte, -_MOST_HELD_BACK) for byte in b",[]{}") + 1
        if not end and len(piece) > _MOST_HELD_BACK:
            end = len(piece) - piece.endswith(b"\\")
        self._held_back = piece[end:]
        return piece[:end]

    def _outline(self, piece: bytes) -> bytes:
        """With no space, each text as one quotation mark, brackets square and digits 0."""
        for marked, key in _KEYS.items():
            piece = key.sub(marked, piece)
        parts = piece.split(b'"')
        outside = parts[self._in_text :: 2]
        self._in_text ^= len(parts) % 2 == 0
        outline = b'"'.join(outside) + b'"' * self._in_text
        return outline.translate(_ALIKE, b" \t\r\n")

    def _count_values(self, outline: bytes) -> None:
        """A value follows each comma, and each opening bracket that does not close at once."""
        joined = (self._last + outline).translate(None, b"".join(_LIMITS_BY_MARK))
        self._last = joined[-1:]
        self._values += outline.count(b",") + joined.count(b"[", 0, -1) - joined.count(b"[]")
        self._limits.require("values", self._values, "the body")
        if b"0" * (LONGEST_NUMBER + 1) in outline:
            raise InvalidInput("the JSON holds a number with too many digits")

    def _check_depth(self, outline: bytes) -> None:
        steps = array("b", outline.translate(_STEPS, _NOT_BRACKETS))
        if max(accumulate(steps, initial=len(self._open))) > DEEPEST:
            raise InvalidInput(f"the JSON is nested too deeply: over {DEEPEST} levels")

    def _count_items(self, outline: bytes) -> None:
        """Only of lists that outlast a slice. What begins and ends within it is dropped first."""
        rest, dropped = outline.translate(None, _NOT_STRUCTURE), 1
        while dropped:
            rest, dropped = _CLOSED.subn(b"", rest)
        commas, *parts = _BRACKET.split(rest, maxsplit=2 * DEEPEST)
        self._add_commas(len(commas))
        for bracket, mark, commas in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if bracket == b"[":
                is_shallow = len(self._open) <= _LISTS_DEPTH
                self._open.append(_Open(_LIMITS_BY_MARK.get(mark) if is_shallow else None))
            elif self._open:
                self._open.pop()
            self._add_commas(len(commas))

    def _add_commas(self, commas: int) -> None:
        if commas and self._open and (limit := (inner := self._open[-1]).limit):
            inner.commas += commas
            self._limits.require(limit, inner.commas + 1, limit)
