"""Problems and updates as the store takes them. Making one needs no Redis, so any process can.

A fingerprint tells a repeated request from one with another body. Fingerprints are stored, so how
they are made must never change.
"""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple, Self

from onegood._internal import Problem, Update, canonical, creation, dumps


class NewProblem(NamedTuple):
    """A problem that is ready for `Intake`."""

    text: str  # the update of the log's first entry
    fingerprint: str
    copies: int  # of all its goods, from which the time to solve it is guessed
    trace: bool

    @classmethod
    def of(cls, problem: Problem, trace: bool = False) -> Self:
        fingerprint = digest(canonical([problem.model_dump(mode="json"), trace]))
        copies = sum(good.copies for good in problem.goods)
        return cls(dumps(creation(problem)), fingerprint, copies, trace)


class NewUpdates(NamedTuple):
    """The updates of one request, ready for `Intake`."""

    texts: list[str]
    key_digest: str  # the idempotency key's digest. With no key, this and the next are empty
    fingerprint: str
    is_event: bool  # the key is a CloudEvent's source and id

    @classmethod
    def of(cls, updates: Sequence[Update], key: str | None, is_event: bool = False) -> Self:
        texts = [dumps(update.as_given()) for update in updates]
        if not key:
            return cls(texts, "", "", is_event)
        # The fingerprint is of the parsed updates, so a repeat may be spelt differently.
        meaning = [update.model_dump(mode="json") for update in updates]
        return cls(texts, digest(key), digest(canonical(meaning)), is_event)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
