"""Answers that hold entries of a log, any of which may be too large to hold or to parse here."""

from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeVar

import structlog
from fastapi import HTTPException, Request, Response
from fastapi.concurrency import iterate_in_threadpool, run_in_threadpool
from fastapi.responses import StreamingResponse
from starlette.requests import ClientDisconnect
from starlette.types import Send

from onegood_api.offload import entries as parsed
from onegood_api.responses.models import json_response
from onegood_api.service import Service
from onegood_store.connection import Unavailable
from onegood_store.errors import NotFound
from onegood_store.pieces import Stored, length_of
from onegood_store.records import Record

T = TypeVar("T")

_ENTRIES_PER_SCAN = 1000
_CHUNK_BYTES = 256 * 1024
_QUICK_BYTES = 16_384  # of entries: too little to hold up the event loop, or to be worth a thread
_THREAD_BYTES = 2_000_000  # of one entry. Parsing a larger one takes much memory, and the GIL

# What can end an answer that has begun, when it is too late for an error's status.
BREAKS = (NotFound, Unavailable, HTTPException, ClientDisconnect)

log = structlog.get_logger()


class ChunkedResponse(StreamingResponse):
    async def stream_response(self, send: Send) -> None:
        try:
            await super().stream_response(send)
        except BREAKS as error:
            # The answer is left unfinished, so that no client takes what it got for the whole.
            log.warning("download_broken_off", error=str(error))


class EntryReader:
    """Reads entries for one request, and never holds up the event loop for long."""

    def __init__(self, request: Request, service: Service) -> None:
        self._request = request
        self._service = service
        self._pieces = service.history.pieces

    async def scan(
        self, record: Record, after: int, most: int, agent: str | None
    ) -> AsyncIterator[list[Stored]]:
        """Yields, in lists, up to `most` entries above `after` that mention `agent`.

        It ends at the record's version, and yields no empty list.
        """
        while most and after < record.head.version:
            limit = min(record.head.version - after, _ENTRIES_PER_SCAN)
            found = await run_in_threadpool(self._service.history.read_on, record, after, limit)
            if entries := list((await self.mentioning(agent, found.entries)).values())[:most]:
                yield entries
            after, most = after + limit, most - len(entries)

    async def mentioning(self, agent: str | None, entries: Sequence[Stored]) -> dict[int, Stored]:
        """Returns the entries that name `agent`, by their places. With `None`, all of them."""
        if agent is None:
            return dict(enumerate(entries))
        found = await self._each(partial(parsed.mentions_agent, agent), entries)
        return {place: entry for place, entry in enumerate(entries) if found[place]}

    async def csv_rows(self, entries: Sequence[Stored]) -> list[bytes]:
        """Returns each entry's rows in the log's CSV file."""
        return await self._each(parsed.csv_rows, entries)

    def json_answer(
        self, opening: str, entries: Sequence[Stored], headers: Mapping[str, str] | None = None
    ) -> Response:
        """Answers with an object whose `entries` come after the fields in `opening`.

        It is put together as text, so that entries go out as stored, and are never parsed.
        """
        parts = [part for entry in entries for part in (",", entry)][1:]
        parts = [f'{{{opening}"entries":[', *parts, "]}"]
        if (text := joined_if_short(parts)) is not None:
            return json_response(text, 200, headers)
        return ChunkedResponse(self.chunks(parts), 200, headers, "application/json")

    async def chunks(self, parts: Sequence[Stored]) -> AsyncIterator[bytes]:
        """Yields the texts one after another. A long one is read only as fast as it is sent."""
        if (text := joined_if_short(parts)) is not None:
            yield text.encode()
            return
        pieces = (piece for part in parts for piece in self._pieces.of(part))
        async for chunk in iterate_in_threadpool(_joined(pieces)):
            yield chunk

    async def _each(self, use: Callable[[str], T], entries: Sequence[Stored]) -> list[T]:
        """Returns `use` of each entry's text, worked out wherever their size suits."""

        def use_small() -> dict[int, T]:
            small = (pair for pair in enumerate(entries) if length_of(pair[1]) <= _THREAD_BYTES)
            return {place: use(self._pieces.whole(entry)) for place, entry in small}

        is_quick = sum(map(length_of, entries)) <= _QUICK_BYTES  # so none is in pieces
        results = use_small() if is_quick else await run_in_threadpool(use_small)
        url = self._service.settings.redis_url
        for place, entry in enumerate(entries):
            if place not in results:
                results[place] = await self._service.side_work.in_new_process(
                    self._request, parsed.use_in_side_process, url, use, entry
                )
        return [results[place] for place in range(len(entries))]


def joined_if_short(parts: Sequence[Stored]) -> str | None:
    """Returns the parts as one text, unless that is long or needs a read of the store."""
    texts = [part for part in parts if isinstance(part, str)]
    is_short = len(texts) == len(parts) and sum(map(len, texts)) <= _CHUNK_BYTES
    return "".join(texts) if is_short else None


def _joined(pieces: Iterable[str]) -> Iterator[bytes]:
    """Joins the pieces into large chunks, since fetching each chunk costs a trip to a thread."""
    chunk = bytearray()
    for piece in pieces:
        chunk += piece.encode()
        if len(chunk) >= _CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)
