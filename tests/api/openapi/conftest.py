import pytest

from tests.api.openapi.tour import touring


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with touring(tmp_path_factory.mktemp("openapi")) as server:
        yield server
    assert "Traceback" not in server.output()


@pytest.fixture(scope="module")
def document(server):
    return server.http.get("/openapi.json").json()
