"""Reading a log, in pages or live, with no entry missed or repeated."""

from collections.abc import Iterator

import httpx

from onegood import Entry, InvalidInput
from onegood._log.entries import Head
from onegood.client._answers import JobStatus, Status
from onegood.client._encoding import target
from onegood.client._entries import entries_in, entry_of
from onegood.client._errors import HistoryChanged, Unavailable
from onegood.client._patience import Patience
from onegood.client._steps import Emit, Read, Send, Steps, Walk
from onegood.client._subject import Subject, last_accepted, settle, status_of

_PAGE = 1000
_SILENCE_SECONDS = 30  # the service pings every few seconds, so this is a dead connection


def entries(
    subject: Subject[Status], after: int | Entry = 0, *, agent: str | None = None
) -> Walk[Entry]:
    """The entries that the log has now, after this `seq` or entry, or only those about `agent`."""
    reader = _Reader(subject, after, agent)
    yield from reader.pages((yield from reader.start()).version)


def follow(
    subject: Subject[Status], after: int | Entry = 0, *, agent: str | None = None
) -> Walk[Entry]:
    """Like `entries`, and then each new one as it is made, once and in order, through outages.

    It ends when a job does. It raises `NotFound` after a deletion, and `HistoryChanged` if the
    name has come to mean another log.
    """
    reader, patience = _Reader(subject, after, agent), Patience(subject.link.patience)
    status = yield from reader.start()
    if not isinstance(status, JobStatus) and status.status != "ready":
        yield from settle(subject, 1)  # the stream would not tell of a refused problem
    while not (isinstance(status, JobStatus) and status.finished):
        try:
            yield from reader.stream(patience)
            trouble = Unavailable(f"{subject.link.url} ended the stream")
        except httpx.RequestError as error:
            trouble = subject.link.silent(error)
        status = yield from status_of(subject)
        if not (isinstance(status, JobStatus) and status.finished):
            yield from patience.bear(trouble)
    yield from reader.pages(status.version)


def page(
    subject: Subject[Status], after: int, limit: int, agent: str | None = None
) -> Steps[list[Entry]]:
    query = target(f"{subject.path}/events", after=after, limit=limit, agent=agent)
    return subject.link.get(query, entries_in)


class _Reader:
    """Knows its place by hash, and checks it after each answer begins, before it trusts that."""

    def __init__(self, subject: Subject[Status], after: int | Entry, agent: str | None) -> None:
        self._subject = subject
        self._agent = agent
        self._head = Head(after.seq, after.hash) if isinstance(after, Entry) else Head(after)
        if self._head.version < 0:
            raise InvalidInput(f"after: must be 0 or more, not {after}")

    def start(self) -> Steps[Status]:
        status = yield from status_of(self._subject)
        is_growing = isinstance(status, JobStatus) and not status.finished
        if self._head.version > last_accepted(status) and not is_growing:
            raise HistoryChanged(
                f"{self._subject} has no entry {self._head.version}; its last is {status.version}"
            )
        return status

    def pages(self, version: int) -> Walk[Entry]:
        is_first = True
        while is_first or self._head.version < version:
            found = yield from page(self._subject, self._head.version, _PAGE, self._agent)
            yield from self._check_place()
            for entry in found:
                if entry.seq > version:
                    return
                yield self._emit(entry)
            if not found:
                return
            is_first = False

    def stream(self, patience: Patience) -> Walk[Entry]:
        link, events = self._subject.link, EventParser()
        query = target(f"{self._subject.path}/stream", after=self._head.version, agent=self._agent)
        response = yield from link.read(Send("GET", query, silence=_SILENCE_SECONDS, streamed=True))
        if not response.headers.get("content-type", "").startswith("text/event-stream"):
            raise link.stranger()
        yield from self._check_place()
        while chunk := (yield Read()):
            for data in events.feed(chunk):
                patience.renew()
                yield self._emit(link.parse_json(data, entry_of))
            if events.is_between:  # a ping counts, but not an entry that is always cut short
                patience.renew()

    def _emit(self, entry: Entry) -> Emit[Entry]:
        self._head = Head(entry.seq, entry.hash)
        return Emit(entry)

    def _check_place(self) -> Steps[None]:
        if self._head.version:
            found = yield from page(self._subject, self._head.version - 1, 1)
            stored = found[0].hash if found else ""
            if self._head.hash not in ("", stored):
                raise self._subject.replaced()
            self._head = self._head._replace(hash=stored)


class EventParser:
    """The data of whole Server-Sent Events. Those of a named type are not entries."""

    def __init__(self) -> None:
        self._line = bytearray()
        self._fields: list[tuple[bytes, bytes]] = []

    @property
    def is_between(self) -> bool:
        return not (self._line or self._fields)

    def feed(self, chunk: bytes) -> Iterator[bytes]:
        *ends, rest = chunk.split(b"\n")
        for end in ends:
            line = bytes(self._line + end).removesuffix(b"\r")
            self._line.clear()
            if line:
                name, _, value = line.partition(b":")
                self._fields.append((name, value.removeprefix(b" ")))
                continue
            fields, self._fields = self._fields, []
            data = b"\n".join(value for name, value in fields if name == b"data")
            if data and dict(fields).get(b"event", b"message") == b"message":
                yield data
        self._line += rest
