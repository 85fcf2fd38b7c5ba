"""Every `pycon` and `console` example in the manual prints what it shows. `...` is any text."""

import doctest
import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import ONEGOOD, environment, required, serving

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LENIENCY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(
        str(page), module_relative=False, optionflags=LENIENCY, encoding="utf-8"
    )
    assert attempted and not failed


@pages_with("console")
def test_shell_examples(page, tmp_path):
    required("curl")
    steps = re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M
    )
    script = "\nprintf '\\0'\n".join(command for command, _ in steps)
    path = f"{Path(ONEGOOD).parent}{os.pathsep}{os.environ['PATH']}"
    with serving(tmp_path, "--workers", 1, webhook_allow="127.0.0.1") as server:
        printed = subprocess.run(
            ["sh", "-c", script.replace("localhost:8000", server.address())],
            cwd=ROOT,
            env=environment(url=server.address()) | {"PATH": path, "no_proxy": "*"},
            capture_output=True,
            text=True,
        ).stdout.split("\0")
    for (command, shown), output in zip(steps, printed, strict=True):
        assert doctest.OutputChecker().check_output(shown, output, LENIENCY), (command, output)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]*)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
