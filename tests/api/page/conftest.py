import pytest

from tests.support.browser import watching
from tests.support.processes import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("page"), "--workers", 1) as server:
        yield server
    assert "Traceback" not in server.output()


@pytest.fixture
def page(browser, server):
    with watching(browser, server.address()) as page:
        yield page
