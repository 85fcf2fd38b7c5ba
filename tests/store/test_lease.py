"""What the store lets the holder of a lease write, and what it refuses."""

import json
from contextlib import suppress

import pytest
import redis

import onegood
from onegood._log.entries import Head, rejected_entry
from onegood_store.connection import FORMAT_VERSION, Full, Unavailable
from onegood_store.lease import LeaseLost
from onegood_store.submissions import NewProblem
from tests.store.driving import IN_A_WORKER, TERM, new, send, work
from tests.support.problems import add_copies, agent, seminar
from tests.support.processes import eventually

FIRST = rejected_entry(Head(), {"type": "create"}, "any entry will do")
DUE = "onegood:due:live"


def take_over(store):
    """As once the present lease has run out."""
    store.dispatcher.client.zadd(DUE, {TERM.slug: 0})
    return store.dispatcher.acquire("live", "live-test/2")


def log_of(store):
    return list(map(json.loads, store.history.log_slice(TERM, 0, 10).entries))


def test_a_worker_paused_past_its_lease_can_do_no_harm(store):
    paused = store.dispatcher.acquire("live", "live-test/1")
    successor = eventually(lambda: store.dispatcher.acquire("live", "live-test/1"))
    assert not paused.renew(0)
    with pytest.raises(LeaseLost):
        paused.commit([FIRST])
    paused.release()
    successor.commit([FIRST])
    assert len(store.history.log_slice(TERM, 0, 10).entries) == 1


def test_a_store_is_marked_with_its_format_whenever_it_gets_data(store):
    assert store.dispatcher.client.get("onegood:format") == str(FORMAT_VERSION)


def test_a_commit_whose_answer_was_lost_cannot_be_made_twice(store):
    lease = store.dispatcher.acquire("live", "live-test/1")
    lease.commit([FIRST])
    lease.head = Head()
    with pytest.raises(LeaseLost):
        lease.commit([FIRST])


def test_a_lease_does_not_pass_to_a_new_instance_of_the_same_name(store):
    lease = store.dispatcher.acquire("live", "live-test/1")
    store.intake.delete(TERM)
    store.intake.open_instance(TERM, NewProblem.of(onegood.Problem(goods=[], agents=[])), "request")
    with pytest.raises(LeaseLost):
        lease.commit([FIRST])
    assert store.history.record(TERM).head == Head()


def test_a_dead_process_loses_its_lease_at_its_workers_next_sweep(store):
    store.dispatcher.lease_ms = 3_600_000
    store.dispatcher.acquire("live", "live-test/1")
    store.workers.sweep("live", "live-test", [1, 2])
    store.workers.sweep("live", "live-other", [3])
    assert not store.dispatcher.acquire("live", "live-test/2")
    store.workers.sweep("live", "live-test", [2])
    assert store.dispatcher.acquire("live", "live-test/2").record.deaths == 1


def test_a_worker_that_was_cut_off_from_redis_is_not_counted_as_dead(store):
    client = store.dispatcher.client
    cut_off = store.dispatcher.acquire("live", "live-test/1")
    client.config_set("maxmemory", 1)
    assert cut_off.renew(0)
    client.config_set("maxmemory", 0)
    assert take_over(store).record.deaths == 1
    assert not cut_off.renew(0)
    cut_off.release()
    assert store.history.record(TERM).deaths == 0


def test_work_that_outlasts_its_leases_gets_longer_ones_but_not_for_ever(store):
    def hours_left():
        seconds, _ = store.dispatcher.client.time()
        return round((store.dispatcher.client.zscore(DUE, TERM.slug) / 1000 - seconds) / 3600)

    store.dispatcher.lease_ms = 3_600_000
    lease, seen = store.dispatcher.acquire("live", "live-test/1"), []
    for _ in range(8):
        slow, lease = lease, take_over(store)
        assert not slow.renew(0) and lease.renew(0)
        seen.append((hours_left(), store.history.record(TERM).deaths))
    assert seen == [(2, 0), (4, 0), (8, 0), (16, 0), (32, 0), (64, 0), (64, 1), (64, 2)]
    lease.commit([FIRST])
    assert lease.renew(0) and hours_left() == 1


def test_a_commit_waits_out_any_refusal_of_writes(store):
    client, lease = store.dispatcher.client, store.dispatcher.acquire("live", "live-test/1")
    client.config_set("min-replicas-to-write", 1)
    lease.while_waiting = lambda: client.config_set("min-replicas-to-write", 0)
    lease.commit([FIRST])
    assert store.history.record(TERM).head.version == 1


@IN_A_WORKER
def test_an_update_is_not_rejected_for_an_error_of_redis_while_loading(store, monkeypatch):
    work(store, "live")
    send(store, add_copies("algo"))
    ledger, faults = store.history.ledger, [redis.ResponseError("BUSY running a script")] * 4

    def busy_at_first(record):
        if faults:
            raise faults.pop()
        return ledger(record)

    monkeypatch.setattr(store.history, "ledger", busy_at_first)
    work(store, "live")
    assert not faults and [entry["status"] for entry in log_of(store)] == ["applied"] * 2


@IN_A_WORKER
def test_work_that_kills_even_the_workers_that_would_refuse_it_is_refused_unread(store):
    def kill_workers(queue, subject):
        store.dispatcher.client.hset(subject.key("meta"), "deaths", 5)
        work(store, queue)
        return store.history.record(subject)

    error, problem = "5 workers in a row died at this; it may need more memory", new(seminar())
    job = kill_workers("solve", store.intake.submit_job(problem, None, "request").subject)
    assert (job.status, job.error, job.head) == ("failed", error, Head())

    assert kill_workers("live", TERM).status == "failed"
    assert [entry["update"] for entry in log_of(store)] == [{"type": "create"}]

    store.intake.open_instance(TERM, new({**seminar(), "rule": "leximin"}), "request")
    work(store, "live")
    send(store, add_copies("algo"), add_copies("logic"))
    kill_workers("live", TERM)
    _, unread, later = log = log_of(store)
    assert (unread["update"], unread["error"]) == ({"type": "add_copies"}, error)
    assert later["status"] == "applied" and onegood.verify_log(log)


@IN_A_WORKER
def test_a_job_whose_large_outcome_redis_keeps_refusing_fails(store, monkeypatch):
    monkeypatch.setattr("onegood_store.lease._LARGE_COMMIT_SECONDS", 0)
    good = {"id": "g" * 100_000, "copies": 11}
    problem = new({"goods": [good], "agents": [agent(f"a{i}", "all") for i in range(11)]})
    job = store.intake.submit_job(problem, None, "request").subject
    store.intake.delete(TERM)
    client = store.dispatcher.client
    client.config_set("maxmemory", client.info("memory")["used_memory"] + 2**20)

    def error_after_a_task():
        with suppress(Full):  # until Redis has freed the buffer in which a refused piece came
            work(store, "solve")
        return store.history.record(job).error

    assert eventually(error_after_a_task).endswith("bytes, and Redis kept refusing so much")
    assert not client.keys("onegood:text:*")


def test_once_a_newer_release_has_marked_the_store_this_one_writes_no_more(store):
    lease = store.dispatcher.acquire("live", "live-test/1")
    store.dispatcher.client.set("onegood:format", FORMAT_VERSION + 1)
    lease.while_waiting = lambda: store.intake.delete(TERM)  # once the commit has been refused
    with pytest.raises(Unavailable, match="a newer onegood"):
        lease.commit([FIRST])
    assert store.history.record(TERM).head == Head()
