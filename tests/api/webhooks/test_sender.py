"""One post, to receivers on loopback, through a stand-in resolver."""

import asyncio
import socket
import ssl
import time
from contextlib import aclosing
from email.utils import formatdate

import pytest
import trustme

from onegood_api.webhooks.guard import Guard, look_up
from onegood_api.webhooks.sender import Sender, Undelivered, default_trust
from tests.support.receiver import Receiver


@pytest.fixture(autouse=True)
def no_real_lookups(monkeypatch):
    def refuse(host, *_, **__):
        pytest.fail(f"{host} was looked up")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def post(url, allow="127.0.0.1", found=("127.0.0.1",), trust=None, limit=60, times=1):
    """Gives the names that were looked up."""
    names = []

    async def resolve(name):
        names.append(name)
        return found

    async def run():
        sender = Sender(url, Guard(allow, resolve), limit, trust or default_trust())
        async with aclosing(sender):
            for _ in range(times):
                await sender.post(b"{}", {})

    asyncio.run(run())
    return names


def failure(url, **options):
    with pytest.raises(Undelivered) as raised:
        post(url, **options)
    return raised.value


def named(receiver, scheme="http"):
    return f"{scheme}://hooks.test:{receiver.port}/a%2Fb?token=x%20y"


def test_it_connects_to_the_address_that_it_checked(receiver):
    assert post(named(receiver), times=3) == ["hooks.test"]
    sent = [(post.path, post.headers["host"]) for post in receiver.posts]
    assert sent == [("/a%2Fb?token=x%20y", f"hooks.test:{receiver.port}")] * 3


@pytest.mark.parametrize("address", ["127.0.0.1", "::ffff:127.0.0.1"])
def test_a_name_that_has_turned_private_is_not_reached(receiver, address):
    error = failure(named(receiver), allow="", found=[address])
    assert str(error).startswith('"hooks.test" has no public address')
    assert not receiver.posts


@pytest.fixture
def deaf(receiver):
    """An address at which the receiver's port is ours too, but refuses connections."""
    with socket.socket() as holder:
        try:
            holder.bind(("127.0.0.2", receiver.port))
        except OSError:
            pytest.skip("127.0.0.2 is not a loopback address here")
        yield "127.0.0.2"


def test_the_next_address_is_tried_only_if_it_is_allowed(receiver, deaf):
    error = failure(named(receiver), allow=deaf, found=[deaf, "127.0.0.1"])
    assert str(error) == "the connection failed (Connection refused)"
    assert not receiver.posts
    post(named(receiver), allow="127.0.0.0/8", found=[deaf, "127.0.0.1"])
    assert len(receiver.posts) == 1


@pytest.mark.parametrize("name", ["hooks.test", "other.test", "127.0.0.1"])
def test_tls_is_verified_against_the_name(name):
    authority = trustme.CA()
    tls, trust = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.issue_cert(name).configure_cert(tls)
    authority.configure_trust(trust)
    with Receiver(tls) as receiver:
        url = named(receiver, "https")
        assert "certificate is not valid (unable to get local issuer" in str(failure(url))
        if name == "hooks.test":
            post(url, trust=trust)
        else:
            assert "certificate is not valid (Hostname mismatch" in str(failure(url, trust=trust))
        assert len(receiver.posts) == (name == "hooks.test")


def test_neither_a_proxy_nor_a_redirect_is_followed(receiver, monkeypatch):
    with Receiver() as other:
        for variable in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
            monkeypatch.setenv(variable, f"http://127.0.0.1:{other.port}")
        for variable in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(variable, raising=False)
        receiver.status, receiver.headers = 307, {"location": other.url}
        assert str(failure(receiver.url)).endswith("Redirect; redirects are not followed")
        assert (len(receiver.posts), other.posts) == (1, [])


class Babbler(Receiver):
    """Answers with `start`, and then with `more` for as long as anyone reads."""

    def __init__(self, start, more, pause=0):
        super().__init__()
        self.start, self.more, self.pause = start, more, pause
        self.sent = 0

    def reply(self, handler, status):
        handler.wfile.write(self.start)
        while True:
            self.sent += handler.wfile.write(self.more)
            time.sleep(self.pause)


def test_the_limit_is_on_the_whole_wait_however_the_answer_drips():
    with Babbler(b"HTTP/1.1 200 OK\r\nx: ", b"y", pause=0.01) as receiver:
        error = failure(receiver.url, limit=0.2)
    assert str(error) == "no answer within 0.2 s (ONEGOOD_WEBHOOK_LIMIT_SECONDS)"


@pytest.mark.parametrize(
    ("more", "pause"), [(b"y" * 2**16, 0), (b"y", 0.01)], ids=["flood", "drip"]
)
def test_an_endless_body_is_left_unread(more, pause):
    with Babbler(b"HTTP/1.1 200 OK\r\n\r\n", more, pause) as receiver:
        post(receiver.url)
    assert receiver.sent < 2**25  # what the sockets' buffers may hold


@pytest.mark.parametrize("start", [b"HTTP/1.1 200 OK\r\nx: ", b"SECRET \x1b\r\n\r\n"])
def test_what_is_not_http_is_not_quoted(start):
    with Babbler(start, b"y" * 2**16) as receiver:
        assert str(failure(receiver.url)) == "the connection ended without an HTTP answer"


def test_retry_after_may_be_a_date_or_nonsense(receiver):
    receiver.status, receiver.headers = 503, {"retry-after": formatdate(time.time() + 900)}
    assert 800 < failure(receiver.url).asked_seconds <= 900
    for nonsense in ["soon", "-5", "nan", "²", f"1 Jan {10**30} 00:00:00 GMT"]:
        receiver.headers = {"retry-after": nonsense}
        assert failure(receiver.url).asked_seconds == 0


def test_the_systems_resolver_gives_addresses_or_its_reason(receiver, monkeypatch):
    def getaddrinfo(host, *_, **__):
        if host != "hooks.test":
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", ("127.0.0.1", 0))]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    assert asyncio.run(look_up("hooks.test")) == ["127.0.0.1"]
    sender = Sender("http://other.test/", Guard(""), 60, default_trust())
    with pytest.raises(Undelivered, match=r"^cannot look up the host \(Name or service not known"):
        asyncio.run(sender.post(b"{}", {}))
