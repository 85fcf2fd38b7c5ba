"""After a failover to a replica that was behind, a `seq` is given to another update."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import onegood
from onegood.client import Client, HistoryChanged
from tests.support.http import answer, apply, open_instance, refusal, streamed, whole_log
from tests.support.problems import add_copies, seminar
from tests.support.processes import eventually, serving
from tests.support.receiver import Receiver
from tests.support.relay import passed, relaying
from tests.support.replication import ManagedRedis

pytestmark = pytest.mark.managed

KEPT, LOST, LATER = add_copies("algo", 1), add_copies("algo", 2), add_copies("logic", 3)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with ManagedRedis(tmp_path_factory.mktemp("redis")) as store:
        yield store


@pytest.fixture(scope="module")
def server(tmp_path_factory, store):
    settings = {"redis_url": store.url, "webhook_allow": "127.0.0.1", "webhook_limit_seconds": 300}
    with serving(tmp_path_factory.mktemp("lost"), "--workers", 1, **settings) as server:
        yield server
    assert not server.events("turn_failed") + server.events("solver_failed")


@pytest.fixture
def path(http, store):
    path = open_instance(http, seminar())
    eventually(lambda: not store.primary.redis.exists("onegood:due:live"))  # its worker has let go
    yield path
    store.address.hold(None)
    http.delete(path)


def fail_over(store, http, path):
    store.fail_over()
    eventually(lambda: http.get(path).is_success)


def updates_in(log):
    return [entry["update"] for entry in log[1:]]


def last_accepted(http, path):
    status = answer(http.get(path))
    return status["version"] + status["pending"]


@pytest.mark.parametrize("later", [LATER, LOST], ids=["another update", "one that looks the same"])
def test_neither_a_worker_nor_a_request_takes_a_lost_update_for_a_later_one(
    http, store, path, later
):
    wire, key = store.address, {"Idempotency-Key": "lost"}
    wire.hold(b"BLOCK")  # the worker keeps its lease while it waits for more
    apply(http, path, KEPT)
    assert wire.trapped.wait(60)
    store.lag()
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(http.post, f"{path}/updates?wait=60", json=LOST, headers=key)
        eventually(lambda: last_accepted(http, path) == 3)
        wire.hold(b"base_hash")  # it has applied that update, and its commit is on its way
        assert wire.trapped.wait(60)
        fail_over(store, http, path)
        assert answer(http.post(f"{path}/updates", json=later), 202) == {"seqs": [3]}
        wire.hold(None)
        assert answer(http.get(f"{path}?wait=60"))["pending"] == 0
        assert updates_in(whole_log(http, path)) == [KEPT, later]
        assert "lost them, as in a failover" in refusal(waiting.result(), 503)

    apply(http, path, LOST, headers=key)
    assert updates_in(log := whole_log(http, path)) == [KEPT, later, LOST]
    assert onegood.verify_log(log, answer(http.get(f"{path}/allocation")))


def test_a_request_gets_its_own_entry_if_only_that_was_lost(http, store, path):
    key = {"Idempotency-Key": "kept"}
    store.address.hold(b"base_hash")
    answer(http.post(f"{path}/updates", json=KEPT, headers=key), 202)
    store.lag()
    store.address.hold(None)
    (first,) = apply(http, path, KEPT, headers=key)
    fail_over(store, http, path)
    (again,) = apply(http, path, KEPT, headers=key)
    assert (again["seq"], again["moves"]) == (2, first["moves"])
    assert again["hash"] != first["hash"]


def test_the_client_does_not_return_the_entry_of_a_later_update(http, store, path):
    def without_waiting(handler):
        handler.path = handler.path.partition("?")[0]
        passed(handler)

    def after_a_failover(handler):
        fail_over(store, http, path)
        apply(http, path, LOST)
        passed(handler)

    store.lag()
    with relaying(http) as relay, Client(relay.url, "") as client:
        relay.plan("/updates", without_waiting)
        relay.plan(path, after_a_failover)
        with pytest.raises(HistoryChanged):
            client.instance(path.rpartition("/")[2]).apply(LOST)
    assert last_accepted(http, path) == 2


def test_a_listener_is_told_and_what_was_kept_in_memory_is_not_used(http, store, path):
    store.lag()
    (lost,) = apply(http, path, LOST)
    tag = http.get(f"{path}/allocation").headers.get("etag")
    with http.stream("GET", f"{path}/stream?after=1") as stream:
        entries = streamed(stream)
        assert next(entries) == lost
        fail_over(store, http, path)
        apply(http, path, LATER)
        assert http.get(f"{path}/allocation").headers["etag"] != tag
        assert http.post(f"{path}/updates", json=KEPT, headers={"If-Match": tag}).status_code == 412
        apply(http, path, KEPT)
        assert next(entries, None) is None
    resumed = http.get(f"{path}/stream", headers={"Last-Event-ID": f"2-{lost['hash']}"})
    assert "does not have that entry 2" in refusal(resumed, 409)

    undisturbed = onegood.Instance(seminar())
    for update in (LATER, KEPT):
        undisturbed.apply(update)
    assert onegood.Result(**answer(http.get(f"{path}/allocation"))) == undisturbed.result()


class SlowReceiver(Receiver):
    """Answers one post for each release of `turns`."""

    def __init__(self):
        super().__init__()
        self.turns = threading.Semaphore(0)

    def reply(self, handler, status):
        self.turns.acquire(timeout=60)
        super().reply(handler, status)


def test_a_webhook_does_not_pass_over_the_entry_that_took_a_lost_ones_place(http, store, path):
    with SlowReceiver() as receiver:
        receiver.subscribe(http, path)
        apply(http, path, KEPT)
        receiver.entries(1)
        store.lag()  # the replica has the delivery's lease
        apply(http, path, LOST)
        receiver.turns.release()
        receiver.entries(2)
        fail_over(store, http, path)
        apply(http, path, [LATER, KEPT])
        receiver.turns.release(100)
        eventually(lambda: receiver.entries()[-1]["seq"] == 4)
        assert [entry["update"] for entry in receiver.entries()] == [KEPT, LOST, LATER, KEPT]
        http.delete(path)
