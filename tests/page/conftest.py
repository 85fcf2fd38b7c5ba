import pytest

from tests.support.browser import chromium, watching
from tests.support.processes import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("page"), "--workers", 1) as server:
        yield server
    assert "Traceback" not in server.output()


@pytest.fixture
def http(server):
    return server.http


@pytest.fixture(scope="module")
def browser():
    """Not for the session: while it lives, no other test in this process could run asyncio."""
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    with watching(browser, server.address()) as page:
        yield page
