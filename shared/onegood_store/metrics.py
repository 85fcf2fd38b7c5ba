"""Counts what the store holds. The counts are made afresh each time, so they cannot drift."""

import json
from collections import Counter
from itertools import accumulate
from typing import Any, NamedTuple

import redis

from onegood_store import keys
from onegood_store.connection import Script
from onegood_store.keys import Kind, Queue

LATENCY_BOUNDS_MS = (2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 15_000, 60_000, 300_000)

_SUBJECTS_A_CALL = 500


class QueueLoad(NamedTuple):
    waiting: int  # jobs, instances and questions that no worker has
    active: int  # jobs and instances under a lease


class StatusCounts(NamedTuple):
    statuses: Counter[str]
    pending_updates: int


class Latencies(NamedTuple):
    """A histogram of the times from an update's acceptance to the commit of its entry."""

    within_bounds: list[int]  # how many took at most each of `LATENCY_BOUNDS_MS`, and then all
    sum_ms: float


class Metrics:
    def __init__(self, client: redis.Redis) -> None:
        self._client: Any = client
        self._script = Script(client, "metrics")

    def queue_load(self, queue: Queue) -> QueueLoad:
        return QueueLoad(*self._script("queue", queue=queue))

    def count_statuses(self, kind: Kind) -> StatusCounts:
        """Counts jobs or instances by status, a few hundred a call so that no update is held up."""
        statuses, pending, after = Counter[str](), 0, "0"
        while after:
            after, more, counts = self._script(
                "subjects", kind=kind, after=after, most=_SUBJECTS_A_CALL
            )
            statuses.update(json.loads(counts))
            pending += more
        return StatusCounts(statuses, pending)

    def latencies(self) -> Latencies:
        stored = self._client.hgetall(keys.LATENCY)
        counts = (int(stored.get(str(bound), 0)) for bound in (*LATENCY_BOUNDS_MS, "more"))
        return Latencies(list(accumulate(counts)), float(stored.get("sum", 0)))
