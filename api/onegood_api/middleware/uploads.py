"""Bounds the memory of all the bodies that are on their way in, or wait to be parsed."""

import asyncio

from fastapi import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from onegood_store.errors import Busy

_FULL_BODIES = 4
_UNCOUNTED_BYTES = 2**20  # of each body, so that large ones never keep ordinary ones out
_SILENT_SECONDS = 60  # or a client that vanished would keep its part of the budget for ever


class UploadBudget:
    """Counts each body against one budget until its request ends, and raises `Busy` past that."""

    def __init__(self, app: ASGIApp, max_body_bytes: int) -> None:
        self._app = app
        self._bytes_left = _FULL_BODIES * max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = taken = 0
        is_whole = False

        async def receive_within_budget() -> Message:
            nonlocal received, taken, is_whole
            message = await (_in_time(receive) if taken and not is_whole else receive())
            is_whole = not message.get("more_body")
            received += len(message.get("body", b""))
            if (more := received - _UNCOUNTED_BYTES - taken) > 0:
                if more > self._bytes_left:
                    raise Busy(
                        f"other uploads fill this API's room for {_FULL_BODIES} bodies "
                        "of the largest size (ONEGOOD_MAX_BODY_BYTES)"
                    )
                self._bytes_left, taken = self._bytes_left - more, taken + more
            return message

        try:
            await self._app(scope, receive_within_budget, send)
        finally:
            self._bytes_left += taken


async def _in_time(receive: Receive) -> Message:
    try:
        async with asyncio.timeout(_SILENT_SECONDS):
            return await receive()
    except TimeoutError:
        detail = f"the body was cut short: none of it came for {_SILENT_SECONDS} seconds"
        raise HTTPException(400, detail, {"Connection": "close"}) from None
