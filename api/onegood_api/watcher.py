"""Wakes the requests that wait for a worker, from one Redis subscription for all of them.

Each commit publishes a notice that names its job or instance. It makes the waiting requests read
the store again, unless it has the very entries that one waits for. Every wait has the same steps:

    change = watcher.next_change(slug)
    ...read the store, and stop if the work is done...
    await change.happened.wait()

Since `change` is taken before the read, a commit just after the read still ends the wait. Notices
can be lost, so all waits are also woken every two seconds.
"""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import NamedTuple
from weakref import WeakValueDictionary

from fastapi.concurrency import run_in_threadpool

from onegood._internal import Head
from onegood_store.changes import Notice, changes
from onegood_store.connection import Unavailable
from onegood_store.errors import Busy, NotFound
from onegood_store.history import History, LogSlice
from onegood_store.keys import SubjectRef
from onegood_store.outages import HistoryChanged
from onegood_store.pieces import Stored
from onegood_store.records import Record

_LOOK_AGAIN_SECONDS = 2.0  # notices are not stored, so one can be lost
_RECONNECT_SECONDS = 0.5
_ENTRIES_PER_CHUNK = 500
_LOST = "Redis accepted these updates and then lost them, as in a failover; send them again"


class NextChange:
    """The next change to one subject, which all the requests that wait on it share."""

    def __init__(self) -> None:
        self.happened = asyncio.Event()
        self.notice: Notice | None = None  # of it, if one came


class _Step(NamedTuple):
    """What streams learn from one read of a log."""

    record: Record
    entries: list[Stored]
    awaited: NextChange | None  # before the next read, unless more entries may be there already


class _SharedRead(NamedTuple):
    """One read of a log, for all the streams that are at the same place in it."""

    task: asyncio.Task[_Step | None]
    is_done: asyncio.Event  # streams await this, since one that left would cancel the task


