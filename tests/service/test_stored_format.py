"""What a release stored opens whole in every later one. A fixture is never written again.

It holds the Redis commands that rebuild the store, requests that were made of it, and its answers.
"""

import json
from pathlib import Path

from tests.support.checks import holdings, replayed
from tests.support.http import answer, whole_log
from tests.support.processes import serving, store_of

STORED = json.loads((Path(__file__).parents[1] / "fixtures" / "store-format-1.json").read_text())


def test_format_1(tmp_path):
    with serving(tmp_path, "--workers", 1) as server, store_of(server) as store:
        restore = store.pipeline().flushdb()
        for command in STORED["commands"]:
            restore.execute_command(*command)
        restore.execute()

    with serving(tmp_path, "--workers", 1) as server:
        http, instance = server.http, STORED["instance"]
        for path, stored_answer in STORED["reads"]:
            assert stored_answer.items() <= answer(http.get(path)).items(), path
        for repeat in STORED["repeats"]:
            key = {"Idempotency-Key": repeat["key"]} if repeat["key"] else {}
            path = f"{repeat['path']}?wait=60"
            answer(http.request(repeat["method"], path, json=repeat["body"], headers=key))

        # The repeats added nothing, and the work that was pending gets done.
        assert len(answer(http.get("/v1/jobs"))["jobs"]) == 2
        assert answer(http.get(STORED["queued_job"], params={"wait": 60}))["status"] == "succeeded"
        assert answer(http.get(instance, params={"wait": 60}))["version"] == 5
        allocation = answer(http.get(f"{instance}/allocation"))
        assert replayed(whole_log(http, instance)) == holdings(allocation)
