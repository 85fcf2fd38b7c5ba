"""What a release stored opens whole in every later one. A fixture is never written again.

It holds the Redis commands that rebuild the store, requests that were made of it, and its answers.
"""

import json
from pathlib import Path

import pytest

from onegood_cli.exports import EXPORT_FORMAT
from onegood_store.connection import FORMAT_VERSION
from tests.support.checks import holdings, housing, replayed, replayed_members
from tests.support.http import answer, whole_log
from tests.support.processes import StoreProcess, run, serving, store_of

FIXTURES = Path(__file__).parents[1] / "fixtures"
LAST_VERSIONS = {1: 5, 2: 13, 3: 13, 4: 13, 5: 13}  # by format, once the pending update is applied


@pytest.mark.parametrize("number", range(1, FORMAT_VERSION + 1))
def test_a_store_opens_whole(tmp_path, number):
    stored = json.loads((FIXTURES / f"store-format-{number}.json").read_text())
    assert ["SET", "onegood:format", str(number)] in stored["commands"]
    with StoreProcess(tmp_path / "data") as earlier, store_of(earlier) as store:
        restore = store.pipeline()
        for command in stored["commands"]:
            restore.execute_command(*command)
        restore.execute()

    with serving(tmp_path, "--workers", 1) as server:
        http, instance = server.http, stored["instance"]
        for path, stored_answer in stored["reads"]:
            assert stored_answer.items() <= answer(http.get(path)).items(), path
        for token, seen in stored.get("links", []):
            key = {"Authorization": f"Bearer {token}"}
            assert seen.items() <= answer(http.get("/v1/me", headers=key)).items()
        for repeat in stored["repeats"]:
            key = {"Idempotency-Key": repeat["key"]} if repeat["key"] else {}
            path = f"{repeat['path']}?wait=60"
            answer(http.request(repeat["method"], path, json=repeat["body"], headers=key))

        # The repeats added nothing, and the work that was pending gets done.
        assert len(answer(http.get("/v1/jobs"))["jobs"]) == 2
        assert answer(http.get(stored["queued_job"], params={"wait": 60}))["status"] == "succeeded"
        assert answer(http.get(instance, params={"wait": 60}))["version"] == LAST_VERSIONS[number]
        allocation = answer(http.get(f"{instance}/allocation"))
        assert replayed(whole_log(http, instance)) == holdings(allocation)
        assert replayed_members(whole_log(http, instance)) == housing(allocation)
        problem = answer(http.get(f"{instance}/problem"))
        assert answer(http.post("/v1/verify", json={"problem": problem, "result": allocation}))[
            "ok"
        ]
        for job in answer(http.get("/v1/jobs"))["jobs"]:
            assert answer(http.get(f"/v1/jobs/{job['id']}/agents/ana"))["agent"] == "ana"
        with store_of(server) as store:
            assert store.get("onegood:format") == str(FORMAT_VERSION)


@pytest.mark.parametrize("number", range(1, EXPORT_FORMAT + 1))
def test_an_export_is_imported_whole(tmp_path, number):
    """The import verifies each hash and each allocation."""

    def content(text):
        lines = [json.loads(line) for line in text.splitlines()]
        lines = [line for line in lines if not line.keys() & {"onegood_export_all", "instances"}]
        return [line | {"onegood_export": None} for line in lines]

    file = FIXTURES / f"export-format-{number}.jsonl"
    assert f'{{"onegood_export":{number},' in file.read_text()
    imported = run("import", file, data_dir=tmp_path)
    assert imported.returncode == 0, imported.stderr
    assert content(run("export", "--all", data_dir=tmp_path).stdout) == content(file.read_text())
