"""A worker's exclusive hold on one job or instance, and all that it may do under it.

The holder reads pending updates from the inbox, and commits an entry for each. It renews the lease
while it works, and releases it at the end. If it stops renewing, the `Dispatcher` gives the work to
another process.

The first holder may be merely slow, and go on. That is safe, because Redis refuses a commit unless
the caller still owns the lease and the log still ends where the caller believes. So each update
gets exactly one entry, however many workers have tried it. It also refuses one unless the inbox
still holds the very updates that were applied, which a failover may have lost.
"""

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
from onegood_store.connection import Script, Unavailable, will_not_pass
from onegood_store.keys import SMALL_BYTES, Queue
from onegood_store.metrics import LATENCY_BOUNDS_MS
from onegood_store.pieces import Pieces, PieceWriter, length_of, stored
from onegood_store.records import Record, Status
from onegood_store.tasks import TaskSender

T = TypeVar("T")

_LEAST_TAIL_BYTES = 256 * 1024  # of entries between two snapshots
_RETRY_SECONDS = 0.25
_RETRY_BYTES_A_SECOND = 10**8  # a large commit is retried less often, as it slows others
_LARGE_COMMIT_SECONDS = 600  # after which it fails, since Redis may never have room for it

# One step on a large problem, or one garbage collection, holds the GIL and so delays renewal. A
# lease therefore lasts at least 1 ms for so many bytes of the problem's JSON.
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
    stamp: str  # empty before format 4

    def update(self) -> Json:
        update: Json = json.loads(self.text)
        return update


class Lease:
    """The right to append to one subject's log, by the commands in `lua/lease.lua`.

    Its reads and writes wait out an outage of Redis, so that finished work is not lost. They raise
    only an error of Redis that `will_not_pass`. A commit is safe to repeat: if the first was
    carried out, the second raises `LeaseLost`.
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
        self.record = record  # as it was when the lease was acquired
        self.head = record.head  # the end of the log, which each commit moves on
        self.others_wait = others_wait  # whether other work was due, as of the last commit
        # Called between tries during an outage. The holder can end the wait by raising from it.
        self.while_waiting: Callable[[], None] = lambda: None
        self._last_wakeup = last_wakeup
        self._bytes = record.state_bytes
        self._client: Any = client  # redis-py types each reply as a union of every protocol's
        self._script = script
        self._tasks = tasks
        self._lease_ms = lease_ms
        self._token = token

    def pending_problem(self) -> PendingUpdate:
        """Returns the update that creates the job or the instance, which has place 1."""

        def read() -> PendingUpdate:
            reads = self._client.pipeline(transaction=False).xrange(self._inbox, "1-0", "1-0")
            inbox, uid = reads.hget(self.record.subject.key("meta"), "uid").execute()
            if not inbox or uid != self.record.uid:
                raise LeaseLost
            (pending,) = _pending_updates(inbox)
            text = stored(pending.text)
            self._bytes = length_of(text)
            return pending._replace(text=Pieces(self._client).whole(text))

        return self._retry_while_unavailable(read)

    def pending_updates(self, most: int, wait_seconds: float = 0) -> list[PendingUpdate]:
        """Returns the next updates that have no entry, up to `most` of them.

        If there are none, it waits up to `wait_seconds` for one. Other work arriving on the queue
        ends the wait too, so that the caller can release this lease and turn to it.
        """

        seen, block = {self._inbox: f"{self.head.version}-0"}, int(wait_seconds * 1000) or None
        if block:
            seen[keys.wakeups(self.queue)] = self._last_wakeup
        streams = self._retry_while_unavailable(lambda: self._client.xread(seen, most, block))
        return _pending_updates(streams.get(self._inbox, []))

    def next_in_outline(self) -> PendingUpdate | None:
        """Returns the next update with only its type, as the whole may not fit in memory."""
        seq = self.head.version + 1
        found = self._retry_while_unavailable(lambda: self._call("next_type", seq=seq))
        return PendingUpdate(dumps({"type": found[0]}), "", None, found[1]) if found else None

    def commit(
        self,
        entries: Sequence[Json],
        status: Status | None = None,
        result: Json | None = None,
        updates: Sequence[PendingUpdate] = (),
        error: str = "",
    ) -> None:
        """Appends entries to the log, all or none, and notifies the API.

        `updates` are those that an instance's entries answer, as one call gave them. A `status`
        replaces the stored one, and `failed` is stored with `error`, or else the last entry's
        error. `result` is that of a job that has succeeded.

        Raises `LeaseLost` if the lease has passed to another, the log has moved on or the updates
        are gone, and `TooLarge` if Redis goes on refusing so much.
        """
        head = Head.after(entries[-1]) if entries else self.head
        texts = [entry.get("text") or dumps(entry) for entry in entries]  # entry 1 brings its own
        texts.append(dumps(result) if result else "")
        # Updates that came in one request share a time, so Redis measures them together.
        accepted = Counter(pending.accepted_ms for pending in updates if pending.accepted_ms)
        arguments = {
            "base_version": self.head.version,
            "base_hash": self.head.hash,
            "hash": head.hash,
            "stamps": [pending.stamp for pending in updates],
            "status": status or "",
            "error": (error or entries[-1]["error"]) if status == "failed" else "",
            "time": now(),
            "least_tail_bytes": _LEAST_TAIL_BYTES,
            "accepted": list(chain.from_iterable(accepted.items())),
            "latency_bounds_ms": LATENCY_BOUNDS_MS,
        }

        def send() -> Any:
            with PieceWriter(self._client, self._script) as pieces:
                values = list(map(pieces.value_for, texts))
                return self._call("commit", *values, **arguments, piece_counts=pieces.counts)

        committed = self._retry_while_unavailable(send, sum(map(len, texts)))
        if not committed:
            raise LeaseLost
        self._last_wakeup, waiting, wants_snapshot = committed
        self.head, self.others_wait = head, waiting > 0
        if wants_snapshot:
            self._tasks.send_snapshot_task(self.record.subject)

    def renew(self, progress: float) -> bool:
        """Extends the lease and stores the first solve's progress. Returns False if it is lost.

        An outage of Redis does not count as a loss, since the lease may outlast it.
        """
        lease_ms = max(self._lease_ms, self._bytes / _BYTES_A_LEASE_MS)
        try:
            return bool(self._call("renew", lease_ms=lease_ms, progress=progress))
        except Unavailable:
            return True

    def release(self, fault: str = "", rests: bool = False) -> None:
        """Gives up the lease. If work is left, the subject goes to the back of the queue.

        A `fault` says why the turn failed, and counts against that work as a worker's death does.
        If the work `rests`, no worker gets it for the time of a lease.
        """
        arguments = {"fault": fault, "rests": rests, "lease_ms": self._lease_ms}
        self._tasks.send_work_task(
            self._retry_while_unavailable(lambda: self._call("release", **arguments))
        )

    def _call(self, command: str, /, *texts: str, **arguments: object) -> Any:
        slug = self.record.subject.slug
        return self._script(command, *texts, **arguments, slug=slug, token=self._token)

    def _retry_while_unavailable(self, call: Callable[[], T], size: int = 0) -> T:
        """Returns what `call` does, trying until Redis takes it. `size` is the bytes it sends."""
        has_warned, deadline = False, time.monotonic() + _LARGE_COMMIT_SECONDS
        while True:
            try:
                return call()
            except Unavailable as error:
                if will_not_pass(error):
                    raise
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
            fields["update"],
            fields["request_id"],
            int(fields.get("accepted_ms", 0)) or None,
            fields.get("stamp", ""),
        )
        for _, fields in items
    ]
