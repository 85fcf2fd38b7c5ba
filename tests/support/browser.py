"""A page in a real, headless Chromium. Import the `page` fixture, or use `browsing`."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.processes import required

_PATIENCE_MS = 60_000  # only keeps a failure from hanging
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def browsing():
    """A page that can reach only 127.0.0.1. `page.requests` lists what it asked for.

    Fails at the end if a script threw, broke the page's policy, or asked for another host.
    Playwright runs an event loop in this thread meanwhile, so `asyncio.run` cannot.
    """
    program = shutil.which(required("chromium"))
    expect.set_options(timeout=_PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=_FLAGS) as browser,
    ):
        page = browser.new_page()
        page.set_default_timeout(_PATIENCE_MS)
        page.requests, errors, messages = [], [], []
        page.on("request", lambda request: page.requests.append(request))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: messages.append(message.text))
        yield page
        assert errors == []
        assert [text for text in messages if "Content Security Policy" in text] == []
        hosts = {urlsplit(request.url).hostname for request in page.requests}
        assert hosts <= {"127.0.0.1", None}


@pytest.fixture
def page():
    with browsing() as page:
        yield page
