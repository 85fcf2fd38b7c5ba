"""Routes for live instances: allocations that stay optimal under updates."""

import structlog
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from onegood._internal import Ledger, Problem, Result, dumps
from onegood_api.middleware.request_scope import request_id
from onegood_api.offload import parsing
from onegood_api.offload.ledgers import Extract, problem_of, read_in_side_process
from onegood_api.openapi import PROBLEM_BODY, UPDATES_BODY
from onegood_api.responses.downloads import ResultFormat, result_response
from onegood_api.responses.models import (
    AppliedReceipt,
    InstanceList,
    InstanceStatus,
    OpenedInstance,
    Receipt,
    json_list,
    json_response,
    path_of,
)
from onegood_api.routes.bodies import read_problem, read_updates
from onegood_api.routes.parameters import (
    Cursor,
    IdempotencyKey,
    IfVersion,
    InstanceInPath,
    PageSize,
    TheService,
    Version,
    Wait,
)
from onegood_api.service import Service
from onegood_store.keys import SubjectRef

router = APIRouter(prefix="/v1/instances", tags=["instances"])

_THREAD_STATE_BYTES = 2_000_000  # reading a larger state would hold up other requests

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
) -> OpenedInstance:
    """Opens an instance and has its problem solved. 409 if the name is in use for another."""
    problem, notes = await read_problem(request, service, parsing.problem, False)
    record, is_new = await run_in_threadpool(
        service.intake.open_instance, instance, problem, request_id()
    )
    log.info("instance_accepted", instance=instance.name, new=is_new)
    record = await service.watcher.settled(record, wait)
    response.headers["Location"] = path_of(instance)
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
    service: TheService, instance: InstanceInPath, wait: Wait = 0
) -> InstanceStatus:
    """Returns the instance's status.

    With `wait`, it answers once every update that was accepted before this request has its entry.
    """
    return InstanceStatus.of(await service.watcher.status(instance, wait))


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
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Accepts one update or a list, and returns the `seq` that each one's entry will have.

    A list is accepted whole or not at all. Each update is then applied or rejected by itself. If
    that is done within `wait`, the answer holds the entries too.

    The body may be a CloudEvent, structured or binary. Its `source` and `id` are then the key.
    """
    updates = await read_updates(request, service, idempotency_key)
    most_pending = service.settings.max_pending
    # This comes before the updates are stored, since a worker may commit them at once.
    change = service.watcher.next_change(instance.slug)
    record, seqs = await run_in_threadpool(
        service.intake.append, instance, updates, if_version, most_pending, request_id()
    )
    log.info("updates_accepted", instance=instance.name, first_seq=seqs.start, count=len(seqs))
    # The answer is put together as text, so that entries go out as stored, and are never parsed.
    receipt = f'"seqs":{dumps(list(seqs))}'
    if wait and (entries := await service.watcher.entries(record, seqs, change, wait)) is not None:
        return json_response(f'{{{receipt},"entries":{json_list(entries)}}}')
    return json_response(f"{{{receipt}}}", 202)


@router.get("/{name}/allocation", response_model=Result)
async def get_allocation(
    request: Request,
    service: TheService,
    instance: InstanceInPath,
    version: Version = None,
    format: ResultFormat = "json",
    wait: Wait = 0,
) -> Response:
    """Returns the allocation, at the latest version or at a past one."""
    result = await _read_state(request, service, instance, version, wait, Ledger.result)
    return await result_response(request, service, instance, result, format)


@router.get("/{name}/problem", response_model=Problem)
async def get_problem(
    request: Request,
    service: TheService,
    instance: InstanceInPath,
    version: Version = None,
    wait: Wait = 0,
) -> Response:
    """Returns the first problem, with every applied update written into it."""
    return json_response(await _read_state(request, service, instance, version, wait, problem_of))


@router.delete("/{name}", status_code=204)
def delete_instance(service: TheService, instance: InstanceInPath) -> None:
    """Removes the instance, with its log and any pending updates."""
    service.intake.delete(instance)
    log.info("instance_deleted", instance=instance.name)


async def _read_state(
    request: Request,
    service: Service,
    instance: SubjectRef,
    version: int | None,
    wait: float,
    extract: Extract,
) -> bytes:
    """Returns what `extract` takes from the instance's state at `version`, as JSON."""
    record = await service.watcher.status(instance, wait)
    record.require_allocation(version)
    if record.state_bytes <= _THREAD_STATE_BYTES:
        return await run_in_threadpool(service.ledgers.read, record, version, extract)
    url, megabytes = service.settings.redis_url, service.settings.cache_megabytes
    return await service.side_work.in_kept_process(
        request, read_in_side_process, url, megabytes, record, version, extract
    )
