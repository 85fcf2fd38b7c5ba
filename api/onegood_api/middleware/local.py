"""Who may use a service that has no keys: programs on this machine, and no web page but its own."""

import ipaddress
from functools import lru_cache
from urllib.parse import urlsplit

from fastapi import Request

from onegood._internal import quote
from onegood_api.middleware.proxies import forwarded_for, forwarded_hosts, origin_of
from onegood_store import addresses
from onegood_store.settings import Settings

_WAYS_OUT = (
    "Set ONEGOOD_API_KEYS or, if a proxy in front checks who may come in, "
    "ONEGOOD_PROXY_CHECKS_ACCESS=true."
)


@lru_cache(maxsize=16)  # each request asks, mostly about the same host
def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


class LocalOnly:
    """Tells why a request is refused.

    A request from elsewhere can reach loopback in two ways. A proxy on this machine passes it on.
    Or a web page has a browser send it, either under the page's own host name (by DNS rebinding) or
    from the page's own origin.
    """

    def __init__(self, settings: Settings) -> None:
        public = urlsplit(settings.public_url)
        self._proxy_checks = settings.proxy_checks_access
        self._public_host = public.hostname
        self._origins = {origin for origin in settings.cors_origins.split(",") if origin}
        if public.hostname:
            self._origins.add(addresses.origins(f"{public.scheme}://{public.netloc}"))

    def objection(self, request: Request) -> str | None:
        return self._objection_to_sender(request) or self._objection_to_page(request)

    def _objection_to_sender(self, request: Request) -> str | None:
        host = _without_port(request.headers.get("host", "localhost"))
        if self._proxy_checks:
            if self._public_host in (None, host) or is_loopback(host):
                return None
            return "without ONEGOOD_API_KEYS, the Host must be that of ONEGOOD_PUBLIC_URL"
        for named in (*forwarded_for(request.headers), *forwarded_hosts(request.headers)):
            if not (is_loopback(named) or is_loopback(_without_port(named))):
                return (
                    f"this request was forwarded for {quote(named)}, and with no keys only this "
                    f"machine may use the service. {_WAYS_OUT}"
                )
        if not is_loopback(host):
            return f"with no keys, the Host must be localhost or a loopback IP. {_WAYS_OUT}"
        return None

    def _objection_to_page(self, request: Request) -> str | None:
        headers = request.headers
        if request.method in ("GET", "HEAD", "OPTIONS") or "origin" not in headers:
            return None
        own = (f"http://{headers.get('host')}", origin_of(request), *self._origins)
        # A proxy may have changed the Host. The browser knows better, and no page can forge that.
        if headers["origin"] in own or headers.get("sec-fetch-site") == "same-origin":
            return None
        return (
            "without ONEGOOD_API_KEYS, pages of other origins may not write, unless they are in "
            "ONEGOOD_CORS_ORIGINS"
        )


@lru_cache(maxsize=16)
def _without_port(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
