"""Every `pycon` and `console` example in the manual prints what it shows. `...` is any text."""

import doctest
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from onegood.client import Client
from tests.support.clients import nowhere
from tests.support.processes import ONEGOOD, required, serving
from tests.support.receiver import Receiver

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LENIENCY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page.read_text("utf-8"), language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    with serving(folder, "--workers", 1, webhook_allow="127.0.0.1") as server:
        yield server


@pytest.fixture
def emptied_server(server):
    """Each page finds the service empty."""
    yield server
    with Client(server.address(), "") as client:
        for job in list(client.jobs()):
            client.job(job.id).delete()
        for instance in list(client.instances()):
            client.instance(instance.name).delete()


@pytest.fixture
def text(page, request, monkeypatch, tmp_path):
    """The page, with each address in it or in the environment turned to one that the test holds.

    Port 8000 stands for the service, and port 9000 for a receiver of webhooks. Examples run in a
    folder of their own, so they may write files.
    """
    text = page.read_text("utf-8")
    needs_service = re.search("```console|onegood.client", text)
    with nowhere() as unused, Receiver() as receiver:
        url, data = unused, tmp_path / "data"
        if needs_service:
            server = request.getfixturevalue("emptied_server")
            url, data = server.address(), server.socket.parent
        for name in [name for name in os.environ if name.startswith("ONEGOOD_")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("ONEGOOD_URL", url)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("ONEGOOD_DATA_DIR", str(data))
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
        monkeypatch.chdir(tmp_path)
        text = re.sub(r"(http://)?(localhost|127\.0\.0\.1):8000", url, text)
        yield re.sub(r"(localhost|127\.0\.0\.1):9000", f"127.0.0.1:{receiver.port}", text)


@pages_with("pycon")
def test_python_examples(page, text):
    examples = doctest.DocTestParser().get_doctest(
        text, {"__name__": "__main__"}, page.name, str(page), 0
    )
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=LENIENCY).run(examples)
    assert attempted and not failed


@pages_with("console")
def test_shell_examples(text):
    required("curl")
    steps = re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(text, "console")), re.M
    )
    script = "\nprintf '\\0'\n".join(command for command, _ in steps)
    path = f"{Path(ONEGOOD).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-c", script],
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    for (command, shown), output in zip(steps, done.stdout.split("\0"), strict=True):
        is_as_shown = doctest.OutputChecker().check_output(shown, output, LENIENCY)
        assert is_as_shown, f"$ {command}\n{output}\nThe page's stderr:\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]*)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
