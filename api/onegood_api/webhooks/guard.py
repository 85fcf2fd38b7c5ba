"""Decides where a webhook may go, so that a subscriber cannot reach into the service's network."""

import asyncio
import socket
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import anyio
import httpx

from onegood._internal import InvalidInput, quote
from onegood_store.allowlist import Allowlist, host_name

Address = IPv4Address | IPv6Address
Resolver = Callable[[str], Awaitable[Sequence[str]]]

LONGEST_URL = 2000

_FIRST_LOOKUP_SECONDS = 2
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# What `is_global` lets through, in some versions of Python or in all.
_NOT_PUBLIC = [
    ip_network("168.63.129.16/32"),  # Azure's host agent
    ip_network("192.0.0.0/24"),
    ip_network("192.88.99.0/24"),
    ip_network("224.0.0.0/4"),
    ip_network("2001::/23"),  # with Teredo
    ip_network("3fff::/20"),
]


class Forbidden(Exception):
    """A host has no address that a webhook may reach."""


async def look_up(name: str) -> list[str]:
    """Resolves a name in a thread of its own, so that names that hang hold up no others."""
    found = await anyio.to_thread.run_sync(
        lambda: socket.getaddrinfo(name, None, type=socket.SOCK_STREAM),
        abandon_on_cancel=True,
        limiter=anyio.CapacityLimiter(1),
    )
    return [str(place[0]) for *_, place in found]


class Guard:
    """Permits public addresses, and the hosts and networks in ONEGOOD_WEBHOOK_ALLOW."""

    def __init__(self, allow: str, resolve: Resolver = look_up) -> None:
        self._allowed = Allowlist.parse(allow)
        self._resolve = resolve

    async def check_new_url(self, text: str) -> None:
        """Refuses a URL that is bound to fail. A name that has no address yet is let through."""
        url = parse_url(text)
        try:
            with suppress(OSError):
                async with asyncio.timeout(_FIRST_LOOKUP_SECONDS):
                    await self.addresses(url)
        except Forbidden as error:
            raise InvalidInput(f"url: {error}") from None

    async def addresses(self, url: httpx.URL) -> list[Address]:
        """Returns the permitted addresses of the URL's host, or raises `Forbidden` if it has none.

        Connect to these and not to the name, since a second lookup could give other addresses.
        """
        host = url.raw_host.decode()
        name = host_name(host)
        found: Sequence[str]
        if name is None:
            found = [host]
        elif name.rpartition(".")[2] == "localhost":
            found = ["127.0.0.1", "::1"]
        else:
            found = await self._resolve(host)
        addresses = dict.fromkeys(_unmapped(ip_address(address)) for address in found)
        if permitted := [a for a in addresses if name in self._allowed.names or self._permits(a)]:
            return permitted
        fault = "has no public address" if name else "is not a public address"
        raise Forbidden(f"{quote(host)} {fault}, and ONEGOOD_WEBHOOK_ALLOW does not list it")

    def _permits(self, address: Address) -> bool:
        return _is_public(address) or any(address in network for network in self._allowed.networks)


def parse_url(text: str) -> httpx.URL:
    """Parses a webhook's URL. No error quotes more than the host, as the rest may hold a token."""
    if len(text) > LONGEST_URL:
        raise InvalidInput(f"url: is longer than {LONGEST_URL} characters")
    if not text.isprintable() or " " in text or "\\" in text:
        raise InvalidInput("url: spaces, backslashes and invisible characters must be %-encoded")
    try:
        url = httpx.URL(text)
        host = url.host and url.raw_host.decode()
    except (httpx.InvalidURL, ValueError):
        raise InvalidInput("url: its host or its port is not valid") from None
    if url.scheme not in ("http", "https") or not host:
        raise InvalidInput("url: must start with http:// or https://, and then a host")
    if url.userinfo:
        raise InvalidInput("url: may not hold a user or a password; check the signature instead")
    if url.port is not None and not 0 < url.port < 2**16:
        raise InvalidInput("url: its port must be from 1 to 65535")
    if not (host_name(host) or _is_plain_address(host)):
        raise InvalidInput(f"url: {quote(host)} is not a host name or an address in its usual form")
    return url


def origin_of(text: str) -> str:
    """Returns the scheme, host and port, which are all that the log or a read key may see."""
    url = httpx.URL(text)
    return f"{url.scheme}://{url.netloc.decode()}"


def _is_plain_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return "%" not in host  # a zone picks an interface


def _unmapped(address: Address) -> Address:
    return (isinstance(address, IPv6Address) and address.ipv4_mapped) or address


def _is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        # A gateway passes these on to the IPv4 address that they hold.
        if address in _NAT64:
            return _is_public(IPv4Address(address.packed[-4:]))
        if address.sixtofour is not None:
            return _is_public(address.sixtofour)
        if address not in _GLOBAL_UNICAST:
            return False
    return address.is_global and not any(address in network for network in _NOT_PUBLIC)
