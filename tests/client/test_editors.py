"""Editors, type checkers, `inspect` and `unittest.mock` see the clients' methods as they are."""

import asyncio
import inspect
import pydoc
import re
import subprocess
import sys
import uuid
from pathlib import Path
from unittest import mock

import jedi
import pytest

import onegood.client
from onegood.client import AsyncClient, AsyncInstance, Client, Instance
from tests.support.clients import public_methods

# Each is named for its class, and is got as a user would get it, with no annotation to help.
SCRIPT = """
from onegood.client import AsyncClient, Client

async def main() -> None:
    with Client() as a_Client:
        a_Job = a_Client.submit({})
        a_Instance = a_Client.open("spring", {})
    async with AsyncClient() as a_AsyncClient:
        a_AsyncJob = await a_AsyncClient.submit({})
        a_AsyncInstance = await a_AsyncClient.open("spring", {})
    """
ASYNC_CLASSES = ["AsyncClient", "AsyncJob", "AsyncInstance"]
CLASSES = ["Client", "Job", "Instance", *ASYNC_CLASSES]


def without_modules(text):
    return re.sub(r"(\w+\.)+(?=[A-Z])", "", str(text))


def jedi_after(text):
    return jedi.Script(SCRIPT + text, environment=jedi.InterpreterEnvironment())


@pytest.fixture(autouse=True)
def _jedi_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", tmp_path_factory.getbasetemp() / "jedi")


@pytest.mark.parametrize("name", CLASSES)
def test_jedi_shows_each_signature_and_docstring(name):
    for method_name, method in public_methods(getattr(onegood.client, name)).items():
        [signature] = jedi_after(f"a_{name}.{method_name}(").get_signatures()
        _, *parameters = inspect.signature(method).parameters.values()
        assert [(p.name, p.kind) for p in signature.params] == [
            (p.name, p.kind) for p in parameters
        ]
        [definition] = jedi_after(f"a_{name}.{method_name}").help()
        assert definition.docstring(raw=True) == inspect.getdoc(method)


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("a_Job.status().", "finished"),
        ("a_Instance.apply({}).", "moves"),
        ("(await a_AsyncJob.status()).", "finished"),
        ("(await a_AsyncInstance.apply({})).", "moves"),
        ("async for entry in a_AsyncInstance.follow(): entry.", "moves"),
    ],
)
def test_jedi_knows_what_a_method_gives(text, field):
    assert field in [completion.name for completion in jedi_after(text).complete()]


def test_mypy_knows_the_types_and_refuses_wrong_calls(tmp_path):
    expected = {
        "reveal_type(a_Job.wait())": '"JobStatus"',
        "reveal_type(a_Instance.apply({}))": '"Entry"',
        "reveal_type(a_Instance.follow())": '"Generator[Entry, None, None]"',
        "reveal_type(a_AsyncJob)": '"AsyncJob"',
        "reveal_type(await a_AsyncJob.wait())": '"JobStatus"',
        "_ = reveal_type(a_AsyncInstance.apply({}))": '"Coroutine[Any, Any, Entry]"',
        "reveal_type(a_AsyncInstance.follow())": '"AsyncGenerator[Entry, None]"',
        "a_Client.submit({}, traced=True)": "[call-arg]",
        "a_Job.explain(7)": "[arg-type]",
        "a_Instance.apply({}, if_version='1')": "[arg-type]",
        "await a_AsyncClient.submit({}, traced=True)": "[call-arg]",
        "await a_AsyncJob.explain(7)": "[arg-type]",
        "await a_AsyncInstance.apply({}, if_version='1')": "[arg-type]",
        "a_AsyncInstance.delete()": "[unused-coroutine]",
    }
    (tmp_path / "script.py").write_text(SCRIPT + "\n    ".join(expected))
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    report = without_modules(done.stdout)
    for number, (line, said) in enumerate(expected.items(), start=SCRIPT.count("\n") + 1):
        assert re.search(rf"^script.py:{number}: .*{re.escape(said)}", report, re.M), (line, report)


def outline(cls):
    """Returns each method's signature as text, and whether it is a coroutine function."""

    def as_text(method):
        text = without_modules(inspect.signature(method, eval_str=True))
        # A shared constructor takes either client, and the stub narrows that to the asyncio one.
        # A stub also leaves out the last argument of `AsyncGenerator`, which defaults to None.
        return text.replace("AnyClient", "AsyncClient").replace(", None]", "]")

    return {
        name: (as_text(method), inspect.iscoroutinefunction(method))
        for name, method in inspect.getmembers(cls, inspect.isfunction)
        if not name.startswith("_") or name in ("__init__", "__aenter__", "__aexit__")
    }


@pytest.mark.parametrize("name", ASYNC_CLASSES)
def test_the_stub_has_just_the_methods_that_run(name):
    stub, stubbed = Path(onegood.client.__file__).with_name("_asyncio.pyi"), {"__name__": "stub"}
    exec(f"from __future__ import annotations\n{stub.read_text()}", stubbed)
    assert outline(stubbed[name]) == outline(getattr(onegood.client, name))


def test_help_shows_the_asyncio_forms():
    text = pydoc.plain(pydoc.render_doc(AsyncClient))
    assert re.search(r"async open\(\s*self,\s+name: str,[^)]*\) -> \S*AsyncInstance\n", text)
    assert re.search(r"\|  jobs\(self\) -> \S*AsyncGenerator", text)
    assert "idempotency_key: A later call with the same key" in text


def test_a_patch_is_awaited_just_where_the_method_is():
    with mock.patch.object(AsyncInstance, "status") as status:
        assert isinstance(status, mock.AsyncMock)
        assert not isinstance(Instance.status, mock.Mock)
    with mock.patch.object(Instance, "apply") as apply:
        assert not isinstance(apply, mock.AsyncMock)
    assert isinstance(mock.Mock(spec=AsyncInstance).apply, mock.AsyncMock)
    live = mock.create_autospec(AsyncInstance, instance=True)
    asyncio.run(live.apply({}, if_version=1))
    with pytest.raises(TypeError):
        live.follow(before=1)


def test_a_subclass_decides_which_handles_a_client_gives(server):
    class Mine(Instance):
        def apply(self, update, **options):
            return super().apply(update, **options).seq

    class AsyncMine(AsyncInstance):
        async def apply(self, update, **options):
            return (await super().apply(update, **options)).seq

    class MyClient(Client):
        def instance(self, name):
            return Mine(self, name)

    class MyAsyncClient(AsyncClient):
        def instance(self, name):
            return AsyncMine(self, name)

    async def apply_with_asyncio():
        async with MyAsyncClient(server.address(), "") as client:
            return await (await client.open(name, problem)).apply(update)

    name, problem = uuid.uuid4().hex, {"goods": [{"id": "seat"}], "agents": []}
    update = {"type": "add_copies", "good": "seat"}
    with MyClient(server.address(), "") as client:
        assert client.open(name, problem).apply(update) == 2
    assert asyncio.run(apply_with_asyncio()) == 3
