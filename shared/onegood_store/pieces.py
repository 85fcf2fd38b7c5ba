"""Stores long texts in pieces, so that no command of Redis has to carry a whole one.

Redis runs one command at a time. The first entry of a million agents has 400 MB, and reading it at
once would hold up every other client for a second. Redis takes no value of over 512 MB at all.

So a long problem, entry, result or snapshot is first written to a key of its own, a piece at a
time. A script then stores a *stub* in its place, and keeps the pieces, in one atomic step. Pieces
that no script kept expire. A stub has the text's first and last characters too, since an update's
type and an entry's hash are read from there:

    @ID PIECES LENGTH {"seq":1,"time":"2026-03-01T09:30:00.250Z", ... "hash":"3fa9"}

All stored texts are JSON objects, so only a stub begins with `@`.
"""

import json
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import redis

from onegood._internal import OverLimit
from onegood_store import keys
from onegood_store.connection import Script, Unavailable
from onegood_store.outages import HistoryChanged

LONGEST_WHOLE = 256 * 1024  # characters

_LONGEST_VALUE = 2**29  # bytes
_PIECE = 2**20
_ENDS = 100  # characters from each end, in a stub
_FINAL_HASH = re.compile(r'"hash":"([0-9a-f]+)"}$')
_UNKEPT_SECONDS = 3600  # after which the pieces go, if their writer was killed


def as_one_value(text: str) -> str:
    """Returns an update or a question, which is stored whole, or refuses it if Redis would."""
    if len(text) > _LONGEST_VALUE:
        raise OverLimit(
            f"this takes over {_LONGEST_VALUE} bytes as ASCII JSON, which is the most that Redis "
            "stores in one piece"
        )
    return text


class LongText(NamedTuple):
    """A text that is stored in pieces."""

    id: str
    pieces: int
    length: int
    ends: str  # its first and last characters

    def stub(self) -> str:
        return f"@{self.id} {self.pieces} {self.length} {self.ends}"


Stored = str | LongText


def stored(value: str) -> Stored:
    """Returns the text that a value in Redis is, or that it stands for."""
    if not value.startswith("@"):
        return value
    id, pieces, length, ends = value[1:].split(" ", 3)
    return LongText(id, int(pieces), int(length), ends)


def length_of(text: Stored) -> int:
    return len(text) if isinstance(text, str) else text.length


def ends_of(text: Stored) -> str:
    """Returns a text that begins and ends as this one does."""
    return text if isinstance(text, str) else text.ends


def final_hash(entry: str) -> str | None:
    """Returns an entry's hash if that is its last field, as onegood itself writes it."""
    match = _FINAL_HASH.search(entry[-_ENDS:])
    return match[1] if match else None


def hash_in(entry: Stored) -> str:
    """Returns the hash of a stored entry, which may be too large to parse for it."""
    return final_hash(ends_of(entry)) or str(json.loads(ends_of(entry))["hash"])


class Pieces:
    """Reads stored texts, long or short.

    Each method raises `HistoryChanged` if the text is removed while it is read.
    """

    def __init__(self, client: redis.Redis) -> None:
        self._client: Any = client  # redis-py types each reply as a union of every protocol's

    def of(self, text: Stored) -> Iterator[str]:
        """Yields the text's pieces, each with one read."""
        if isinstance(text, str):
            yield text
            return
        for place in range(text.pieces):
            if (piece := self._client.hget(keys.long_text(text.id), place)) is None:
                raise HistoryChanged("what was being read has been deleted or replaced; try again")
            yield piece

    def whole(self, text: Stored) -> str:
        return "".join(self.of(text))

    def encoded(self, text: Stored) -> bytes:
        """Returns the whole text as bytes. Unlike `whole`, it never holds the GIL for long."""
        return b"".join([piece.encode() for piece in self.of(text)])


class PieceWriter:
    """Writes the long texts for one command of a script, which must be given `counts`.

    As a context, it ends by removing those that the command did not keep.
    """

    def __init__(self, client: redis.Redis, script: Script) -> None:
        self._client: Any = client
        self._script = script
        self.counts: dict[str, int] = {}  # of the pieces, by id

    def __enter__(self) -> "PieceWriter":
        return self

    def __exit__(self, *_: object) -> None:
        if self.counts:
            with suppress(Unavailable):
                self._script("discard_unkept", ids=list(self.counts))

    def value_for(self, text: str) -> str:
        """Returns what to store for a text: itself, or its stub once its pieces are written."""
        if len(text) <= LONGEST_WHOLE:
            return text
        starts, id = range(0, len(text), _PIECE), secrets.token_hex(16)
        self.counts[id], key = len(starts), keys.long_text(id)
        for place, start in enumerate(starts):
            writes = self._client.pipeline().hset(key, place, text[start : start + _PIECE])
            writes.expire(key, _UNKEPT_SECONDS).execute()
        return LongText(id, len(starts), len(text), f"{text[:_ENDS]} ... {text[-_ENDS:]}").stub()
