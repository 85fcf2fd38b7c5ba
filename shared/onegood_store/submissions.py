"""Problems and updates as the store takes them. Making one needs no Redis, so any process can.

A fingerprint is stored, and tells a repeat from another body: how it is made must never change.
"""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple, Self

from onegood._internal import Problem, Update, canonical, creation, dumps


class NewProblem(NamedTuple):
    text: str  # the update of the log's first entry
    fingerprint: str
    copies: int
    trace: bool

    @classmethod
    def of(cls, problem: Problem, trace: bool = False) -> Self:
        fingerprint = digest(canonical([problem.model_dump(mode="json"), trace]))
        copies = sum(good.copies for good in problem.goods)
        return cls(dumps(creation(problem)), fingerprint, copies, trace)


class NewUpdates(NamedTuple):
    texts: list[str]
    key_digest: str  # the idempotency key's digest. With no key, this and the next are empty
    fingerprint: str
    is_event: bool  # the key is a CloudEvent's source and id

    @classmethod
    def of(cls, updates: Sequence[Update], key: str | None, is_event: bool = False) -> Self:
        texts = [dumps(update.as_given()) for update in updates]
        if not key:
            return cls(texts, "", "", is_event)
        meaning = [update.model_dump(mode="json") for update in updates]
        return cls(texts, digest(key), digest(canonical(meaning)), is_event)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
