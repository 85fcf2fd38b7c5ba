"""Routes for subscriptions. A job has the same ones as an instance."""

from typing import Annotated, Any

import structlog
from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from fastapi.concurrency import run_in_threadpool

from onegood._internal import loads, validated
from onegood_api.middleware.access import has_keys
from onegood_api.openapi import WEBHOOK_BODY
from onegood_api.responses.models import path_of
from onegood_api.routes.bodies import read_bytes
from onegood_api.routes.parameters import IdempotencyKey, InstanceInPath, JobInPath, TheService
from onegood_api.service import Service
from onegood_api.webhooks.guard import Guard, origin_of
from onegood_api.webhooks.models import NewWebhook, Webhook, WebhookList, WebhookRequest
from onegood_store.keys import Kind, SubjectRef
from onegood_store.webhooks import Webhooks

router = APIRouter(prefix="/v1", tags=["webhooks"])

_MOST_BODY_BYTES = 32_768  # room for the longest URL, however it is escaped

log = structlog.get_logger()


async def _webhooks(service: TheService) -> Webhooks:
    return service.store.webhooks


async def _sees_whole_urls(request: Request, service: TheService) -> bool:
    """A URL may hold a token, with which a reader could write to the receiver."""
    return not has_keys(service.settings) or getattr(request.state, "may_write", False)


TheWebhooks = Annotated[Webhooks, Depends(_webhooks)]
WholeUrls = Annotated[bool, Depends(_sees_whole_urls)]
Id = Annotated[str, Path(description="The subscription's `id`.")]


def _add_routes(kind: Kind, path: str, owner: Any) -> None:
    @router.post(path, name=f"add_{kind}_webhook", status_code=201, openapi_extra=WEBHOOK_BODY)
    async def add(
        request: Request,
        response: Response,
        service: TheService,
        webhooks: TheWebhooks,
        subject: owner,
        idempotency_key: IdempotencyKey = None,
    ) -> NewWebhook:
        """Keep the `secret`: no other route shows it. 409 past ONEGOOD_MAX_WEBHOOKS."""
        asked = await _admitted(request, service, subject)
        subscription, secret = await run_in_threadpool(
            webhooks.subscribe, subject, asked.url, asked.after, idempotency_key
        )
        _log("webhook_added", subject, subscription.id, origin=origin_of(asked.url))
        response.headers["Location"] = f"{path_of(subject)}/webhooks/{subscription.id}"
        response.headers["Cache-Control"] = "no-store"
        return NewWebhook(**vars(subscription), secret=secret)

    @router.get(path, name=f"list_{kind}_webhooks")
    def list_all(webhooks: TheWebhooks, subject: owner, whole: WholeUrls) -> WebhookList:
        """Oldest first."""
        return WebhookList(webhooks=[Webhook.of(found, whole) for found in webhooks.all(subject)])

    @router.get(path + "/{webhook}", name=f"get_{kind}_webhook")
    def get(webhooks: TheWebhooks, subject: owner, webhook: Id, whole: WholeUrls) -> Webhook:
        return Webhook.of(webhooks.one(subject, webhook), whole)

    @router.post(path + "/{webhook}/resume", name=f"resume_{kind}_webhook")
    def resume(webhooks: TheWebhooks, subject: owner, webhook: Id) -> Webhook:
        """Ends a pause, or a wait between attempts. Delivery goes on from where it stopped."""
        subscription = webhooks.resume(subject, webhook)
        _log("webhook_resumed", subject, webhook)
        return Webhook.of(subscription)

    @router.delete(path + "/{webhook}", name=f"delete_{kind}_webhook", status_code=204)
    def delete(webhooks: TheWebhooks, subject: owner, webhook: Id) -> None:
        """An event that is on its way may still arrive."""
        webhooks.unsubscribe(subject, webhook)
        _log("webhook_deleted", subject, webhook)


async def _admitted(request: Request, service: Service, subject: SubjectRef) -> WebhookRequest:
    try:
        body = await read_bytes(request, _MOST_BODY_BYTES)
    except HTTPException:  # whose message names the limit on other bodies
        raise HTTPException(
            413, f"a subscription's body may have {_MOST_BODY_BYTES} bytes"
        ) from None
    asked = validated(WebhookRequest.model_validate, loads(body))
    await run_in_threadpool(service.history.record, subject)  # no lookup for what does not exist
    await Guard(service.settings.webhook_allow).admit(asked.url)
    return asked


def _log(action: str, subject: SubjectRef, id: str, **more: str) -> None:
    log.info(action, **{str(subject.kind): subject.name}, webhook=id, **more)


_add_routes("instance", "/instances/{name}/webhooks", InstanceInPath)
_add_routes("job", "/jobs/{id}/webhooks", JobInPath)
