"""Hands out the subscriptions that have events to send, each under a lease."""

import random
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, NamedTuple

import redis

from onegood_store import keys
from onegood_store.connection import Script
from onegood_store.keys import Kind, SubjectRef

NOTICE = "webhooks"  # announced like a tag, when a subscription is made or resumed

_WATCHED = "onegood:webhooks:watched"
_TAGS_A_CALL = 200  # so that no script holds up Redis for long

_LEAST_WAIT_SECONDS = 1
_MOST_WAIT_SECONDS = 600
_MOST_ASKED_SECONDS = 3600
_SHARE_OF_OUTAGE = (0.2, 0.3)  # a range, so that those that failed together spread out
_PAUSE_AFTER_SECONDS = 3 * 24 * 3600


@dataclass(frozen=True)
class SubscriptionLease:
    subject: SubjectRef
    token: str
    uid: str
    id: str
    url: str = field(repr=False)
    secret: str = field(repr=False)
    delivered: int

    @property
    def arguments(self) -> dict[str, str]:
        return {"tag": self.subject.tag, "id": self.id, "token": self.token}


class Acquired(NamedTuple):
    leases: list[SubscriptionLease]
    next_in: float | None  # seconds until more is due, as far as is known
    any_watched: bool


class Outbox:
    """A method that takes a lease does nothing once the lease has passed to another."""

    def __init__(self, client: redis.Redis, lease_seconds: float) -> None:
        self._client: Any = client  # redis-py types each reply as a union of every protocol's
        self._script = Script(client, "webhooks")
        self._lease_ms = round(1000 * lease_seconds)
        self._cursors: dict[Kind, int] = {"instance": 0, "job": 0}
        self._kinds: Iterator[Kind] = cycle(self._cursors)

    def reindex(self, tags: Sequence[str]) -> None:
        """Marks as due the subscriptions that these subjects have left behind."""
        for start in range(0, len(tags), _TAGS_A_CALL):
            self._script("reindex", tags=tags[start : start + _TAGS_A_CALL])

    def sweep(self) -> None:
        """Makes up for lost notices. It also walks on through all subjects, to mend the index."""
        kind = next(self._kinds)
        self._cursors[kind], found = self._client.zscan(
            keys.index(kind), self._cursors[kind], count=_TAGS_A_CALL
        )
        watched = self._client.sscan_iter(_WATCHED, count=_TAGS_A_CALL)
        self.reindex(list({*watched, *(tag for tag, _ in found)}))

    def acquire(self, most: int) -> Acquired:
        token = uuid.uuid4().hex
        acquired, next_ms, any_watched = self._script(
            "acquire", token=token, most=most, lease_ms=self._lease_ms
        )
        leases = [
            SubscriptionLease(SubjectRef.from_tag(tag), token, uid, id, url, secret, int(delivered))
            for tag, uid, id, url, secret, delivered in acquired
        ]
        return Acquired(leases, next_ms / 1000 if next_ms >= 0 else None, bool(any_watched))

    def renew(self, leases: Sequence[SubscriptionLease]) -> list[SubscriptionLease]:
        """Gives those that are lost."""
        named = [lease.arguments for lease in leases]
        kept = self._script("renew", leases=named, lease_ms=self._lease_ms)
        return [lease for lease, is_kept in zip(leases, kept, strict=True) if not is_kept]

    def advance(self, lease: SubscriptionLease, seq: int | None) -> bool:
        """Moves past an entry, or with `None` a job's end. False if the lease is lost."""
        return bool(self._script("advance", seq=str(seq or ""), **lease.arguments))

    def release(self, lease: SubscriptionLease) -> None:
        self._script("release", **lease.arguments)

    def fail(
        self, lease: SubscriptionLease, error: str, asked_seconds: float = 0, pause: bool = False
    ) -> None:
        """Lets go until the next attempt, which is no sooner than the receiver asked."""
        least = max(min(asked_seconds, _MOST_ASKED_SECONDS), _LEAST_WAIT_SECONDS)
        self._script(
            "fail",
            error=error,
            share=random.uniform(*_SHARE_OF_OUTAGE),
            least_ms=1000 * least,
            most_ms=1000 * _MOST_WAIT_SECONDS,
            pause_after_ms=0 if pause else 1000 * _PAUSE_AFTER_SECONDS,
            **lease.arguments,
        )
