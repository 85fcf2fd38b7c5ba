"""Reads ONEGOOD_WEBHOOK_ALLOW: the hosts and networks that webhooks may reach though not public."""

import re
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import NamedTuple

from onegood._internal import quote

_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}")
_NUMBER = re.compile(r"[0-9]+|0x[0-9a-f]*")


class Allowlist(NamedTuple):
    names: frozenset[str]
    networks: tuple[IPv4Network | IPv6Network, ...]

    @classmethod
    def parse(cls, text: str) -> "Allowlist":
        """Reads a comma-separated list. Raises `ValueError` for an item that could never match."""
        names, networks = set(), []
        for item in filter(None, map(str.strip, text.split(","))):
            if name := host_name(item):
                names.add(name)
                continue
            try:
                networks.append(_network(item))
            except ValueError:
                raise ValueError(
                    f"{quote(item)} is not a host name, an address or a network such as "
                    "10.0.0.0/8; leave out any scheme, port or wildcard"
                ) from None
        return cls(frozenset(names), tuple(networks))


def _network(text: str) -> IPv4Network | IPv6Network:
    network = ip_network(text.removeprefix("[").removesuffix("]"), strict=False)
    # The guard compares an IPv4-mapped address in its IPv4 form, so the network needs that form.
    if isinstance(network, IPv6Network) and (start := network.network_address.ipv4_mapped):
        return IPv4Network((start, network.prefixlen - 96))
    return network


def host_name(host: str) -> str | None:
    """Returns `host` in lower case with no final dot, or `None` if it is not a name.

    A host that ends in a number, such as `0x7f.1`, is not a name: resolvers read it as an address.
    """
    name = host.lower().removesuffix(".")
    is_name = _NAME.fullmatch(name) and not _NUMBER.fullmatch(name.rpartition(".")[2])
    return name if is_name else None
