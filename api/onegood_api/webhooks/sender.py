"""Posts to one receiver, at an address that the guard has passed."""

import asyncio
import os
import socket
import ssl
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from functools import cache

import httpx

from onegood._internal import __version__
from onegood_api.webhooks.guard import Address, Forbidden, Guard

_MOST_REPLY_BYTES = 64 * 1024
_REPLY_BODY_SECONDS = 0.5
_MOST_ADDRESSES = 4
_PIECE_BYTES = 64 * 1024


class Undelivered(Exception):
    """A post failed. Read keys see the message, so it quotes no URL's path and no reply."""

    def __init__(self, cause: str, asked_seconds: float = 0, is_gone: bool = False) -> None:
        super().__init__(cause)
        self.asked_seconds = asked_seconds
        self.is_gone = is_gone


@cache
def default_trust() -> ssl.SSLContext:
    return httpx.create_ssl_context()  # certifi's authorities, or those in SSL_CERT_FILE


class Sender:
    """Looks the host up once, and keeps the connection between posts."""

    def __init__(self, url: str, guard: Guard, limit_seconds: float, trust: ssl.SSLContext) -> None:
        self._url = httpx.URL(url)
        self._guard = guard
        self._limit_seconds = limit_seconds
        self._addresses: list[Address] = []
        # Unlike a client, a transport knows no proxies, redirects or cookies, and logs no URL.
        self._transport = httpx.AsyncHTTPTransport(verify=trust)

    async def aclose(self) -> None:
        await self._transport.aclose()

    async def post(self, body: bytes, headers: Mapping[str, str]) -> None:
        """Posts one event. Raises `Undelivered` unless the receiver answers 2xx in time."""
        try:
            async with asyncio.timeout(self._limit_seconds):
                reply = await self._reply_to(body, headers)
        except (TimeoutError, httpx.TimeoutException):
            limit = f"{self._limit_seconds:g} s (ONEGOOD_WEBHOOK_LIMIT_SECONDS)"
            raise Undelivered(f"no answer within {limit}") from None
        except (Forbidden, OSError, httpx.TransportError) as error:
            raise Undelivered(_cause(error)) from None
        await _discard_body(reply)
        if not reply.is_success:
            status = f"{reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}"
            note = "; redirects are not followed" if reply.is_redirect else ""
            raise Undelivered(
                f"the receiver answered {status.strip()}{note}",
                _seconds_asked(reply.headers.get("retry-after", "")),
                is_gone=reply.status_code == httpx.codes.GONE,
            )

    async def _reply_to(self, body: bytes, headers: Mapping[str, str]) -> httpx.Response:
        """Sends the request to the first of the host's addresses that takes a connection."""
        if not self._addresses:
            self._addresses = (await self._guard.addresses(self._url))[:_MOST_ADDRESSES]
        while True:
            try:
                return await self._transport.handle_async_request(self._request(body, headers))
            except (httpx.ConnectError, httpx.ConnectTimeout):
                del self._addresses[0]
                if not self._addresses:
                    raise

    def _request(self, body: bytes, headers: Mapping[str, str]) -> httpx.Request:
        return httpx.Request(
            "POST",
            self._url.copy_with(host=str(self._addresses[0])),
            content=_in_pieces(body),
            headers={
                "host": self._url.netloc.decode(),
                "content-length": str(len(body)),
                "user-agent": f"onegood/{__version__}",
                **headers,
            },
            extensions={
                "sni_hostname": self._url.raw_host.decode().removesuffix("."),
                "timeout": {"connect": self._limit_seconds / len(self._addresses)},
            },
        )


async def _in_pieces(body: bytes) -> AsyncIterator[bytes]:
    """Yields the body in pieces, since a connection copies whatever it has not yet sent."""
    for start in range(0, len(body), _PIECE_BYTES):
        yield body[start : start + _PIECE_BYTES]


async def _discard_body(reply: httpx.Response) -> None:
    """Reads a short reply's body and ignores it, so that the connection can be used again."""
    try:
        with suppress(OSError, httpx.TransportError):
            async with asyncio.timeout(_REPLY_BODY_SECONDS):
                async for _ in reply.aiter_raw():
                    if reply.num_bytes_downloaded > _MOST_REPLY_BYTES:
                        break
    finally:
        await reply.aclose()


def _seconds_asked(retry_after: str) -> float:
    """Returns the wait that a Retry-After header asks for, or 0 if it cannot be read."""
    if retry_after.isascii() and retry_after.isdigit():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(retry_after):
            return mktime_tz(date) - time.time()
    return 0


def _cause(error: BaseException) -> str:
    """Returns a short reason for a failed post, from the errors that led to `error`."""
    link: BaseException | None = error
    while link:
        match link:
            case Forbidden():
                return str(link)
            case socket.gaierror():
                return f"cannot look up the host ({link.strerror})"
            case ssl.SSLCertVerificationError():
                return f"its certificate is not valid ({link.verify_message.rstrip('.')})"
            case ssl.SSLError(reason=str(reason)):
                return f"TLS failed ({reason})"
            case OSError(errno=int(number)) if not isinstance(link, ssl.SSLError):
                return f"the connection failed ({os.strerror(number)})"
        link = link.__cause__ or link.__context__
    return "the connection ended without an HTTP answer"
