"""Makes the audit log's entries, in their JSON form, and chains them by hash."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from onegood._base.json import Json, canonical
from onegood._model.problem import Problem


class Head(NamedTuple):
    """Where a log ends."""

    version: int = 0
    hash: str = ""

    @classmethod
    def after(cls, entry: Json) -> "Head":
        return cls(entry["seq"], entry["hash"])


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def creation(problem: Problem) -> Json:
    """The update of a log's first entry."""
    return {"type": "create", "problem": problem.as_given()}


def applied(
    head: Head, update: Json, changes: Sequence[Json], moves: Sequence[Json], time: str | None
) -> Json:
    body = {"status": "applied", "update": update, "changes": changes, "moves": moves}
    return _sealed(head, time, body)


def rejected(head: Head, update: Json, error: str) -> Json:
    body = {"status": "rejected", "update": update, "changes": [], "moves": [], "error": error}
    return _sealed(head, None, body)


def follows(head: Head, entry: Json) -> bool:
    """Whether `entry` is, unaltered, the next after `head`."""
    body = {field: value for field, value in entry.items() if field != "hash"}
    return Head.after(entry) == (head.version + 1, _digest(head, body))


def _sealed(head: Head, time: str | None, body: Json) -> Json:
    entry = {"seq": head.version + 1, "time": time or now(), **body}
    return {**entry, "hash": _digest(head, entry)}


def _digest(head: Head, body: Json) -> str:
    return hashlib.sha256((head.hash + canonical(body)).encode()).hexdigest()
