import gc
import signal

import pytest

pytest.register_assert_rewrite("tests.support")

# A shell starts a background job with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """Puts the library's tests last. They never wait, so they keep the cores busy to the end."""
    items.sort(key=lambda item: item.nodeid.startswith("tests/library/"))


def pytest_collection_finish():
    """Keeps the collector from walking every test's imports again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="module")
def browser():
    """Not for the session: while it lives, no other test in this process could run asyncio."""
    from tests.support.browser import chromium  # only once its asserts are set to be rewritten

    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `onegood serve`, for the tests that leave it running. It is no fork, as most are."""
    from tests.support.processes import ONEGOOD, serving

    with serving(tmp_path_factory.mktemp("shared"), program=ONEGOOD) as server:
        yield server
    assert "Traceback" not in server.output()


@pytest.fixture
def http(server):
    return server.http
