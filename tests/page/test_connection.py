"""Keys, and a service that goes away."""

import signal

from playwright.sync_api import expect

from tests.page.driving import (
    alert,
    badge,
    begin_change,
    button,
    courses,
    dialog,
    expect_version,
    preview,
    visit,
    watch_instance,
    watching,
)
from tests.support.http import apply, open_instance
from tests.support.problems import add_copies
from tests.support.processes import StoreProcess, serving

WRITER, READER = "writer-3f9a1c77e2", "reader-81d0b6a45c"


def give_key(page, key):
    page.get_by_label("API key").fill(key)
    page.keyboard.press("Enter")


def test_a_key_is_asked_for_and_stays_out_of_urls(browser, tmp_path):
    with (
        serving(tmp_path, api_keys=WRITER, read_keys=READER) as server,
        watching(browser, server.address()) as page,
    ):
        page.expected_failures += [401, 403]
        server.http.headers["Authorization"] = f"Bearer {WRITER}"
        visit(page, open_instance(server.http, courses()))
        expect(dialog(page)).to_contain_text("This service needs a key")
        page.keyboard.press("Escape")
        expect(alert(page)).to_have_text("send a valid key as Authorization: Bearer KEY")
        button(page, "Try again").click()
        give_key(page, "wrong-ключ")
        expect(dialog(page)).to_contain_text("That key was refused")
        give_key(page, READER)
        expect(badge(page)).to_have_text("live")

        form = begin_change(page, "Add copies of a good")
        preview(form)
        button(form, "Apply").click()
        expect(alert(form)).to_have_text("this key may only read")
        page.keyboard.press("Escape")
        button(page, "Change key").click()
        give_key(page, WRITER)
        page.reload()
        preview(form := begin_change(page, "Add copies of a good"))
        button(form, "Apply").click()
        expect_version(page, 2)
        button(page, "Download").click()
        with page.expect_download() as download:
            button(page, "The log as JSON Lines").click()
        assert len(download.value.path().read_text().splitlines()) == 2
        urls = " ".join([page.url, *(request.url for request in page.requests)])
        assert WRITER not in urls
        assert READER not in urls


def test_it_reconnects_after_a_restart_and_misses_no_entry(browser, tmp_path):
    with (
        StoreProcess(tmp_path / "data") as store,
        serving(tmp_path, redis_url=store.url) as first,
        watching(browser, first.address()) as page,
    ):
        page.expected_failures += ["net::ERR_", 503]
        path = watch_instance(page, first.http, courses())
        apply(first.http, path, add_copies("algo"))
        expect_version(page, 2)
        first.stop(signal.SIGTERM)
        expect(badge(page)).to_have_text("reconnecting")
        expect(alert(page)).to_contain_text("Trying again")

        page.context.set_offline(True)  # so that the next entry is one that it was away for
        with serving(tmp_path, "--port", first.http.base_url.port, redis_url=store.url) as second:
            apply(second.http, path, add_copies("logic"))
            page.context.set_offline(False)
            expect(badge(page)).to_have_text("live")
            apply(second.http, path, add_copies("poetry"))
            versions = [f"Version {version}" for version in (4, 3, 2, 1)]
            expect(page.locator(".log .stamp .name")).to_have_text(versions)
            expect(alert(page)).to_have_count(0)
