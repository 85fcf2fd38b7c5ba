"""A worker's exclusive hold on one job or instance, and all that it may write under it."""

import json
import time
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import redis
import structlog

from onegood._internal import Head, Json, dumps, now
from onegood_store import keys
from onegood_store.connection import Script, Unavailable
from onegood_store.keys import SMALL_BYTES, Queue
from onegood_store.metrics import LATENCY_BOUNDS_MS
from onegood_store.records import Record, Status
from onegood_store.tasks import TaskSender

T = TypeVar("T")

_LEAST_TAIL_BYTES = 256 * 1024  # of entries between two snapshots
_LARGEST_COMMIT = 500 * 2**20  # Redis drops a client that sends a text of over 512 MiB
_RETRY_SECONDS = 0.25
_RETRY_BYTES_A_SECOND = 10**8  # a large commit is sent less often, since it takes others' room
_LARGE_COMMIT_SECONDS = 600  # Redis may never have room for it, though it takes all else

# A single step on so much JSON, or a collection of its objects, can hold up renewal for 1 ms.
_BYTES_A_LEASE_MS = 3000

log = structlog.get_logger()


class LeaseLost(Exception):
    """The work was cancelled or deleted, or another worker has taken it over."""


class TooLarge(Exception):
    """Redis would not take this commit."""


class PendingUpdate(NamedTuple):
    """An accepted update, waiting in an inbox."""

    text: str
    request_id: str
    accepted_ms: int | None  # by Redis's clock. Formats 1 and 2 did not keep it

    def update(self) -> Json:
        update: Json = json.loads(self.text)
        return update


class Lease:
    """Its reads and writes wait out an outage of Redis, so that finished work is not lost.

    A commit is safe to repeat: if the first was carried out, the second raises `LeaseLost`.
    """

    def __init__(
        self,
        client: redis.Redis,
        script: Script,
        tasks: TaskSender,
        *,
        queue: Queue,
        token: str,
        lease_ms: float,
        record: Record,
        last_wakeup: str,
        others_wait: bool,
    ) -> None:
        self.queue = queue
        self.record = record  # as it was when claimed
        self.head = record.head
        self.others_wait = others_wait  # as of the last commit
        self.while_waiting: Callable[[], None] = lambda: None  # raises to end the wait
        self._last_wakeup = last_wakeup
        self._bytes = record.state_bytes
        self._client: Any = client  # redis-py types each reply as a union of every protocol's
        self._script = script
        self._tasks = tasks
        self._lease_ms = lease_ms
        self._token = token

    def pending_problem(self) -> PendingUpdate:
        inbox = self._retry_while_unavailable(
            lambda: self._client.xrange(self._inbox, "1-0", "1-0")
        )
        if not inbox:
            raise LeaseLost
        (pending,) = _pending_updates(inbox)
        self._bytes = len(pending.text)
        return pending

    def pending_updates(self, most: int, wait_seconds: float = 0) -> list[PendingUpdate]:
        """The next updates. If there are none, lingers until one comes or other work does."""

        def read() -> Any:
            reads = self._client.pipeline(transaction=False)
            if wait_seconds:
                seen = {
                    self._inbox: f"{self.head.version}-0",
                    keys.wakeups(self.queue): self._last_wakeup,
                }
                reads.xread(seen, count=1, block=int(wait_seconds * 1000))
            reads.xrange(self._inbox, f"{self.head.version + 1}-0", count=most)
            return reads.execute()[-1]

        return _pending_updates(self._retry_while_unavailable(read))

    def next_type(self) -> str | None:
        """That of the next update, however much memory the whole of it would take."""
        found: str | None = self._retry_while_unavailable(lambda: self._call("next_type"))
        return found

    def commit(
        self,
        entries: Sequence[Json],
        status: Status | None = None,
        result: Json | None = None,
        updates: Sequence[PendingUpdate] = (),
        error: str = "",
    ) -> None:
        """Appends to the log, all or nothing. `updates` are the updates that the entries answer.

        A `failed` status takes `error`, or else the last entry's.
        """
        head = Head.after(entries[-1]) if entries else self.head
        texts = [*map(dumps, entries), dumps(result) if result else ""]
        if (size := max(map(len, texts))) > _LARGEST_COMMIT:
            raise TooLarge(f"the outcome takes {size} bytes, which is more than Redis can store")
        accepted = Counter(pending.accepted_ms for pending in updates if pending.accepted_ms)
        arguments = {
            "base_version": self.head.version,
            "base_hash": self.head.hash,
            "hash": head.hash,
            "status": status or "",
            "error": (error or entries[-1]["error"]) if status == "failed" else "",
            "time": now(),
            "least_tail_bytes": _LEAST_TAIL_BYTES,
            "accepted": list(chain.from_iterable(accepted.items())),
            "latency_bounds_ms": LATENCY_BOUNDS_MS,
        }
        committed = self._retry_while_unavailable(
            lambda: self._call("commit", *texts, **arguments), sum(map(len, texts))
        )
        if not committed:
            raise LeaseLost
        self._last_wakeup, waiting, wants_snapshot = committed
        self.head, self.others_wait = head, waiting > 0
        if wants_snapshot:
            self._tasks.send_snapshot_task(self.record.subject)

    def renew(self, progress: float) -> bool:
        """False if the lease is lost. An outage is no loss yet: the lease may outlast it."""
        lease_ms = max(self._lease_ms, self._bytes / _BYTES_A_LEASE_MS)
        try:
            return bool(self._call("renew", lease_ms=lease_ms, progress=progress))
        except Unavailable:
            return True

    def release(self, fault: str = "") -> None:
        """Lets go. Work that is left goes to the back of the queue; a `fault` counts against it."""
        self._tasks.send_work_task(
            self._retry_while_unavailable(lambda: self._call("release", fault=fault))
        )

    def _call(self, command: str, /, *texts: str, **arguments: object) -> Any:
        tag = self.record.subject.tag
        return self._script(command, *texts, **arguments, tag=tag, token=self._token)

    def _retry_while_unavailable(self, call: Callable[[], T], size: int = 0) -> T:
        has_warned, deadline = False, time.monotonic() + _LARGE_COMMIT_SECONDS
        while True:
            try:
                return call()
            except Unavailable as error:
                if size > SMALL_BYTES and time.monotonic() > deadline:
                    refused = f"the outcome takes {size} bytes, and Redis kept refusing so much"
                    raise TooLarge(refused) from error
                if not has_warned:
                    log.warning("waiting_for_redis", error=str(error))
                    has_warned = True
            self.while_waiting()
            time.sleep(_RETRY_SECONDS + size / _RETRY_BYTES_A_SECOND)

    @property
    def _inbox(self) -> str:
        return self.record.subject.key("inbox")


def _pending_updates(items: list[tuple[str, dict[str, str]]]) -> list[PendingUpdate]:
    return [
        PendingUpdate(
            fields["update"], fields["request_id"], int(fields.get("accepted_ms", 0)) or None
        )
        for _, fields in items
    ]
