"""One request to the service, tried until it has an answer that settles it."""

import ipaddress
import json
import os
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import httpx

from onegood import InvalidInput, __version__
from onegood._base.errors import printable, quote
from onegood.client._encoding import header
from onegood.client._errors import (
    Conflict,
    Invalid,
    NotFound,
    Refused,
    ServiceError,
    Unavailable,
    Unconfirmed,
)
from onegood.client._patience import Patience
from onegood.client._steps import Send, Steps

T = TypeVar("T")
E = TypeVar("E", bound=ServiceError)

_DEFAULT_URL = "http://127.0.0.1:8000"
_PASSING = (408, 429, 502, 503, 504)
_REFUSALS: dict[int, type[Refused]] = {404: NotFound, 409: Conflict, 413: Invalid, 422: Invalid}
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)


class Link:
    """Where the service is, and how long to keep trying it."""

    def __init__(self, url: str | None, key: str | None, patience: float) -> None:
        if url is None:
            address = _parsed(os.environ.get("ONEGOOD_URL") or _DEFAULT_URL, "ONEGOOD_URL")
        else:
            address = _parsed(url, "url")
        if not patience >= 0:
            raise InvalidInput(f"patience: must be 0 or more seconds, not {patience}")
        self.url = str(address).rstrip("/")
        self.is_local = _is_loopback(address.host)
        self.patience = patience
        self.headers = {"User-Agent": f"onegood/{__version__}"}
        source = "ONEGOOD_API_KEY" if key is None else "key"
        if key := (os.environ.get(source, "") if key is None else key).strip():
            self.headers["Authorization"] = f"Bearer {header(key, source)}"

    def get(self, target: str, shape: Callable[[Any], T]) -> Steps[T]:
        return self.parse((yield from self.read(Send("GET", target))), shape)

    def read(self, send: Send, patience: float | None = None) -> Steps[httpx.Response]:
        """The successful answer to a request that stores nothing."""
        tries = Patience(self.patience if patience is None else patience)
        while True:
            outcome = yield from _attempt(send)
            if isinstance(outcome, httpx.Response) and outcome.is_success:
                return outcome
            yield from self._bear(outcome, tries)

    def write(self, send: Send) -> Steps[httpx.Response]:
        """Likewise for one that stores, and that is harmless to repeat."""
        tries, in_doubt = Patience(self.patience), False
        while True:
            outcome = yield from _attempt(send)
            if isinstance(outcome, httpx.Response):
                is_gone = in_doubt and send.method == "DELETE" and outcome.status_code == 404
                if outcome.is_success or is_gone:
                    return outcome
                in_doubt |= outcome.is_server_error
            else:
                in_doubt |= not isinstance(outcome, _NEVER_SENT)
            try:
                yield from self._bear(outcome, tries)
            except ServiceError as error:
                # The service gives these having seen the key, so they speak for the earlier tries.
                if not in_doubt or error.status in (404, 409, 422):
                    raise
                key = send.headers.get("Idempotency-Key")
                raise unconfirmed(error, "The request may have been stored", key) from error

    def parse(self, response: httpx.Response, shape: Callable[[Any], T]) -> T:
        return self.parse_json(response.content, shape)

    def parse_json(self, text: bytes, shape: Callable[[Any], T]) -> T:
        try:
            return shape(json.loads(text))
        except (ValueError, LookupError, TypeError) as error:
            raise self.stranger() from error

    def stranger(self) -> ServiceError:
        return ServiceError(f"what answers at {self.url} does not speak as onegood does")

    def silent(self, error: httpx.RequestError) -> Unavailable:
        cause = "timed out" if isinstance(error, httpx.TimeoutException) else str(error)
        cause = printable(cause.rstrip(".") or "the connection was lost")
        trouble = Unavailable(f"no answer from {self.url}: {cause}")
        trouble.__cause__ = error
        return trouble

    def _bear(self, outcome: httpx.Response | httpx.RequestError, tries: Patience) -> Steps[None]:
        """Pauses if another try could help, and raises if not."""
        if isinstance(outcome, httpx.RequestError):
            if _is_distrust(outcome):
                raise self.silent(outcome)
            yield from tries.bear(self.silent(outcome))
        elif outcome.status_code in _PASSING:
            trouble = self._told(Unavailable, outcome)
            yield from tries.bear(trouble, outcome.headers.get("retry-after"))
        elif outcome.is_server_error:
            raise self._told(Unavailable, outcome)
        else:
            raise self._told(_REFUSALS.get(outcome.status_code, Refused), outcome)

    def _told(self, kind: type[E], response: httpx.Response) -> E:
        said = f"{self.url} answered {response.status_code} {response.reason_phrase}"
        if response.has_redirect_location:
            said += f", pointing to {quote(response.headers['location'])}"
        if response.headers.get("content-type", "").startswith("application/problem+json"):
            with suppress(ValueError, LookupError, TypeError):
                said = str(response.json()["detail"])
        request_id = response.headers.get("x-request-id")
        return kind(harmless(said), status=response.status_code, request_id=request_id)


def harmless(text: str) -> str:
    """The service's words, fit for a terminal whoever wrote them."""
    return "\n".join(map(printable, text.split("\n")))


def unconfirmed(cause: Exception, fate: str, key: str | None) -> Unconfirmed:
    advice = f"; it is safe to repeat with the idempotency key {key}" if key else ""
    error = Unconfirmed(f"{cause}. {fate}{advice}")
    error.idempotency_key = key
    if isinstance(cause, ServiceError):
        error.status, error.request_id = cause.status, cause.request_id
    return error


def _attempt(send: Send) -> Steps[httpx.Response | httpx.RequestError]:
    try:
        response: httpx.Response = yield send
    except httpx.RequestError as error:
        return error
    return response


def _is_distrust(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None


def _parsed(url: str, source: str) -> httpx.URL:
    """The message does not show it, since it may hold a password."""
    with suppress(httpx.InvalidURL, UnicodeError):
        address = httpx.URL(url)
        is_plain = not (address.userinfo or "?" in url or "#" in url)
        has_host = address.raw_host.decode().encode("idna") and (address.port or 0) < 2**16
        if address.scheme in ("http", "https") and has_host and is_plain:
            return address
    raise InvalidInput(f"{source}: must be like http://HOST:PORT, with no password or query")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
