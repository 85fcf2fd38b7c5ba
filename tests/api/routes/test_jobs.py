"""Jobs, through real HTTP, Redis and workers."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import onegood
from tests.support import data
from tests.support.checks import assert_feasible, dump, holdings, replayed, utilities
from tests.support.http import (
    ENDLESS,
    answer,
    apply,
    open_instance,
    refusal,
    streamed,
    submit,
    whole_log,
)
from tests.support.problems import add_copies, crossing, random_problem, seminar
from tests.support.processes import eventually, serving, store_of


@pytest.mark.parametrize("rule", data.COURSE_RULES)
def test_courses_as_a_job(http, rule):
    problem = {**data.problem("courses"), "rule": data.COURSE_RULES[rule]}
    response = http.post("/v1/jobs", json=problem)
    job = answer(response, 202)
    path = response.headers["location"]
    assert (path, job["status"]) == (f"/v1/jobs/{job['id']}", "queued")
    status = answer(http.get(path, params={"wait": 60}))
    assert (status["status"], status["progress"], status["error"]) == ("succeeded", 1, None)
    result = answer(http.get(f"{path}/result"))
    assert utilities(result) == data.expected("courses", rule)
    assert result == dump(onegood.solve(problem))
    assert_feasible(problem, result)
    assert replayed(whole_log(http, path)) == holdings(result)


def test_a_trace_has_an_entry_for_each_good(http):
    problem = random_problem(random.Random(1), agents=300, goods=600, most_copies=2)
    path = submit(http, problem, trace=True)
    with http.stream("GET", f"{path}/stream") as stream:
        entries = list(streamed(stream))
    result = answer(http.get(f"{path}/result"))
    assert entries == whole_log(http, path)
    assert entries[0]["update"] == {
        "type": "create",
        "problem": {**entries[0]["update"]["problem"], "goods": []},
    }
    assert [entry["update"]["good"]["id"] for entry in entries[1:]] == [
        good["id"] for good in problem["goods"]
    ]
    assert replayed(entries) == holdings(result)
    assert utilities(result) == utilities(dump(onegood.solve(problem)))


@pytest.mark.parametrize("trace", [False, True])
def test_what_only_the_solver_can_tell_fails_the_job_in_the_librarys_words(http, trace):
    with pytest.raises(onegood.InvalidInput) as expected:
        onegood.solve(crossing())
    job = answer(http.post("/v1/jobs", json=crossing(), params={"wait": 60, "trace": trace}))
    path = f"/v1/jobs/{job['id']}"
    assert (job["status"], job["error"]) == ("failed", str(expected.value))
    assert refusal(http.get(f"{path}/result"), 409).endswith(str(expected.value))
    assert refusal(http.post(f"{path}/cancel"), 409).endswith("has already failed")


def test_long_jobs_show_progress_leave_updates_alone_and_can_be_stopped(http):
    cancelled, deleted = submit(http, ENDLESS), submit(http, ENDLESS, trace=True)
    for path in (cancelled, deleted):
        eventually(lambda path=path: answer(http.get(path))["progress"] > 0)
        status = answer(http.get(path))
        assert status["status"] == "running" and status["progress"] < 1
    # Both job processes are now taken.
    never_run = submit(http, seminar())
    assert (
        answer(http.post("/v1/jobs", json=seminar(), params={"wait": 0.1}), 202)["status"]
        == "queued"
    )
    assert apply(http, open_instance(http, seminar()), add_copies("algo"))[0]["changes"]
    assert refusal(http.get(f"{cancelled}/result"), 409).endswith("its status is running")

    for path in (never_run, cancelled, cancelled):
        assert answer(http.post(f"{path}/cancel"))["status"] == "cancelled"
    assert answer(http.get(submit(http, seminar()), params={"wait": 60}))["status"] == "succeeded"
    assert answer(http.get(never_run))["status"] == "cancelled"

    blocker = submit(http, ENDLESS)
    eventually(lambda: answer(http.get(blocker))["status"] == "running")
    assert http.delete(deleted).status_code == 204
    assert answer(http.get(submit(http, seminar()), params={"wait": 60}))["status"] == "succeeded"
    assert http.delete(blocker).status_code == 204


def test_an_idempotency_key_makes_one_job(http):
    def post(problem, **params):
        return http.post("/v1/jobs", json=problem, params=params, headers={"Idempotency-Key": "k"})

    with ThreadPoolExecutor(8) as pool:
        ids = {answer(response, 202)["id"] for response in pool.map(post, [seminar()] * 8)}
    assert ids == {answer(post({**seminar(), "rule": "nash"}, wait=60))["id"]}
    assert "Idempotency-Key" in refusal(post({**seminar(), "rule": "harmonic"}), 422)
    assert "Idempotency-Key" in refusal(post(seminar(), trace=True), 422)


def test_jobs_are_listed_in_pages_and_removed_whole(http, server):
    ids = [submit(http, seminar(), wait=60).rpartition("/")[2] for _ in range(5)]
    assert http.delete(f"/v1/jobs/{ids[2]}").status_code == 204
    listed, params = [], {"limit": 3}
    while params.get("cursor", "first") is not None:
        page = answer(http.get("/v1/jobs", params=params))
        listed += [job["id"] for job in page["jobs"]]
        params["cursor"] = page["next"]
    assert listed[:4] == [ids[4], ids[3], ids[1], ids[0]]
    assert len(listed) == len(set(listed))
    for part in ("", "/result", "/events", "/stream"):
        assert refusal(http.get(f"/v1/jobs/{ids[2]}{part}"), 404) == f'there is no job "{ids[2]}"'
    assert refusal(http.delete(f"/v1/jobs/{ids[2]}"), 404)
    with store_of(server) as store:
        assert store.keys(f"*{ids[1]}*")
        assert not store.keys(f"*{ids[2]}*")


def test_a_finished_job_expires_and_an_instance_does_not(tmp_path):
    with serving(tmp_path, "--workers", 1, job_ttl_seconds=1) as server:
        instance, job = open_instance(server.http, seminar()), submit(server.http, seminar())
        eventually(lambda: server.http.get(job).status_code == 404)
        assert answer(server.http.get("/v1/jobs")) == {"jobs": [], "next": None}
        assert answer(server.http.get(instance))["status"] == "ready"
