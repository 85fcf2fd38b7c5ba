"""Who may use the API: holders of a key or, where no keys are set, programs on this machine."""

import hashlib
import hmac
import ipaddress
import re
from urllib.parse import urlsplit

from fastapi import Request, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from onegood_api.responses.errors import error_response
from onegood_store.settings import Settings

_OPEN_PATHS = re.compile(r"/|/docs|/static/.*|/healthz|/readyz")
_READS = ("GET", "HEAD", "OPTIONS")
_POSTS_THAT_READ = re.compile(r"/v1/verify|/v1/convert|/v1/instances/[^/]+/preview")


def has_keys(settings: Settings) -> bool:
    return bool(_digests(settings.api_keys) or _digests(settings.read_keys))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class AccessControl:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._writers = _digests(settings.api_keys)
        self._readers = _digests(settings.read_keys)
        self._check = self._check_key if has_keys(settings) else _check_local

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http" and not _OPEN_PATHS.fullmatch(scope["path"]):
            refusal = self._check(Request(scope))
        await (refusal or self._app)(scope, receive, send)

    def _check_key(self, request: Request) -> Response | None:
        """Returns the refusal, unless the request has a key that allows what it asks."""
        method, path = request.method, request.scope["path"]
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        offered = _digest(key.encode("latin-1").strip() if scheme.lower() == "bearer" else b"")
        if _is_among(offered, self._writers):
            request.state.may_write = True
            return None
        if _is_among(offered, self._readers):
            reads = method in _READS or (method == "POST" and _POSTS_THAT_READ.fullmatch(path))
            return None if reads else error_response(403, "this key may only read")
        detail = "send a valid key as Authorization: Bearer KEY"
        return error_response(401, detail, {"WWW-Authenticate": "Bearer"})


def _check_local(request: Request) -> Response | None:
    """Returns the refusal, unless the request is one that a foreign web page could not send.

    Such a page can make a browser call loopback, either under the page's own host name (by DNS
    rebinding) or from the page's own origin.
    """
    host = request.headers.get("host", "localhost")
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        return error_response(
            403, "without ONEGOOD_API_KEYS, the Host must be localhost or a loopback IP"
        )
    # The scheme is https where a proxy on this machine says so, in X-Forwarded-Proto.
    own_origins = (None, f"http://{host}", f"{request.scope['scheme']}://{host}")
    if request.method not in _READS and request.headers.get("origin") not in own_origins:
        return error_response(403, "without ONEGOOD_API_KEYS, pages of other origins may not write")
    return None


def _digests(keys: str) -> list[bytes]:
    return [_digest(key.strip().encode()) for key in keys.split(",") if key.strip()]


def _digest(key: bytes) -> bytes:
    """Hashes a key, so that all have one length and a comparison's time tells nothing of them."""
    return hashlib.sha256(key).digest()


def _is_among(offered: bytes, known: list[bytes]) -> bool:
    # Unlike `any`, `sum` compares with every key, so the time does not tell which one matched.
    return sum(hmac.compare_digest(offered, key) for key in known) > 0
