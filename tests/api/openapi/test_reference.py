"""The page at /docs, in a browser."""

import json

import pytest
from playwright.sync_api import expect

from tests.api.openapi.tour import TABLE
from tests.support.browser import watching
from tests.support.http import refusal
from tests.support.processes import Process


@pytest.fixture
def page(browser, server):
    with watching(browser, server.address()) as page:
        page.expected_failures.append(401)  # how the page learns that it needs a key
        yield page


def sign_in(page, key):
    page.get_by_label("API key").fill(key)
    page.get_by_role("button", name="Open").click()


def trying(page, operation):
    block = page.locator(f".opblock[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    block.get_by_role("button", name="Try it out").click()
    return block


def executed(block, status):
    block.get_by_role("button", name="Execute").click()
    answer = block.locator(".live-responses-table tbody")
    expect(answer.locator(".response-col_status")).to_have_text(str(status))
    return json.loads(answer.locator(".highlight-code pre").inner_text())


def test_it_asks_for_the_key_and_then_calls_with_it(server, page):
    page.goto(f"{server.address()}/docs")
    sign_in(page, "wrong")
    expect(page.get_by_role("alert")).to_have_text("The server does not know this key.")
    sign_in(page, "writer")
    assert executed(trying(page, "open_instance"), 202)["name"] == "spring"
    assert executed(trying(page, "send_updates"), 202) == {"seqs": [2]}
    expect(page.get_by_text("A job has ended")).to_be_visible()

    assert not any("writer" in request.url for request in page.requests)
    assert page.evaluate("localStorage.length + sessionStorage.length + document.cookie") == "0"


def test_a_table_can_be_tried(server, page):
    page.goto(f"{server.address()}/docs")
    sign_in(page, "reader")
    block = trying(page, "convert")
    block.get_by_label("Request content type").select_option("multipart/form-data")
    table = {"name": "wants.csv", "mimeType": "text/csv", "buffer": TABLE["wants"].encode()}
    block.locator("[data-property-name=wants] input[type=file]").set_input_files(table)
    assert [agent["id"] for agent in executed(block, 200)["problem"]["agents"]] == ["ana", "ben"]


def test_without_keys_it_opens_at_once(server, browser, tmp_path):
    arguments = "api", "--port", 0, "--redis-url", f"unix://{server.socket}"
    with Process(tmp_path / "api.log", *arguments) as api, watching(browser, api.address()) as page:
        page.goto(f"{api.address()}/docs")
        assert executed(trying(page, "list_jobs"), 200) == {"jobs": [], "next": None}
        expect(page.get_by_label("API key")).to_have_count(0)


@pytest.mark.parametrize("name", ["page.html", "..%2F..%2Fapp.py", "redoc.standalone.js"])
def test_only_its_own_files_are_served(server, name):
    assert "there is no route" in refusal(server.http.get(f"/static/docs/{name}"), 404)
