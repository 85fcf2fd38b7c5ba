import pytest

from tests.support.processes import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `onegood serve`, for the tests that leave it running."""
    with serving(tmp_path_factory.mktemp("shared")) as server:
        yield server
    assert "Traceback" not in server.output()


@pytest.fixture
def http(server):
    return server.http
