"""A log as Server-Sent Events, for a bounded number of listeners.

An event's id is its entry's `seq`. That does not say which log it is from, so an `EventSource` also
gets *bookmarks*: ids such as `7-3fa9c2d41b07e655`, with the start of the entry's hash and no data.
By the standard they fire no event, but the last one is sent back on reconnecting. Programs that
read the lines themselves may take every id for a number, so they get no bookmarks.
"""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import ExitStack, suppress
from typing import NamedTuple, Self

from fastapi import Request, Response
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope, Send

from onegood_api.responses.entries import ChunkedResponse, EntryReader, joined_if_short
from onegood_api.service import Service
from onegood_api.watcher import Watcher
from onegood_store.errors import Busy, Conflict
from onegood_store.pieces import Stored, hash_in
from onegood_store.records import Record

EVENT_ID = "^([0-9]{1,15}(-[0-9a-f]{8,64})?)?$"

_MEDIA_TYPE = "text/event-stream"
_HEADERS = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
_HASH_DIGITS = 16
_PING = ": ping\n\n"
_PING_SECONDS = 2.0  # under the 5 s after which common HTTP clients give up on a silent answer


def is_event_source(request: Request) -> bool:
    """Returns whether the client asks as an `EventSource` does, and so reconnects as one."""
    return _MEDIA_TYPE in request.headers.get("accept", "").lower()


class Place(NamedTuple):
    """The last entry that a listener has."""

    seq: int
    hash: str = ""  # or its start, if that is known

    @classmethod
    def of_event(cls, event_id: str) -> Self:
        seq, _, hash = event_id.partition("-")
        return cls(int(seq), hash)

    def checked(self, record: Record, stored_hash: str) -> Self:
        """Returns this place with the hash that the log has there, which must be no other."""
        if not stored_hash.startswith(self.hash):
            raise self.not_in(record)
        return self._replace(hash=stored_hash)

    def not_in(self, record: Record) -> Conflict:
        return Conflict(
            f"Last-Event-ID: {record.subject} does not have that entry {self.seq}. It was made "
            "anew, or restored from a backup or a replica, so read it afresh."
        )

    def bookmark(self) -> str:
        return f"id:{self.seq}-{self.hash[:_HASH_DIGITS]}\n\n" if self.hash else ""


class NoMoreEvents(Response):
    """The one answer on which an `EventSource` stops reconnecting without a fault."""

    def __init__(self) -> None:
        # Earlier releases of our client take any other type of content for an error.
        super().__init__(status_code=204, headers=_HEADERS, media_type=_MEDIA_TYPE)


class ComeBackLater(Response):
    """Stands for a 429 or a 503, on which an `EventSource` would give up for good."""

    def __init__(self) -> None:
        text = ": the service cannot stream just now\nretry: 2000\n\n"
        super().__init__(text, headers=_HEADERS, media_type=_MEDIA_TYPE)


class LogStream(ChunkedResponse):
    def __init__(
        self, request: Request, service: Service, record: Record, place: Place, agent: str | None
    ) -> None:
        self._watcher = service.watcher
        self._reconnects = is_event_source(request)
        reader = EntryReader(request, service)
        events = _events(self._watcher, reader, record, place, agent, self._reconnects)
        super().__init__(events, 200, _HEADERS, _MEDIA_TYPE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_or_end(message: Message) -> None:
            try:
                await send(message)
            except RuntimeError:  # uvicorn tells only a connection's last request that it closed
                raise ClientDisconnect from None

        # The stream is counted here and not in its generator, which never ends if it never starts.
        with ExitStack() as stack, suppress(ClientDisconnect):
            try:
                stack.enter_context(self._watcher.listener())
            except Busy:
                if not self._reconnects:
                    raise
                await ComeBackLater()(scope, receive, send_or_end)
            else:
                await super().__call__(scope, receive, send_or_end)


async def _events(
    watcher: Watcher,
    reader: EntryReader,
    record: Record,
    place: Place,
    agent: str | None,
    with_bookmarks: bool,
) -> AsyncIterator[str | bytes]:
    """Yields the stream's text, with a ping whenever it has been silent for a while."""
    after, last_sent = place.seq, time.monotonic()
    if with_bookmarks and place.hash:
        yield place.bookmark()
    async for entries in watcher.follow(record, after):
        chosen = dict(enumerate(entries))
        if agent is not None and entries:
            choosing = asyncio.ensure_future(reader.mentioning(agent, entries))
            try:  # a huge entry takes longer to search than a client waits in silence
                while (await asyncio.wait([choosing], timeout=_PING_SECONDS))[1]:
                    yield _PING
            finally:
                choosing.cancel()
            chosen = choosing.result()
        parts: list[Stored] = []
        for number, entry in chosen.items():
            # A stored entry is one line of ASCII.
            parts += [f"id: {after + 1 + number}\ndata: ", entry, "\n\n"]
        after += len(entries)
        if with_bookmarks and entries:
            parts.append(Place(after, hash_in(entries[-1])).bookmark())
        if not parts and time.monotonic() - last_sent < _PING_SECONDS:
            continue
        if text := joined_if_short(parts or [_PING]):
            yield text
        else:
            async for chunk in reader.chunks(parts):
                yield chunk
        last_sent = time.monotonic()
