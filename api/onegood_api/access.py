"""Who may use the API: holders of a key or, where no keys are set, programs on this machine."""

import hashlib
import hmac
import ipaddress
import re
from urllib.parse import urlsplit

from fastapi import Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from onegood_api.errors import problem
from onegood_store.settings import Settings

_OPEN_PATHS = ("/", "/healthz", "/readyz")
_READS = ("GET", "HEAD", "OPTIONS")
_POSTS_THAT_READ = re.compile(r"/v1/verify|/v1/instances/[^/]+/preview")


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
        if scope["type"] == "http" and scope["path"] not in _OPEN_PATHS:
            refusal = self._check(Headers(scope=scope), scope["method"], scope["path"])
        await (refusal or self._app)(scope, receive, send)

    def _check_key(self, headers: Headers, method: str, path: str) -> Response | None:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        offered = _digest(key.encode("latin-1").strip() if scheme.lower() == "bearer" else b"")
        if _is_among(offered, self._writers):
            return None
        if _is_among(offered, self._readers):
            reads = method in _READS or (method == "POST" and _POSTS_THAT_READ.fullmatch(path))
            return None if reads else problem(403, "this key may only read")
        detail = "send a valid key as Authorization: Bearer KEY"
        return problem(401, detail, {"WWW-Authenticate": "Bearer"})


def _check_local(headers: Headers, method: str, path: str) -> Response | None:
    """A web page can make a browser call loopback, under its own name or from its own origin."""
    host = headers.get("host", "localhost")
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        return problem(403, "without ONEGOOD_API_KEYS, the Host must be localhost or a loopback IP")
    if method not in _READS and headers.get("origin", f"http://{host}") != f"http://{host}":
        return problem(403, "without ONEGOOD_API_KEYS, pages of other origins may not write")
    return None


def _digests(keys: str) -> list[bytes]:
    return [_digest(key.strip().encode()) for key in keys.split(",") if key.strip()]


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()  # of one length, so that a comparison's time tells nothing


def _is_among(offered: bytes, known: list[bytes]) -> bool:
    return sum(hmac.compare_digest(offered, key) for key in known) > 0