class Watcher:
    def __init__(self, redis_url: str, history: History, most_listeners: int) -> None:
        self._redis_url = redis_url
        self._history = history
        # The values are weak, so a subject is forgotten as soon as no request waits on it.
        self._next_changes: WeakValueDictionary[str, NextChange] = WeakValueDictionary()
        self._reads: dict[tuple[NextChange | None, str, Head, int], _SharedRead] = {}
        self._most_listeners = most_listeners
        self._listeners = 0
        self.closed = asyncio.Event()
        # Each is called with what a notice is about, or with `None` if some may have been missed.
        self.observers: list[Callable[[str | None], None]] = []

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Listens for notices for as long as the context lasts."""
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._listen()), group.create_task(self._tick())]
            yield
            for task in tasks:
                task.cancel()

    def close(self) -> None:
        """Ends all waits and streams, which would otherwise hold up the server's shutdown."""
        self.closed.set()
        self._wake(None)

    @contextmanager
    def listener(self) -> Iterator[None]:
        """Counts an open stream while the context lasts, or raises `Busy` if there are too many."""
        if self._listeners >= self._most_listeners:
            raise Busy(
                f"this server allows {self._most_listeners} open streams (ONEGOOD_MAX_LISTENERS)"
            )
        self._listeners += 1
        try:
            yield
        finally:
            self._listeners -= 1

    def next_change(self, slug: str) -> NextChange:
        """Returns the next change to `slug`. Call it before reading the store, to miss none."""
        return self._next_changes.get(slug) or self._next_changes.setdefault(slug, NextChange())

    async def status(self, subject: SubjectRef, seconds: float) -> Record:
        """Returns the subject's record once the work that it has now is done, or the time is up."""
        record = await run_in_threadpool(self._history.record, subject)
        if subject.kind == "job":
            return await self.settled(record, seconds)
        accepted = record.accepted
        return await self._wait(record, lambda later: later.head.version >= accepted, seconds)

    async def settled(self, record: Record, seconds: float) -> Record:
        """Returns the subject's record once its first solve is over, or the time is up."""
        return await self._wait(record, lambda later: later.is_settled, seconds)

    async def entries(
        self, record: Record, seqs: range, change: NextChange, seconds: float
    ) -> list[Stored] | None:
        """Waits for the entries with these `seqs`, and returns them, or `None` if the time is up.

        `record` is as the intake gave it with the `seqs`, and `change` must have been taken before.
        Raises `HistoryChanged` if Redis has lost the updates, whose seqs may now be others'.
        """
        deadline, stamp = time.monotonic() + seconds, record.stamps.get(seqs.stop - 1)
        entries: list[Stored] = []
        in_time = True
        # The entries of a repeated request may be there already, and no notice will come for them.
        must_wait = record.head.version < seqs.start
        while in_time and len(entries) < len(seqs):
            if must_wait:
                in_time = await self._wait_for_change(change, deadline)
                if change.notice and (told := change.notice.entries(seqs, stamp or "")):
                    return list(told)
            change, must_wait = self.next_change(record.subject.slug), True
            try:
                found = await run_in_threadpool(self._more_of, record, seqs, len(entries))
            except HistoryChanged:  # those so far are gone, but their updates may not be
                entries = []
            except Unavailable:  # the updates are stored, so this is no failure
                continue
            else:
                record = found.record
                entries += found.entries
                if record.accepted < seqs[-1] or any(other != stamp for other in found.stamps):
                    raise HistoryChanged(_LOST)
        return entries if len(entries) == len(seqs) else None

    async def first(self, slug: str, look: Callable[[], str | None], deadline: float) -> str | None:
        """Calls `look` at each notice for `slug`, and returns the first text that it finds.

        Returns `None` if it has found none by `deadline`.
        """
        while True:
            change = self.next_change(slug)
            found = await run_in_threadpool(look)
            if found is not None or not await self._wait_for_change(change, deadline):
                return found

    async def follow(self, record: Record, after: int) -> AsyncIterator[list[Stored]]:
        """Yields each entry above `after`, once and in order, in chunks.

        While nothing happens it yields an empty chunk now and then, so that the caller can send a
        ping. It ends when a job does, when the subject is deleted, or when the log has lost entries
        that it had.
        """
        awaited: NextChange | None = None
        while not self.closed.is_set():
            read = self._shared_read(awaited, record, after)
            await read.is_done.wait()
            if not (step := read.task.result()):
                return
            record, entries, awaited = step
            after += len(entries)
            yield entries
            if record.finished and after >= record.head.version:
                return

    async def _wait(
        self, record: Record, is_done: Callable[[Record], bool], seconds: float
    ) -> Record:
        """Returns the record once it `is_done`, or as it is when the time is up."""
        deadline = time.monotonic() + seconds
        while not (is_done(record) or self.closed.is_set()) and time.monotonic() < deadline:
            change = self.next_change(record.subject.slug)
            record = await self._refreshed(record)
            if not is_done(record) and not await self._wait_for_change(change, deadline):
                return await self._refreshed(record)
        return record

    async def _wait_for_change(self, change: NextChange, deadline: float) -> bool:
        """Waits for `change`. Returns False if the deadline passes or the server stops instead."""
        if not self.closed.is_set():
            with suppress(TimeoutError):
                async with asyncio.timeout(deadline - time.monotonic()):
                    await change.happened.wait()
        return not self.closed.is_set() and time.monotonic() < deadline

    async def _refreshed(self, record: Record) -> Record:
        try:
            return await run_in_threadpool(self._history.record, record.subject, record.uid)
        except Unavailable:  # the work is stored, and goes on when Redis is back
            return record

    def _more_of(self, record: Record, seqs: range, done: int) -> LogSlice:
        """Reads the entries with these `seqs`, after the `done` that were read with `record`."""
        after, limit = seqs.start - 1 + done, len(seqs) - done
        if done:
            return self._history.read_on(record, after, limit)
        return self._history.log_slice(record.subject, after, limit, record.uid)

    def _shared_read(self, awaited: NextChange | None, record: Record, after: int) -> _SharedRead:
        """Returns a read of the entries above `after`, which begins once `awaited` has happened.

        The wait is part of the read, so that each stream is woken only once for a commit.
        """
        key = (awaited, record.uid, record.head, after)
        if key not in self._reads:
            task = asyncio.create_task(self._read(awaited, record, after))
            task.add_done_callback(lambda _: self._reads.pop(key).is_done.set())
            self._reads[key] = _SharedRead(task, asyncio.Event())
        return self._reads[key]

    async def _read(self, awaited: NextChange | None, record: Record, after: int) -> _Step | None:
        """Returns `None` if the streams must end."""
        if awaited:
            await awaited.happened.wait()
        if self.closed.is_set():
            return None
        change = self.next_change(record.subject.slug)
        try:
            record, entries, _ = await run_in_threadpool(
                self._history.read_on, record, after, _ENTRIES_PER_CHUNK
            )
        except (HistoryChanged, NotFound):
            return None
        except Unavailable:
            entries = []
        return _Step(record, entries, change if len(entries) < _ENTRIES_PER_CHUNK else None)

    def _wake(self, notice: Notice | None) -> None:
        """Ends the waits on what the notice is about, or with `None` all waits."""
        for slug in [notice.about] if notice else list(self._next_changes):
            if change := self._next_changes.pop(slug, None):
                change.notice = notice
                change.happened.set()

    async def _listen(self) -> None:
        while True:
            with suppress(Unavailable, OSError):
                async for notice in changes(self._redis_url):
                    self._wake(notice)
                    for observe in self.observers:
                        observe(notice.about if notice else None)
            await asyncio.sleep(_RECONNECT_SECONDS)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_AGAIN_SECONDS)
            self._wake(None)
