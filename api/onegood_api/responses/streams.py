"""A log as Server-Sent Events, for a bounded number of listeners."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope, Send

from onegood_api.responses.agent_filter import mentions_agent
from onegood_api.service import Service
from onegood_store.errors import NotFound
from onegood_store.records import Record

_PING_SECONDS = 2.0  # under the 5 s after which common HTTP clients give up on a silent answer
_QUICK_BYTES = 16_384  # of entries: too little to hold up the event loop, or to be worth a thread


class LogStream(EventSourceResponse):
    def __init__(self, service: Service, record: Record, after: int, agent: str | None) -> None:
        headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
        super().__init__(_events(service, record, after, agent), headers=headers)
        self._watcher = service.watcher

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_or_end(message: Message) -> None:
            try:
                await send(message)
            except RuntimeError:  # uvicorn tells only a connection's last request that it closed
                raise ClientDisconnect from None

        # The stream is counted here and not in its generator, which never ends if it never starts.
        with self._watcher.listener(), suppress(ClientDisconnect):
            await super().__call__(scope, receive, send_or_end)


async def _events(
    service: Service, record: Record, after: int, agent: str | None
) -> AsyncIterator[str]:
    """Yields the stream's text, with a ping whenever it has been silent for a while."""
    last_sent = time.monotonic()
    with suppress(NotFound):
        async for entries in service.watcher.follow(record, after):
            if agent is None or sum(map(len, entries)) <= _QUICK_BYTES:
                chunk = _chunk(entries, after, agent)
            else:
                chunk = await run_in_threadpool(_chunk, entries, after, agent)
            after += len(entries)
            if chunk or time.monotonic() - last_sent >= _PING_SECONDS:
                last_sent = time.monotonic()
                yield chunk or ": ping\n\n"


def _chunk(entries: list[str], after: int, agent: str | None) -> str:
    return "".join(  # a stored entry is one line of ASCII
        f"id: {seq}\ndata: {entry}\n\n"
        for seq, entry in enumerate(entries, after + 1)
        if mentions_agent(entry, agent)
    )
