"""The fence: what the store lets a worker write, and what it refuses."""

import io
import json
from contextlib import closing
from types import SimpleNamespace

import pytest
import redis
from structlog.testing import capture_logs

import onegood
from onegood._log.entries import Head, rejected
from onegood._updates import parse_update
from onegood_cli.exports import Reader, export_lines
from onegood_store.connection import FORMAT_VERSION, Unavailable
from onegood_store.errors import Conflict
from onegood_store.keys import SubjectRef
from onegood_store.lease import LeaseLost
from onegood_store.settings import Settings
from onegood_store.store import Store
from onegood_store.submissions import NewProblem, NewUpdates
from onegood_worker.collector import GarbageCollector
from onegood_worker.solvers import SolverCache
from onegood_worker.turn import OutOfTime, Turn
from onegood_worker.work_loop import WorkLoop
from tests.support.problems import add_copies, agent, seminar
from tests.support.processes import eventually, own_redis

TERM = SubjectRef("instance", "term")
FIRST = rejected(Head(), {"type": "create"}, "any entry will do")
DUE = "onegood:due:live"
IN_A_WORKER = pytest.mark.timeout(method="thread")  # the other method needs the worker's signal


def new(problem):
    return NewProblem.of(onegood.Problem(**problem))


def send(store, *updates):
    store.intake.append(
        TERM, NewUpdates.of([*map(parse_update, updates)], None), None, 9, "request"
    )


def work(store, queue):
    """Does all that waits, as a new process would."""
    solvers = SolverCache(store.history, Settings(), GarbageCollector())
    with capture_logs():  # structlog's own way to print a traceback takes seconds
        WorkLoop(Settings(), queue, f"{queue}-test", store, solvers).run(lambda: False)


def take_over(store):
    """As once the present lease has run out."""
    store.dispatcher.client.zadd(DUE, {TERM.tag: 0})
    return store.dispatcher.acquire("live", "live-test/2")


def imported(store, lines, meanwhile=lambda: None):
    reader = Reader(io.BytesIO("".join(lines).encode()))
    with store.transfer.staging() as staging:
        reader.stage(staging)
        meanwhile()
        header, copy = reader.header, reader.instance("copy")
        return staging.publish(copy, header.hash, header.fingerprint, header.created)


def log_of(store):
    return list(map(json.loads, store.history.log_slice(TERM, 0, 10).entries))


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr("onegood_worker.instances._IDLE_SECONDS", 0)
    with own_redis(tmp_path, "secret") as port:
        settings = Settings(redis_url=f"redis://:secret@127.0.0.1:{port}", lease_seconds=1)
        with closing(Store(settings)) as store:
            store.intake.open_instance(TERM, new(seminar()), "request")
            yield store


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
        return round((store.dispatcher.client.zscore(DUE, TERM.tag) / 1000 - seconds) / 3600)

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
def test_the_steps_of_a_job_share_its_time_limit_and_waits_between_them_are_free(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr("onegood_worker.turn.time", clock)
    turn = Turn(SimpleNamespace(), Settings(job_limit_seconds=10), None, lambda: False)
    for _ in range(2):
        clock.now += 1000
        with turn.solve_time_limit():
            clock.now += 4
    with pytest.raises(OutOfTime), turn.solve_time_limit():
        clock.now += 4
        eventually(lambda: False)


@IN_A_WORKER
def test_a_job_whose_large_outcome_redis_keeps_refusing_fails(store, monkeypatch):
    monkeypatch.setattr("onegood_store.lease._LARGE_COMMIT_SECONDS", 0)
    good = {"id": "g" * 100_000, "copies": 11}
    problem = new({"goods": [good], "agents": [agent(f"a{i}", "all") for i in range(11)]})
    job = store.intake.submit_job(problem, None, "request").subject
    store.dispatcher.client.config_set("proto-max-bulk-len", "1mb")
    work(store, "solve")
    assert store.history.record(job).error.endswith("bytes, and Redis kept refusing so much")


@IN_A_WORKER
def test_a_full_redis_can_still_be_read_and_exported_from(store):
    job = store.intake.submit_job(new(seminar()), None, "request").subject
    for queue in ("solve", "live"):
        work(store, queue)
    send(store, add_copies("algo"))
    store.dispatcher.client.config_set("maxmemory", 1)
    assert json.loads(store.history.job_result(job))["agents"]
    _, entry, pending, _ = map(json.loads, export_lines(store, store.transfer.export_point(TERM)))
    assert (entry["seq"], pending) == (1, {"pending": add_copies("algo")})


@IN_A_WORKER
def test_an_import_does_not_pass_over_pending_updates_that_the_store_lacks(store):
    work(store, "live")
    exports = []
    for _ in range(2):
        send(store, add_copies("algo"))
        exports.append(list(export_lines(store, store.transfer.export_point(TERM))))
    assert imported(store, exports[0]) and not imported(store, exports[0])
    with pytest.raises(Conflict, match="without the export's pending updates"):
        imported(store, exports[1])


@IN_A_WORKER
def test_staged_keys_expire_but_an_import_is_whole_and_lasts(store, monkeypatch):
    monkeypatch.setattr("onegood_store.transfer._WRITES_A_TRIP", 1)
    work(store, "live")
    client, lines = (
        store.dispatcher.client,
        list(export_lines(store, store.transfer.export_point(TERM))),
    )

    def expire():
        (staged,) = client.keys("onegood:import:*")
        assert client.ttl(staged) > 0 and client.delete(staged)

    with pytest.raises(Conflict, match="nothing was imported"):
        imported(store, lines, meanwhile=expire)
    assert imported(store, lines)
    assert {client.ttl(key) for key in client.keys("*:copy}*")} == {-1}


@IN_A_WORKER
def test_an_outcome_too_large_for_redis_fails_with_that_reason(store, monkeypatch):
    monkeypatch.setattr("onegood_store.lease._LARGEST_COMMIT", 10_000)
    store.intake.delete(TERM)
    goods = [{"id": f"g{j}"} for j in range(300)]
    problem = onegood.Problem(goods=goods, agents=[agent("ana", "all")])
    job = store.intake.submit_job(NewProblem.of(problem), None, "request").subject
    work(store, "solve")
    record = store.history.record(job)
    assert record.status == "failed"
    assert record.error.endswith("bytes, which is more than Redis can store")


def test_once_a_newer_release_has_marked_the_store_this_one_writes_no_more(store):
    lease = store.dispatcher.acquire("live", "live-test/1")
    store.dispatcher.client.set("onegood:format", FORMAT_VERSION + 1)
    lease.while_waiting = lambda: store.intake.delete(TERM)  # once the commit has been refused
    with pytest.raises(Unavailable, match="a newer onegood"):
        lease.commit([FIRST])
    assert store.history.record(TERM).head == Head()
