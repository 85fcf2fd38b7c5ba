"""Measures a JSON body as it arrives, so that one that is too large is never parsed.

Each slice of the body is reduced to an *outline*. Spaces go, each text becomes one quotation mark,
every bracket becomes square, and every digit becomes 0:

    {"id": "a, b", "n": [1, 25]}    becomes    [":",":[0,00]]

Commas and brackets in the outline then give the number of values, the depth of nesting, and the
lengths of the lists of agents and goods.

It runs on an event loop, so only bytes methods and regular expressions touch each byte. Its counts
are never too high. They may be too low, so the parsed data is checked again.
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
_ENCODING_BYTES = 4
_LISTS_DEPTH = 2  # a problem is the body, or a field of it; deeper, "goods" is a quota's selector

# In an outline, a byte that JSON cannot contain follows the bracket of a list that has a limit.
_LIMITS_BY_MARK = {b"\1": "agents", b"\2": "goods"}
_KEYS = {
    b"[" + mark: re.compile(rb'"%b"\s*+:\s*+\[' % key.encode())
    for mark, key in _LIMITS_BY_MARK.items()
}
_CLOSED = re.compile(rb"\[[,\1\2]*+\]")
_BRACKET = re.compile(rb"([][])([\1\2]?)")
_TO_OUTLINE = bytes.maketrans(b"{}123456789", b"[]000000000")
_TO_DEPTH_STEPS = bytes.maketrans(b"[]", b"\x01\xff")  # +1 and -1 as signed bytes
_NOT_BRACKETS = bytes(set(range(256)).difference(b"[]"))
_NOT_STRUCTURE = bytes(set(range(256)).difference(b"[],\1\2"))


@dataclass
class _OpenBracket:
    """A list or an object that has not ended yet, with the limit on its length if it has one."""

    limit: str | None
    commas: int = 0


class JsonSizeCounter:
    """Counts one body, which may come in chunks of any size."""

    def __init__(self, limits: Bounds) -> None:
        self._limits = limits
        self._decoder: codecs.IncrementalDecoder | None = None  # unless it is UTF-8
        self._knows_encoding = False
        self._held_back = b""
        self._in_text = False  # whether the last piece ended between quotation marks
        self._last_byte = b""  # of the last outline, since "[]" may span two
        self._values = 1
        self._open: list[_OpenBracket] = []  # the outermost first

    def feed(self, chunk: bytes) -> None:
        """Counts the next chunk. Raises `InvalidInput` once the body is sure to be too large."""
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
        """Returns a piece in UTF-8, or nothing until enough has come to tell the encoding."""
        if not self._knows_encoding:
            piece, self._held_back = self._held_back + piece, b""
            if len(piece) < _ENCODING_BYTES:
                self._held_back = piece
                return b""
            self._knows_encoding = True
            if not (encoding := json.detect_encoding(piece)).startswith("utf-8"):
                self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        return self._decoder.decode(piece).encode() if self._decoder else piece

    def _whole_tokens(self, piece: bytes) -> bytes:
        """Returns a piece in which every quotation mark starts or ends a text.

        The end of a piece may be half of a key or of an escape, so it is held back for the next.
        """
        if not self._knows_encoding:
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
        """Returns the outline of a piece, with a mark on each list of agents or goods."""
        for marked, key in _KEYS.items():
            piece = key.sub(marked, piece)
        parts = piece.split(b'"')
        # The parts lie outside and inside texts by turns.
        outside = parts[self._in_text :: 2]
        self._in_text ^= len(parts) % 2 == 0
        outline = b'"'.join(outside) + b'"' * self._in_text
        return outline.translate(_TO_OUTLINE, b" \t\r\n")

    def _count_values(self, outline: bytes) -> None:
        """Counts a value after each comma, and after each opening bracket that is not empty."""
        joined = (self._last_byte + outline).translate(None, b"".join(_LIMITS_BY_MARK))
        self._last_byte = joined[-1:]
        self._values += outline.count(b",") + joined.count(b"[", 0, -1) - joined.count(b"[]")
        self._limits.require("values", self._values, "the body")
        if b"0" * (LONGEST_NUMBER + 1) in outline:
            raise InvalidInput("the JSON holds a number with too many digits")

    def _check_depth(self, outline: bytes) -> None:
        steps = array("b", outline.translate(_TO_DEPTH_STEPS, _NOT_BRACKETS))
        if max(accumulate(steps, initial=len(self._open))) > DEEPEST:
            raise InvalidInput(f"the JSON is nested too deeply: over {DEEPEST} levels")

    def _count_items(self, outline: bytes) -> None:
        """Counts the items of the lists of agents and goods.

        A list that begins and ends within this slice is short, so it is dropped uncounted. That
        leaves only a few brackets for the loop in Python.
        """
        rest, dropped = outline.translate(None, _NOT_STRUCTURE), 1
        while dropped:  # each pass drops the innermost of the lists that are closed
            rest, dropped = _CLOSED.subn(b"", rest)
        commas, *parts = _BRACKET.split(rest, maxsplit=2 * DEEPEST)
        self._add_commas(len(commas))
        for bracket, mark, commas in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if bracket == b"[":
                is_shallow = len(self._open) <= _LISTS_DEPTH
                self._open.append(_OpenBracket(_LIMITS_BY_MARK.get(mark) if is_shallow else None))
            elif self._open:
                self._open.pop()
            self._add_commas(len(commas))

    def _add_commas(self, commas: int) -> None:
        if commas and self._open and (limit := (inner := self._open[-1]).limit):
            inner.commas += commas
            self._limits.require(limit, inner.commas + 1, limit)
