"""Which URLs are admitted. The guard opens no socket, and its resolver here is a stand-in."""

import asyncio
import socket

import pytest

from onegood import InvalidInput
from onegood_api.webhooks.guard import Guard, origin_of
from onegood_store.allowlist import Allowlist

PUBLIC = ["8.8.8.8", "2606:4700::1", "::ffff:8.8.8.8", "64:ff9b::808:808", "2002:808:808::1"]
NOT_PUBLIC = [
    *["0.0.0.0", "0.1.2.3", "127.0.0.1", "127.255.0.9", "10.1.2.3", "172.31.0.1", "192.168.1.1"],
    *["169.254.169.254", "100.100.100.200", "168.63.129.16", "192.0.0.192", "192.88.99.1"],
    *["198.18.0.1", "203.0.113.1", "224.0.0.1", "240.0.0.1", "255.255.255.255"],
    *["::", "::1", "fe80::1", "fec0::1", "fd00:ec2::254", "ff0e::1", "2001:db8::1", "3fff::1"],
    *["::ffff:127.0.0.1", "::ffff:a9fe:a9fe", "::10.0.0.1", "::ffff:0:10.0.0.1"],
    *["64:ff9b::10.0.0.1", "64:ff9b:1::8.8.8.8", "2002:7f00:1::", "2001:0:808:808::80ff:fffe"],
]


def admit(url, allow="", found=None):
    async def resolve(name):
        assert found is not None, "this needs no lookup"
        if not found:
            raise socket.gaierror
        return found

    asyncio.run(Guard(allow, resolve).check_new_url(url))


def url_of(address):
    return f"http://[{address}]/" if ":" in address else f"http://{address}/"


@pytest.mark.parametrize("address", PUBLIC)
def test_a_public_address_is_admitted(address):
    admit(url_of(address))
    admit("https://hooks.test/", found=[address])


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_any_other_is_refused_unless_it_is_listed(address):
    with pytest.raises(InvalidInput, match="is not a public address, and ONEGOOD_WEBHOOK_ALLOW"):
        admit(url_of(address))
    with pytest.raises(InvalidInput, match=r'^url: "hooks\.test" has no public address'):
        admit("https://hooks.test/", "other.test", [address])
    admit(url_of(address), address)
    admit("https://hooks.test/", "other.test, HOOKS.test.", [address])


def test_a_network_lists_its_addresses_and_no_gateway_to_them():
    admit("http://10.1.2.3/", "10.1.0.0/16")
    admit("http://[::ffff:10.1.2.3]/", "10.1.0.0/16")
    admit("http://[fd00::5]/", "fd00::/8")
    for address in ["10.2.0.1", "64:ff9b::10.1.2.3", "2002:a01:203::"]:
        with pytest.raises(InvalidInput, match="not a public address"):
            admit(url_of(address), "10.1.0.0/16")


def test_a_listed_name_does_not_cover_others_that_hold_it():
    for name in ["a.hooks.test", "hooks.test.other.test", "xhooks.test"]:
        with pytest.raises(InvalidInput, match="no public address"):
            admit(f"http://{name}/", "hooks.test", ["10.0.0.1"])


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.", "app.localhost"])
def test_localhost_is_loopback_whatever_a_resolver_says(host):
    with pytest.raises(InvalidInput, match="no public address"):
        admit(f"http://{host}:8000/")
    admit(f"http://{host}:8000/", "127.0.0.1")


def test_other_scripts_dots_hide_no_address():
    with pytest.raises(InvalidInput, match=r'"127\.0\.0\.1" is not a public address'):
        admit("http://127\u30020\u30020\u30021/")


def test_a_name_that_has_no_address_yet_is_admitted():
    admit("https://bücher.test/é?token=1#part", found=[])


@pytest.mark.parametrize(
    "host",
    [
        *["2130706433", "0x7f000001", "0x7f.1", "0177.0.0.1", "127.1", "0", "127.0.0.1."],
        *["127.0.0.01", "\uff11\uff12\uff17.0.0.1", "%31%32%37.0.0.1"],
        *["[fe80::1%25lo]", "[::1", "a..b", "x" * 64, "xn--", "a:0", "a:65536", "a:-1", "a:b"],
        *["user:TOKEN@a", "a\\@b", "a b", "a\n", "a\0", "\ud800", "", "a/" + "b" * 2000],
    ],
    ids=lambda host: ascii(host)[:30],
)
def test_an_odd_host_is_refused_though_all_is_allowed(host):
    with pytest.raises(InvalidInput, match=r"^url: ") as refusal:
        admit(f"http://{host}/TOKEN", "0.0.0.0/0, ::/0")
    assert "TOKEN" not in str(refusal.value)


@pytest.mark.parametrize(
    "url", ["", "hooks.test/x", "//hooks.test", "ftp://hooks.test", "file:///x"]
)
def test_only_http_is_spoken(url):
    with pytest.raises(InvalidInput, match="must start with http:// or https://"):
        admit(url)


def test_an_origin_leaves_out_all_that_could_be_a_token():
    assert origin_of("https://[::1]:8443/a?b#c") == "https://[::1]:8443"


@pytest.mark.parametrize("item", ["http://a", "a:80", "*.a", "10.0.0.0/33", "127.1"])
def test_an_allowance_that_could_never_match_is_refused(item):
    with pytest.raises(ValueError, match="is not a host name, an address or a network"):
        Allowlist.parse(f"localhost,{item}")
