"""What Prometheus sees."""

from contextlib import ExitStack

from prometheus_client.parser import text_string_to_metric_families

from tests.support.http import ENDLESS, answer, submit
from tests.support.problems import add_copies, crossing, seminar
from tests.support.processes import Process, StoreProcess, eventually


def figures(http):
    """Those that are not 0, by name and label."""
    response = http.get("/metrics")
    assert response.headers["content-type"].startswith("text/plain; version=0.0.4")
    return {
        " ".join([sample.name.removeprefix("onegood_"), *sample.labels.values()]): sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
        if sample.value
    }


def test_metrics_follow_the_work(tmp_path):
    with ExitStack() as stack:
        url = stack.enter_context(StoreProcess(tmp_path / "data")).url
        api = stack.enter_context(Process(tmp_path / "api.log", "api", port=0, redis_url=url))
        http = stack.enter_context(api.client())
        assert figures(http) == {}

        http.put("/v1/instances/term", json=seminar())
        http.post("/v1/instances/term/updates", json=[add_copies("algo")] * 7)
        for _ in range(510):  # more than are counted in one call
            http.post(f"{submit(http, seminar())}/cancel")
        for problem in (seminar(), crossing(), ENDLESS, seminar()):
            submit(http, problem)
        assert figures(http) == {
            "queue_depth live": 1,
            "queue_depth solve": 4,
            "jobs queued": 4,
            "jobs cancelled": 510,
            "instances queued": 1,
            "pending_updates": 7,
        }

        stack.enter_context(Process(tmp_path / "w.log", "worker", concurrency=1, redis_url=url))
        assert answer(http.get("/v1/instances/term?wait=60"))["version"] == 8
        expected = {
            "workers live": 1,
            "workers solve": 1,
            "queue_depth solve": 1,
            "queue_active solve": 1,
            "jobs queued": 1,
            "jobs running": 1,
            "jobs succeeded": 1,
            "jobs failed": 1,
            "jobs cancelled": 510,
            "instances ready": 1,
        }
        eventually(
            lambda: {k: v for k, v in figures(http).items() if "latency" not in k} == expected
        )

        # The updates waited together, so all are in the first bucket that holds their mean.
        seen = figures(http)
        assert seen["update_latency_seconds_count"] == 7
        mean = seen["update_latency_seconds_sum"] / 7
        buckets = {float(k.split()[1]): n for k, n in seen.items() if "bucket" in k}
        assert set(buckets.values()) == {7}
        assert min(buckets) / 5 <= mean <= min(buckets)
