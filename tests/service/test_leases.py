"""The fence: what the store lets a worker write, and what it refuses."""

from contextlib import closing

import pytest

import onegood
from onegood._entries import Head, rejected
from onegood_store.connection import FORMAT_VERSION, Unavailable
from onegood_store.keys import Subject
from onegood_store.leases import LeaseLost
from onegood_store.settings import Settings
from onegood_store.store import Store
from onegood_store.submissions import NewProblem
from onegood_worker.garbage import Garbage
from onegood_worker.rounds import Rounds
from onegood_worker.solvers import Solvers
from tests.support.problems import agent, seminar
from tests.support.processes import eventually, own_redis

TERM = Subject("instance", "term")
FIRST = rejected(Head(), {"type": "create"}, "any entry will do")


@pytest.fixture
def store(tmp_path):
    with own_redis(tmp_path, "secret") as port:
        settings = Settings(redis_url=f"redis://:secret@127.0.0.1:{port}", lease_seconds=1)
        with closing(Store(settings)) as store:
            store.intake.open_instance(TERM, NewProblem.of(onegood.Problem(**seminar())), "request")
            yield store


def test_a_worker_paused_past_its_lease_can_do_no_harm(store):
    paused = store.dispatch.claim("live", "live-test/1")
    successor = eventually(lambda: store.dispatch.claim("live", "live-test/1"))
    assert not paused.renew(0)
    with pytest.raises(LeaseLost):
        paused.commit([FIRST])
    paused.release()
    successor.commit([FIRST])
    assert len(store.history.page(TERM, 0, 10).entries) == 1


def test_a_store_is_marked_with_its_format_whenever_it_gets_data(store):
    assert store.dispatch.client.get("onegood:format") == str(FORMAT_VERSION)


def test_a_commit_whose_answer_was_lost_cannot_be_made_twice(store):
    lease = store.dispatch.claim("live", "live-test/1")
    lease.commit([FIRST])
    lease.head = Head()
    with pytest.raises(LeaseLost):
        lease.commit([FIRST])


def test_a_lease_does_not_pass_to_a_new_instance_of_the_same_name(store):
    lease = store.dispatch.claim("live", "live-test/1")
    store.intake.delete(TERM)
    store.intake.open_instance(TERM, NewProblem.of(onegood.Problem(goods=[], agents=[])), "request")
    with pytest.raises(LeaseLost):
        lease.commit([FIRST])
    assert store.history.record(TERM).head == Head()


def test_a_dead_process_loses_its_lease_at_its_workers_next_sweep(store):
    store.dispatch.lease_ms = 3_600_000
    store.dispatch.claim("live", "live-test/1")
    store.upkeep.sweep("live", "live-test", [1, 2])
    store.upkeep.sweep("live", "live-other", [3])
    assert not store.dispatch.claim("live", "live-test/2")
    store.upkeep.sweep("live", "live-test", [2])
    assert store.dispatch.claim("live", "live-test/2").record.deaths == 1


def test_a_worker_that_was_cut_off_from_redis_is_not_counted_as_dead(store):
    client = store.dispatch.client
    cut_off = store.dispatch.claim("live", "live-test/1")
    client.config_set("maxmemory", 1)
    assert cut_off.renew(0)
    client.config_set("maxmemory", 0)
    assert eventually(lambda: store.dispatch.claim("live", "live-test/2")).record.deaths == 1
    assert not cut_off.renew(0)
    cut_off.release()
    assert store.history.record(TERM).deaths == 0


@pytest.mark.timeout(method="thread")  # the other method needs the worker's signal
def test_an_outcome_too_large_for_redis_fails_with_that_reason(store, monkeypatch):
    monkeypatch.setattr("onegood_store.leases._LARGEST_COMMIT", 10_000)
    store.intake.delete(TERM)
    goods = [{"id": f"g{j}"} for j in range(300)]
    problem = onegood.Problem(goods=goods, agents=[agent("ana", "all")])
    job = store.intake.submit_job(NewProblem.of(problem), None, "request").subject
    solvers = Solvers(store.history, Settings(), Garbage())
    Rounds(Settings(), "solve", "solve-test", store, solvers).work(lambda: False)
    record = store.history.record(job)
    assert record.status == "failed"
    assert record.error.endswith("bytes, which is more than Redis can store")


def test_once_a_newer_release_has_marked_the_store_this_one_writes_no_more(store):
    lease = store.dispatch.claim("live", "live-test/1")
    store.dispatch.client.set("onegood:format", FORMAT_VERSION + 1)
    for write in (lambda: lease.commit([FIRST]), lambda: store.intake.delete(TERM)):
        with pytest.raises(Unavailable, match="a newer onegood"):
            write()
    assert store.history.record(TERM).head == Head()
