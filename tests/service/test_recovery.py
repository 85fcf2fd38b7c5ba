"""Work goes on, exactly once, when a process dies."""

import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

import onegood
from tests.support.checks import dump, holdings, replayed, utilities
from tests.support.http import (
    ENDLESS,
    ENDLESS_UPDATE,
    answer,
    apply,
    one_by_one,
    open_instance,
    streamed,
    submit,
    whole_log,
)
from tests.support.problems import add_copies, agent, random_problem, seminar
from tests.support.processes import eventually, is_running, serving, store_of


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("faults"), "--workers", 1, lease_seconds=2) as server:
        yield server


def pool_process(server, queue):
    """The one child of the queue's Celery worker."""

    def find():
        pids = server.pids(f"--queue {queue}")
        return len(pids) == 2 and is_running(pids[1]) and pids[1]

    return eventually(find)


def meta_key(path):
    _, _, kind, name = path.split("/")
    return f"onegood:{{{kind.removesuffix('s')}:{name}}}:meta"


def kill_each_owner(server, queue, path, times):
    with store_of(server) as store:
        seen = {None}
        for _ in range(times):
            eventually(lambda: store.hget(meta_key(path), "owner") not in seen)
            seen.add(store.hget(meta_key(path), "owner"))
            os.kill(pool_process(server, queue), signal.SIGKILL)


@pytest.mark.parametrize("victim", ["pool process", "worker", "store"])
def test_updates_survive_a_kill(http, server, victim):
    rng = random.Random(3)
    problem = random_problem(rng, agents=400, goods=40, most_copies=0)
    updates = [add_copies(f"g{rng.randrange(40)}") for _ in range(1500)]
    path = open_instance(http, problem)
    pid = {
        "pool process": pool_process(server, "live"),
        "worker": server.pids("--queue live")[0],
        "store": server.pids("valkey-server")[0],
    }[victim]

    killed = threading.Event()

    def listen():
        with http.stream("GET", f"{path}/stream") as stream:
            entries = streamed(stream)
            heard = list(islice(entries, 2))
            os.kill(pid, signal.SIGKILL)
            killed.set()
            return heard + list(islice(entries, len(updates) - 1))

    def accepted(start):
        key = {"Idempotency-Key": str(start)}
        response = http.post(f"{path}/updates", json=updates[start : start + 500], headers=key)
        assert response.status_code == 202 or response.headers["retry-after"]
        return response.status_code == 202

    with ThreadPoolExecutor() as pool:
        listener = pool.submit(listen)
        eventually(lambda: accepted(0))
        eventually(lambda: accepted(500))
        assert killed.wait(60)  # so that some updates are sure to come after it
        eventually(lambda: accepted(1000))
        heard = listener.result()

    live = onegood.Instance(problem)
    assert [entry["moves"] for entry in heard[1:]] == [
        dump(live.apply(u))["moves"] for u in updates
    ]
    eventually(lambda: http.get("/readyz").status_code == 200)
    assert heard == whole_log(http, path)
    assert answer(http.get(f"{path}/allocation")) == dump(live.result())


def test_a_trace_goes_on_from_where_its_worker_died(http, server):
    goods = [{"id": f"g{j}", "copies": 20} for j in range(8000)]
    pid = pool_process(server, "solve")
    path = submit(http, {"goods": goods, "agents": [agent("ana", "all")]}, trace=True)
    eventually(lambda: answer(http.get(path))["version"] > 1)
    os.kill(pid, signal.SIGKILL)
    result = answer(http.get(f"{path}/result", params={"wait": 60}))
    assert utilities(result) == [160_000]
    assert server.events("solver_loaded", job=path.rpartition("/")[2])
    assert replayed(whole_log(http, path)) == holdings(result)


def test_a_job_that_keeps_killing_its_worker_fails(http, server):
    path = submit(http, ENDLESS)
    kill_each_owner(server, "solve", path, times=3)
    job = answer(http.get(path, params={"wait": 60}))
    assert job["status"] == "failed"
    assert "in a row died" in job["error"]


def test_a_pool_process_that_is_told_to_end_puts_its_work_back_unharmed(http, server):
    path = submit(http, ENDLESS)
    name = path.rpartition("/")[2]
    eventually(lambda: server.events("job_started", job=name))
    os.kill(pool_process(server, "solve"), signal.SIGTERM)
    eventually(lambda: len(server.events("job_started", job=name)) == 2)
    assert server.events("turn_interrupted", job=name, reason="Stopping")
    with store_of(server) as store:
        assert not store.hexists(meta_key(path), "deaths")
    http.delete(path)


def test_an_update_that_keeps_killing_its_worker_is_rejected(http, server):
    path = open_instance(http, one_by_one())
    http.post(f"{path}/updates", json=[ENDLESS_UPDATE, add_copies("seat")])
    kill_each_owner(server, "live", path, times=3)
    assert answer(http.get(path, params={"wait": 60}))["pending"] == 0
    _, poison, later = whole_log(http, path)
    assert "in a row died" in poison["error"]
    assert later["changes"] == [{"agent": "ana", "before": 1, "after": 2}]


def test_a_kept_solver_is_not_trusted_after_the_store_is_rolled_back(http, server):
    path = open_instance(http, seminar())
    with store_of(server, decode_responses=False) as store:
        keys = [meta_key(path).replace(":meta", part) for part in (":meta", ":inbox", ":log")]

        def at_rest():
            eventually(lambda: not store.hexists(keys[0], "owner"))

        at_rest()
        backup = {key: store.dump(key) for key in keys}
        apply(http, path, add_copies("algo"))
        assert answer(http.get(f"{path}/allocation"))["version"] == 2
        at_rest()
        for key, value in backup.items():
            store.restore(key, 0, value, replace=True)
    (entry,) = apply(http, path, add_copies("logic"))
    assert entry["moves"] == [{"good": "logic", "from": None, "to": "ben", "copies": 1}]
    assert holdings(answer(http.get(f"{path}/allocation"))) == replayed(whole_log(http, path))
