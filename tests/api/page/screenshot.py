"""Makes docs/page.png again: `python -m tests.api.page.screenshot`."""

import tempfile
from pathlib import Path

from tests.api.page.driving import button, expect_version, visit
from tests.support.browser import chromium, watching
from tests.support.processes import serving

PICTURE = Path(__file__).parents[3] / "docs" / "page.png"


def photograph(page, http):
    problem = http.get("/static/page/examples/courses.json").content
    http.put("/v1/instances/spring-term", content=problem).raise_for_status()
    page.set_viewport_size({"width": 1100, "height": 800})
    visit(page, "/v1/instances/spring-term")
    for name in ("Make a change", "Preview", "Apply"):
        button(page, name).click()
    expect_version(page, 2)
    page.mouse.click(0, 0)  # takes the focus and the pointer off the buttons
    pictures = page.get_by_role("region", name="Who has how much").bounding_box()
    height = pictures["y"] + pictures["height"] + 15
    page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": 1100, "height": height})


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as server,
        chromium() as browser,
        watching(browser, server.address()) as page,
    ):
        photograph(page, server.http)
