"""A worker's exclusive hold on one job or instance, and all that it may write under it."""

import json
import uuid
from collections.abc import Sequence
from typing import Any, NamedTuple

import redis

from onegood._entries import Head, now
from onegood._json import Json, dumps
from onegood_store import keys
from onegood_store.connection import Script
from onegood_store.doorbell import Doorbell
from onegood_store.keys import QUEUES, Queue, Subject
from onegood_store.records import Record, Status

_LEAST_TAIL_BYTES = 256 * 1024  # of entries between two snapshots
_ALIVE_MS = 5000  # how long a worker counts as alive after a sweep


class LeaseLost(Exception):
    """The work was cancelled or deleted, or another worker has taken it over."""


class Letter(NamedTuple):
    """An accepted update, waiting in an inbox."""

    text: str
    request_id: str

    def update(self) -> Json:
        update: Json = json.loads(self.text)
        return update


class Dispatch:
    """Hands out the work that is due, oldest first."""

    def __init__(self, client: redis.Redis, doorbell: Doorbell, lease_seconds: float) -> None:
        self.client: Any = client  # redis-py types each reply as a union of every protocol's
        self.script = Script(client, "work")
        self.doorbell = doorbell
        self.lease_ms = lease_seconds * 1000

    def claim(self, queue: Queue) -> "Lease | None":
        token = uuid.uuid4().hex
        claimed = self.script("claim", queue=queue, token=token, lease_ms=self.lease_ms)
        if not claimed:
            return None
        tag, bell, waiting, meta = claimed
        record = Record.from_script(Subject.from_tag(tag), meta)
        return Lease(self, queue, token, record, bell, waiting > 0)

    def await_work(self, queue: Queue, seconds: float) -> None:
        """Hears of new work sooner than a doorbell can bring it to any other process."""
        if bell := self.script("quiet_since", queue=queue):
            self.client.xread({keys.bell(queue): bell}, count=1, block=int(seconds * 1000))

    def ring_if_needed(self, queue: Queue) -> None:
        self.doorbell.ring(self.script("to_ring", queue=queue))

    def sweep(self, queue: Queue, worker: str) -> None:
        """Says that `worker` lives, removes expired jobs, and rings for work that nobody holds."""
        self.doorbell.ring(self.script("sweep", queue=queue, worker=worker, alive_ms=_ALIVE_MS))

    def sign_off(self, queue: Queue, worker: str) -> None:
        self.script("sign_off", queue=queue, worker=worker)

    def live_workers(self) -> dict[Queue, int]:
        return {queue: self.script("count_workers", queue=queue) for queue in QUEUES}


class Lease:
    def __init__(
        self,
        dispatch: Dispatch,
        queue: Queue,
        token: str,
        record: Record,
        bell: str,
        others_wait: bool,
    ) -> None:
        self.queue = queue
        self.record = record  # as it was when claimed
        self.head = record.head
        self.others_wait = others_wait  # as of the last commit
        self._bell = bell
        self._dispatch = dispatch
        self._proof = {"tag": record.subject.tag, "token": token}

    def problem_letter(self) -> Letter:
        letters = _letters(self._dispatch.client.xrange(self._inbox, "1-0", "1-0"))
        if not letters:
            raise LeaseLost
        return letters[0]

    def letters(self, most: int, linger_seconds: float = 0) -> list[Letter]:
        """The next updates. If there are none, lingers until one comes or other work does."""
        reads = self._dispatch.client.pipeline(transaction=False)
        if linger_seconds:
            seen = {self._inbox: f"{self.head.version}-0", keys.bell(self.queue): self._bell}
            reads.xread(seen, count=1, block=int(linger_seconds * 1000))
        reads.xrange(self._inbox, f"{self.head.version + 1}-0", count=most)
        return _letters(reads.execute()[-1])

    def commit(
        self, entries: Sequence[Json], status: Status | None = None, result: Json | None = None
    ) -> None:
        """Appends to the log, all or nothing. A `failed` status takes the last entry's error."""
        head = Head.after(entries[-1]) if entries else self.head
        committed = self._dispatch.script(
            "commit",
            *map(dumps, entries),
            dumps(result) if result else "",
            **self._proof,
            base_version=self.head.version,
            base_hash=self.head.hash,
            hash=head.hash,
            status=status or "",
            error=entries[-1]["error"] if status == "failed" else "",
            time=now(),
            least_tail_bytes=_LEAST_TAIL_BYTES,
        )
        if not committed:
            raise LeaseLost
        self._bell, waiting, wants_snapshot = committed
        self.head, self.others_wait = head, waiting > 0
        if wants_snapshot:
            self._dispatch.doorbell.ask_for_snapshot(self.record.subject)

    def renew(self, progress: float) -> bool:
        renewed = self._dispatch.script(
            "renew", **self._proof, lease_ms=self._dispatch.lease_ms, progress=progress
        )
        return bool(renewed)

    def release(self) -> None:
        """Lets go. Work that is left goes to the back of the queue."""
        self._dispatch.doorbell.ring(self._dispatch.script("release", **self._proof))

    @property
    def _inbox(self) -> str:
        return self.record.subject.key("inbox")


def _letters(items: list[tuple[str, dict[str, str]]]) -> list[Letter]:
    return [Letter(fields["update"], fields["request_id"]) for _, fields in items]
