"""Entries as they came. An entry's hash covers any field that a later service has added."""

from typing import Any

from pydantic import ValidationError

from onegood import Change, Entry, Move


class _LaterChange(Change, extra="allow"):
    pass


class _LaterMove(Move, extra="allow"):
    pass


class _LaterEntry(Entry, extra="allow"):
    changes: list[_LaterChange]  # type: ignore[assignment]
    moves: list[_LaterMove]  # type: ignore[assignment]


def entry_of(data: Any) -> Entry:
    try:
        return Entry.model_validate(data, extra="forbid")  # only this class equals the library's
    except ValidationError:
        return _LaterEntry.model_validate(data)


def entries_in(answer: Any) -> list[Entry]:
    return [entry_of(entry) for entry in answer["entries"]]
