"""What a user of the page does and sees."""

import json
import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.support.http import open_instance
from tests.support.problems import agent


def courses():
    """A new seat in algo goes to Ana, who passes logic to Ben."""
    return {
        "goods": [{"id": "algo", "copies": 0}, {"id": "logic"}, {"id": "poetry"}],
        "agents": [
            agent("ana", ["algo", "logic"], limit=1),
            agent("ben", ["logic", "poetry"], per_good=1),
        ],
    }


def visit(page, path="", **fields):
    """Goes to the start, or to the view of the job or the instance at `path`."""
    if path:
        _, _, kind, name = path.split("/")
        fields = {kind.removesuffix("s"): name, **fields}
    page.goto(f"{page.address}/#{urlencode(fields)}")


def watch_instance(page, http, problem):
    path = open_instance(http, problem)
    visit(page, path)
    expect(badge(page)).to_have_text("live")
    return path


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def badge(page):
    return page.locator(".title .badge")


def sentence(page):
    return page.locator(".stage .sentence")


def alert(scope):
    return scope.locator("[role=alert]:not(:empty)")


def dialog(page):
    return page.get_by_role("dialog").last


def agent_rows(page):
    return page.locator(".agents .rows .row")


def table(page):
    """Each agent in sight, with its weight, its utility and the goods in its bundle."""
    rows = agent_rows(page).evaluate_all(
        """rows => rows.map(row => [
            [...row.children].map(cell => cell.textContent),
            [...row.querySelectorAll(".good")].map(good => good.textContent),
        ])"""
    )
    return [(cells[0], cells[1], int(cells[2]), goods) for cells, goods in rows]


def expect_version(page, version, latest=None):
    text = f"Version {version:,} of {latest:,}" if latest else f"Version {version:,}, the latest"
    expect(page.locator(".stage h2")).to_have_text(text)


def begin_change(page, title):
    button(page, "Make a change").click()
    dialog(page).get_by_label("What changes?").select_option(label=title)
    return dialog(page)


def preview(form):
    button(form, "Preview").click()
    return form.locator(".preview .sentence")


def upload(page, files):
    """`files` has each one's content by its name: bytes, text, or data to write as JSON."""

    def content(given):
        text = json.dumps(given) if isinstance(given, dict) else given
        return text.encode() if isinstance(text, str) else text

    page.locator("input[type=file]").set_input_files(
        [
            {"name": name, "mimeType": "application/octet-stream", "buffer": content(given)}
            for name, given in files.items()
        ]
    )


def path_shown(page):
    """The API's path for what the page has gone to."""
    page.wait_for_url(re.compile("#(job|instance)="))
    kind, name = re.search("#(job|instance)=([^&]*)", page.url).groups()
    return f"/v1/{kind}s/{name}"
