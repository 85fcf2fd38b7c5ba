"""Routes for live instances: allocations that stay optimal under updates."""

import structlog
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from onegood._internal import dumps
from onegood_api.middleware.proxies import prefix_of
from onegood_api.middleware.request_scope import request_id
from onegood_api.offload import parsing
from onegood_api.openapi import PROBLEM_BODY, UPDATES_BODY
from onegood_api.responses.entries import EntryReader
from onegood_api.responses.models import (
    AppliedReceipt,
    InstanceList,
    InstanceStatus,
    OpenedInstance,
    Receipt,
    json_response,
    path_of,
)
from onegood_api.routes.bodies import read_problem, read_updates
from onegood_api.routes.conditions import IfMatch, etag, tags_in
from onegood_api.routes.parameters import (
    Cursor,
    IdempotencyKey,
    IfVersion,
    InstanceInPath,
    PageSize,
    TheService,
    Wait,
)
from onegood_api.service import Service
from onegood_store.errors import NotFound, Unmatched
from onegood_store.keys import SubjectRef

router = APIRouter(prefix="/v1/instances", tags=["instances"])

log = structlog.get_logger()


@router.put(
    "/{name}",
    status_code=202,
    responses={200: {"model": OpenedInstance, "description": "A repeat, or done within `wait`"}},
    openapi_extra=PROBLEM_BODY,
)
async def open_instance(
    request: Request,
    response: Response,
    service: TheService,
    instance: InstanceInPath,
    wait: Wait = 0,
    if_match: IfMatch = None,
) -> OpenedInstance:
    """Opens an instance and has its problem solved. 409 if the name is in use for another.

    The name is any text of up to 200 characters, percent-encoded. Avoid `.` and `..`, which
    browsers remove from a URL even when they are encoded.

    The same first problem again is answered with 200. If the problem is refused by its first solve,
    the instance is `failed` and takes no updates, and another `PUT` replaces it.
    """
    problem, notes = await read_problem(request, service, parsing.problem, False)
    if if_match is not None:
        await run_in_threadpool(_require_match, service, instance, tags_in(if_match))
    record, is_new = await run_in_threadpool(
        service.intake.open_instance, instance, problem, request_id()
    )
    log.info("instance_accepted", instance=instance.name, new=is_new)
    record = await service.watcher.settled(record, wait)
    response.headers["Location"] = prefix_of(request) + path_of(instance)
    response.status_code = 200 if record.is_settled or not is_new else 202
    return OpenedInstance.of(record).model_copy(update={"notes": notes})


@router.get("")
def list_instances(
    service: TheService, cursor: Cursor = None, limit: PageSize = 100
) -> InstanceList:
    """Lists the instances, newest first."""
    records, following = service.history.records("instance", cursor, limit)
    return InstanceList(instances=list(map(InstanceStatus.of, records)), next=following)


@router.get("/{name}")
async def get_instance(
    response: Response, service: TheService, instance: InstanceInPath, wait: Wait = 0
) -> InstanceStatus:
    """Returns the instance's status.

    With `wait`, it answers once every update that was accepted before this request has its entry.
    """
    record = await service.watcher.status(instance, wait)
    response.headers.update(etag(record, record.accepted))
    return InstanceStatus.of(record)


@router.post(
    "/{name}/updates",
    status_code=202,
    response_model=Receipt,
    responses={200: {"model": AppliedReceipt, "description": "Done within `wait`"}},
    openapi_extra=UPDATES_BODY,
)
async def send_updates(
    request: Request,
    service: TheService,
    instance: InstanceInPath,
    wait: Wait = 0,
    if_version: IfVersion = None,
    if_match: IfMatch = None,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Accepts one update or a list, and returns the `seq` that each one's entry will have.

    A list is accepted whole or not at all. Each update is then applied or rejected by itself. If
    that is done within `wait`, the answer holds the entries too.

    Updates may be sent as soon as the instance is stored. They are applied in the order of their
    `seqs`, and a rejected one does not hold up those behind it. None can be cancelled. Those that
    a failover lost during the `wait` get 503.

    The body may be a CloudEvent 1.0 of any `type`, whose data is an update or a list. It may be
    structured, with `data` or `data_base64`, or binary, with `ce-` headers that may be quoted. Its
    `source` and `id` then take the place of any `Idempotency-Key`. The `OPTIONS` handshake of the
    CloudEvents webhook specification is answered for any origin and rate, and needs no key.
    """
    updates = await read_updates(request, service, idempotency_key)
    most_pending, if_tags = service.settings.max_pending, tags_in(if_match)
    # This comes before the updates are stored, since a worker may commit them at once.
    change = service.watcher.next_change(instance.slug)
    record, seqs = await service.in_intake_thread(
        service.intake.append, instance, updates, if_version, most_pending, request_id(), if_tags
    )
    log.info("updates_accepted", instance=instance.name, first_seq=seqs.start, count=len(seqs))
    receipt, tag = f'"seqs":{dumps(list(seqs))}', etag(record, seqs.stop - 1)
    if wait and (entries := await service.watcher.entries(record, seqs, change, wait)) is not None:
        return EntryReader(request, service).json_answer(f"{receipt},", entries, tag)
    return json_response(f"{{{receipt}}}", 202, tag)


@router.delete("/{name}", status_code=204)
def delete_instance(
    service: TheService, instance: InstanceInPath, if_match: IfMatch = None
) -> None:
    """Removes the instance, with its log and any pending updates."""
    service.intake.delete(instance, tags_in(if_match))
    log.info("instance_deleted", instance=instance.name)


def _require_match(service: Service, instance: SubjectRef, tags: list[str] | None) -> None:
    """Raises `Unmatched` unless the instance exists, and has one of the tags if any are given."""
    try:
        record = service.history.record(instance)
    except NotFound as error:
        raise Unmatched(str(error)) from None
    if tags is not None and record.tag(record.accepted) not in tags:
        raise Unmatched(f"{instance} has accepted entries up to {record.accepted}")
