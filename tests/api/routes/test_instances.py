"""Live instances, through real HTTP, Redis and workers."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

import onegood
from tests.support import data
from tests.support.checks import (
    assert_feasible,
    assert_one_gains_or_nobody,
    dump,
    holdings,
    replayed,
    utilities,
)
from tests.support.http import (
    ENDLESS_UPDATE,
    MANY,
    answer,
    apply,
    one_by_one,
    open_instance,
    refusal,
    streamed,
    whole_log,
)
from tests.support.problems import (
    add_copies,
    agent,
    crossing,
    random_arrival,
    random_problem,
    seminar,
)
from tests.support.processes import eventually, serving, store_of


def outcome(entry):
    return entry["seq"], entry["update"], entry["changes"], entry["moves"]


def test_courses_seat_by_seat_with_a_listener_that_keeps_dropping_out(http, server):
    problem = data.problem("courses")
    empty, seats = data.seat_by_seat(problem, seed=2216)
    path = open_instance(http, empty)
    last = len(seats) + 1
    assert len(seats) == 2216

    def listen():
        rng, heard = random.Random(1), []
        while len(heard) < last:
            by_header = {"headers": {"Last-Event-ID": str(len(heard))}, "params": {"after": 0}}
            resume = rng.choice([by_header, {"params": {"after": len(heard)}}])
            with http.stream("GET", f"{path}/stream", **resume) as stream:
                heard += islice(streamed(stream), min(rng.randint(1, 200), last - len(heard)))
        return heard

    with ThreadPoolExecutor() as pool:
        listener = pool.submit(listen)
        for seq, seat in enumerate(seats, start=2):
            assert answer(http.post(f"{path}/updates", json=seat), 202) == {"seqs": [seq]}
        heard = listener.result()

    allocation = answer(http.get(f"{path}/allocation"))
    assert allocation["version"] == last
    assert utilities(allocation) == data.expected("courses", "nash")
    assert_feasible(problem, allocation)
    assert answer(http.get(f"{path}/problem")) == problem
    assert heard == whole_log(http, path)
    assert replayed(heard) == holdings(allocation)
    # The very moves of the library's AddOneGood steps, which a fresh solve would not make.
    live = onegood.Instance(empty)
    for seat, entry in zip(seats, heard[1:], strict=True):
        assert_one_gains_or_nobody(entry)
        assert outcome(entry) == outcome(dump(live.apply(seat)))

    # A log this long has a snapshot, and reads on either side of it agree with the log.
    with store_of(server) as store:
        key = f"onegood:{{instance:{path.rpartition('/')[2]}}}:snapshot"
        snapshot = int(eventually(lambda: store.hget(key, "version")))
    for version in (1, snapshot - 1, snapshot, min(snapshot + 1, last)):
        past = answer(http.get(f"{path}/allocation", params={"version": version}))
        assert (past["version"], holdings(past)) == (version, replayed(heard[:version]))


def test_many_instances_take_turns_and_each_matches_the_library(http):
    def drive(seed):
        rng = random.Random(seed)
        problem = random_problem(rng, agents=20, goods=5, most_copies=2, to_come=5)
        live, path = onegood.Instance(problem), open_instance(http, problem)
        for _ in range(30):
            update = random_arrival(rng, dump(live.problem()), most_copies=2)
            expected = dump(live.apply(update))
            assert [outcome(entry) for entry in apply(http, path, update)] == [outcome(expected)]
            assert answer(http.get(f"{path}/allocation")) == dump(live.result())
        assert answer(http.get(f"{path}/problem")) == dump(live.problem())

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(drive, range(12)))


def test_concurrent_senders_and_listeners_agree_on_one_order(http):
    path = open_instance(http, {"goods": [], "agents": [agent("a", "all"), agent("b", "all", 2)]})

    def send(sender):
        updates = [{"type": "add_good", "good": {"id": f"{sender}-{n}"}} for n in range(20)]
        return [entry for n in range(0, 20, 4) for entry in apply(http, path, updates[n : n + 4])]

    def listen():
        with http.stream("GET", f"{path}/stream", params={"after": 1}) as stream:
            return list(islice(streamed(stream), 100))

    with ThreadPoolExecutor(25) as pool:
        listeners = [pool.submit(listen) for _ in range(20)]
        answered = [entry for entries in pool.map(send, range(5)) for entry in entries]
        log = whole_log(http, path, limit=7)
        assert sorted(answered, key=lambda entry: entry["seq"]) == log[1:]
        assert all(listener.result() == log[1:] for listener in listeners)


def test_a_rejected_update_does_not_hold_up_the_rest(http):
    problem = crossing()
    late = problem["goods"].pop()
    path, live = open_instance(http, problem), onegood.Instance(problem)
    updates = [add_copies("nothing"), {"type": "add_good", "good": late}, add_copies("102-01")]
    entries = apply(http, path, updates)
    assert [entry["status"] for entry in entries] == ["rejected", "rejected", "applied"]
    for update, entry in zip(updates[:2], entries, strict=False):
        with pytest.raises(onegood.InvalidInput) as expected:
            live.apply(update)
        assert (entry["error"], entry["changes"], entry["moves"]) == (str(expected.value), [], [])
    live.apply(updates[2])
    allocation = answer(http.get(f"{path}/allocation"))
    assert allocation == {**dump(live.result()), "version": 4}
    assert answer(http.get(f"{path}/problem")) == dump(live.problem())
    assert replayed(whole_log(http, path)) == holdings(allocation)


def test_a_list_with_one_bad_shape_is_refused_whole(http):
    path = open_instance(http, seminar())
    response = http.post(f"{path}/updates", json=[add_copies("algo"), add_copies("algo", -1)])
    assert refusal(response, 422) == "updates[1].copies: must be 0 or more, not -1"
    assert answer(http.post(f"{path}/updates?wait=1", json=[])) == {"seqs": [], "entries": []}
    status = answer(http.get(path))
    assert (status["version"], status["pending"]) == (1, 0)


def test_an_idempotency_key_applies_an_update_once(http):
    path, other = open_instance(http, seminar()), open_instance(http, seminar())
    key = {"Idempotency-Key": "delivery {7}"}
    updates = [add_copies("algo"), add_copies("logic")]
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: apply(http, path, updates, headers=key), range(8)))
    assert answers == [whole_log(http, path)[1:]] * 8
    assert answer(http.post(f"{path}/updates", json=updates, headers=key), 202) == {"seqs": [2, 3]}
    assert "another body" in refusal(
        http.post(f"{path}/updates", json=updates[0], headers=key), 422
    )
    assert answer(http.get(path, params={"wait": 60}))["version"] == 3
    assert len(apply(http, other, updates[0], headers=key)) == 1


def test_put_repeats_conflicts_and_a_name_used_again_starts_afresh(http, server):
    path, key = "/v1/instances/term", {"Idempotency-Key": "first"}
    assert answer(http.put(path, json=seminar()), 202)["name"] == "term"
    apply(http, path, add_copies("algo"), headers=key)
    assert answer(http.put(path, json=seminar()))["version"] == 2
    assert "another problem" in refusal(http.put(path, json={**seminar(), "rule": "adams"}), 409)
    assert answer(http.get("/v1/instances?limit=1"))["instances"] == [answer(http.get(path))]
    assert answer(http.get(f"{path}/allocation"))["version"] == 2

    with http.stream("GET", f"{path}/stream") as stream:
        entries = streamed(stream)
        assert [next(entries)["seq"], next(entries)["seq"]] == [1, 2]
        assert http.delete(path).status_code == 204
        assert list(entries) == []
    with store_of(server) as store:
        assert store.keys("*:term}*") == []
    missing = 'there is no instance "term"'
    assert refusal(http.post(f"{path}/updates", json=add_copies("algo")), 404) == missing
    assert refusal(http.get(f"{path}/allocation"), 404) == missing

    http.put(path, json={"goods": [{"id": "art", "copies": 0}], "agents": [agent("zoe", "all")]})
    assert apply(http, path, add_copies("art"), headers=key)[0]["seq"] == 2
    assert holdings(answer(http.get(f"{path}/allocation"))) == {("zoe", "art"): 1}
    assert "its last is 2" in refusal(http.get(f"{path}/allocation?version=3"), 404)


def test_a_refused_problem_says_why_and_gives_way_to_a_corrected_one(http):
    path = "/v1/instances/timetable"
    status = answer(http.put(path, json=crossing(), params={"wait": 60}))
    assert status["status"] == "failed"
    assert status["error"] == whole_log(http, path)[0]["error"]
    assert refusal(http.get(f"{path}/allocation"), 409).endswith(status["error"])
    assert "refused" in refusal(http.post(f"{path}/updates", json=add_copies("102-01")), 409)
    assert answer(http.put(path, json=seminar(), params={"wait": 60}))["status"] == "ready"


def test_a_large_instance_is_solved_with_the_jobs_and_then_goes_live(http):
    path = "/v1/instances/large"
    problem = {"goods": [{"id": "seat", "copies": 30_000}], "agents": [agent("ana", "all")]}
    answer(http.put(path, json=problem), 202)
    (entry,) = apply(http, path, add_copies("seat"))
    assert entry["changes"] == [{"agent": "ana", "before": 30_000, "after": 30_001}]


def test_an_update_that_passes_its_time_limit_is_rejected_whole(tmp_path):
    with serving(tmp_path, "--workers", 1, update_limit_seconds=0.2) as server:
        path = open_instance(server.http, one_by_one())
        typo, later = apply(server.http, path, [ENDLESS_UPDATE, add_copies("seat")])
    assert typo["error"].startswith("the update took over 0.2 seconds")
    assert later["changes"] == [{"agent": "ana", "before": 1, "after": 2}]


def test_deleting_an_instance_stops_its_update(http, server):
    path = open_instance(http, one_by_one())
    response = http.post(f"{path}/updates", json=ENDLESS_UPDATE, params={"wait": 2})
    assert answer(response, 202) == {"seqs": [2]}
    assert answer(http.get(path))["pending"] == 1
    assert utilities(answer(http.get(f"{path}/allocation"))) == [MANY, 1]
    http.delete(path)
    assert eventually(lambda: server.events("turn_interrupted", instance=path.rpartition("/")[2]))


def test_long_weights_reach_the_worker_exactly(http):
    text = """{"rule": "harmonic", "goods": [{"id": "seat"}], "agents": [
        {"id": "first", "weight": 1.0, "valuation": {"wants": "all"}},
        {"id": "second", "weight": 1.00000000000000000000001, "valuation": {"wants": "all"}}]}"""
    answer(http.put("/v1/instances/exact", content=text, params={"wait": 60}))
    assert utilities(answer(http.get("/v1/instances/exact/allocation"))) == [0, 1]
