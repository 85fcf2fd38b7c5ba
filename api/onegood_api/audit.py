"""Routes for the audit log of a job or an instance, paged and streamed."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse

from onegood_api.context import LAST_SEQ, Instance, Job, Service, TheService
from onegood_api.views import Entries, json_list, json_response
from onegood_store.errors import NotFound
from onegood_store.keys import Subject
from onegood_store.records import Record

router = APIRouter(prefix="/v1", tags=["audit log"])

_MOST_ENTRIES = 10_000
_PING_SECONDS = 2.0  # under the 5 s after which common HTTP clients give up on a silent answer
_EVENT_STREAM: dict[int | str, dict[str, Any]] = {200: {"content": {"text/event-stream": {}}}}

After = Annotated[int, Query(ge=0, le=LAST_SEQ, description="Only entries with a higher `seq`.")]
Limit = Annotated[int, Query(ge=1, description=f"A page never holds more than {_MOST_ENTRIES}.")]
LastEventId = Annotated[int | None, Header(ge=0, le=LAST_SEQ, description="Overrides `after`.")]


@router.get("/jobs/{id}/events", response_model=Entries)
def get_job_events(
    service: TheService, job: Job, after: After = 0, limit: Limit = 1000
) -> Response:
    return _page(service, job, after, limit)


@router.get("/instances/{name}/events", response_model=Entries)
def get_instance_events(
    service: TheService, instance: Instance, after: After = 0, limit: Limit = 1000
) -> Response:
    return _page(service, instance, after, limit)


@router.get("/jobs/{id}/stream", response_class=Response, responses=_EVENT_STREAM)
async def stream_job(
    service: TheService, job: Job, after: After = 0, last_event_id: LastEventId = None
) -> Response:
    """Server-Sent Events: `id` is the `seq` and `data` the entry. Ends when the job does."""
    return await _stream(service, job, after, last_event_id)


@router.get("/instances/{name}/stream", response_class=Response, responses=_EVENT_STREAM)
async def stream_instance(
    service: TheService, instance: Instance, after: After = 0, last_event_id: LastEventId = None
) -> Response:
    """Server-Sent Events: `id` is the `seq` and `data` the entry."""
    return await _stream(service, instance, after, last_event_id)


def _page(service: Service, subject: Subject, after: int, limit: int) -> Response:
    page = service.history.page(subject, after, min(limit, _MOST_ENTRIES))
    return json_response(f'{{"entries":{json_list(page.entries)}}}')


async def _stream(service: Service, subject: Subject, after: int, resume: int | None) -> Response:
    # Looked up here, since an error inside the stream could no longer change its status.
    record = await run_in_threadpool(service.history.record, subject)
    events = _events(service, record, after if resume is None else resume)
    return EventSourceResponse(
        events, headers={"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    )


async def _events(service: Service, record: Record, after: int) -> AsyncIterator[str]:
    last_sent = time.monotonic()
    with suppress(NotFound):
        async for entries in service.watcher.follow(record, after):
            chunk = "".join(  # a stored entry is one line of ASCII
                f"id: {seq}\ndata: {entry}\n\n" for seq, entry in enumerate(entries, after + 1)
            )
            after += len(entries)
            if chunk or time.monotonic() - last_sent >= _PING_SECONDS:
                last_sent = time.monotonic()
                yield chunk or ": ping\n\n"
