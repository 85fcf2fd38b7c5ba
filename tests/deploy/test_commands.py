"""The very commands, variables and probes of the files in deploy/, as processes on loopback."""

from contextlib import ExitStack, suppress
from functools import partial

import httpx
import pytest
import redis

from tests.support.deployment import (
    PASSWORD,
    READ_KEY,
    WRITE_KEY,
    Loopback,
    compose_containers,
    kubernetes_containers,
    manifests,
)
from tests.support.http import answer, open_instance, submit
from tests.support.problems import add_copies, seminar
from tests.support.processes import eventually, required

DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}


def backlog(http):
    """The figures that KEDA reads, with the key that it has."""
    metrics = http.get("/metrics", headers={"Authorization": f"Bearer {READ_KEY}"})
    lines = dict(line.rsplit(" ", 1) for line in metrics.raise_for_status().text.splitlines())
    return {
        (name, trigger["name"]): float(lines[trigger["metadata"]["valueLocation"]])
        for (name, _), scaled in manifests("ScaledObject").items()
        for trigger in scaled["spec"]["triggers"]
    }


@pytest.mark.parametrize("described", [compose_containers, kubernetes_containers])
def test_the_containers_make_a_working_service(described, tmp_path):
    required("redis-server")
    containers, host, processes = described(), Loopback(tmp_path), {}
    headers = {"Authorization": f"Bearer {WRITE_KEY}"}
    with ExitStack() as stack:
        http = httpx.Client(base_url=host.api, headers=headers, timeout=90, trust_env=False)
        stack.enter_context(http)

        def passes(name, probe):
            assert processes[name].poll() is None, (tmp_path / f"{name}.log").read_text()
            if not isinstance(probe, str):
                return host.passes(containers[name], probe)
            with suppress(httpx.ConnectError):
                return httpx.get(host.api + probe, timeout=90, trust_env=False).is_success

        def start(*names):
            for name in names:
                processes[name] = stack.enter_context(host.running(name, containers[name]))
            for name in names:
                for probe in containers[name].probes:
                    eventually(partial(passes, name, probe), 120)

        start("redis")
        with redis.Redis("127.0.0.1", host.redis_port, password=PASSWORD) as store:
            assert DURABLE.items() <= store.config_get().items()
            assert store.config_get("requirepass") == {"requirepass": PASSWORD}

        start("api")  # its probes pass with no worker, or nothing could ask for one
        assert http.get("/v1/jobs", headers={"Authorization": ""}).status_code == 401
        job = submit(http, seminar())
        assert {key for key, work in backlog(http).items() if work} == {("solve-worker", "waiting")}
        assert not host.passes(containers["solve-worker"], *containers["solve-worker"].probes)

        start("live-worker", "solve-worker")
        assert answer(http.get(job, params={"wait": 60}))["status"] == "succeeded"
        update = add_copies(seminar()["goods"][0]["id"])
        updated = http.post(f"{open_instance(http, seminar())}/updates?wait=60", json=update)
        assert answer(updated)["entries"][0]["status"] == "applied"

    assert {name: p.returncode for name, p in processes.items()} == dict.fromkeys(containers, 0)
    assert not list(host.home.iterdir())
    logs = "".join(path.read_text() for path in tmp_path.glob("*.log"))
    assert not [word for word in (PASSWORD, WRITE_KEY, READ_KEY, "Traceback") if word in logs]
