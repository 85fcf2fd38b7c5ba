"""Gives each request an id, adds the headers that all answers have, and logs the answer."""

import asyncio
import re
import time
import uuid

import structlog
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from onegood_store.links import TOKEN_START

_USABLE_ID = re.compile(r"[A-Za-z0-9._:=/+-]{1,128}")
# A slip such as `&` for `?`, or a mail program that escapes `#`, puts a secret in the path.
_SECRET = re.compile(f"(?<=access_token)(=|%3[Dd]).*|(?<={TOKEN_START})[0-9a-f]{{17}}.*")
_PROBES = ("/healthz", "/readyz")

log = structlog.get_logger()


class RequestScope:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # Routes match the path as sent, so that an encoded slash stays part of a name.
        scope["path"] = scope["raw_path"].decode("latin-1")
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _USABLE_ID.fullmatch(offered) else uuid.uuid4().hex
        structlog.contextvars.clear_contextvars()
        structlog.contextvars.bind_contextvars(request_id=request_id)
        started = time.monotonic()

        async def send_with_id(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["x-request-id"] = request_id
                headers["x-content-type-options"] = "nosniff"  # answers hold users' text
                headers["x-frame-options"] = "SAMEORIGIN"  # or a page could steer a user's clicks
                # It is logged just after it is sent, so that the client need not wait for that.
                seconds = time.monotonic() - started
                asyncio.get_running_loop().call_soon(_log_answer, scope, message["status"], seconds)
            await send(message)

        return await self._app(scope, receive, send_with_id)


def _log_answer(scope: Scope, status: int, seconds: float) -> None:
    (log.debug if scope["path"] in _PROBES else log.info)(
        "request_answered",
        method=scope["method"],
        path=_SECRET.sub("...", scope["path"]),
        status=status,
        ms=round(1000 * seconds, 1),
    )


def request_id() -> str:
    """Returns the id of the request in hand. It is stored with the work, for the worker's log."""
    return str(structlog.contextvars.get_contextvars()["request_id"])
