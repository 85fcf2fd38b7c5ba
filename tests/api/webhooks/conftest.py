from urllib.parse import quote

import pytest

from tests.support.processes import serving
from tests.support.receiver import Receiver


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A service that may post to 127.0.0.1, and whose `http` has the key to write."""
    settings = {
        "webhook_allow": "127.0.0.1",
        "webhook_limit_seconds": 300,
        "max_webhooks": 20,
        "api_keys": "writer",
        "read_keys": "reader",
        "log_level": "debug",
    }
    with serving(tmp_path_factory.mktemp("webhooks"), "--workers", 1, **settings) as server:
        server.http.headers["authorization"] = "Bearer writer"
        yield server
    assert "Traceback" not in server.output()


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def http(server, receiver):
    """Removes what the test made, before its receiver's port can pass to another."""
    yield server.http
    for kind, field in [("instances", "name"), ("jobs", "id")]:
        for item in server.http.get(f"/v1/{kind}").json()[kind]:
            server.http.delete(f"/v1/{kind}/{quote(item[field], safe='')}")
