"""The service, measured through real HTTP, workers and a durable store."""

import random
import selectors
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from statistics import median, quantiles
from typing import Any
from urllib.parse import quote

from benchmarks.figures import Figure
from benchmarks.service_peer import Peer, running_peer
from benchmarks.service_rig import Service, eventually, running, serving
from benchmarks.workloads import courses

Json = dict[str, Any]

_LIST = 100
_LISTENERS = 500
_INSTANCES = 200
_MANY = 5 * 10**8


def measure(quick: bool) -> list[Figure]:
    """`quick` takes a tenth of the agents and fewer samples."""
    figures: list[Figure] = []
    for scenario in SCENARIOS:
        with tempfile.TemporaryDirectory() as folder:
            figures += scenario(Path(folder), quick)
    return figures


def one_instance(folder: Path, quick: bool) -> Iterator[Figure]:
    agents, samples = (1000, 200) if quick else (10_000, 1000)
    problem = courses(agents)
    arrivals = _arrivals(problem)
    with serving(folder) as service, running_peer(service.socket) as peer:
        service.open("term", problem)
        service.apply("term", next(arrivals))
        before = _stored_bytes(service)
        yield from _single_updates(service, peer, arrivals, samples, f"courses {agents}")
        yield from _lists(service, peer, arrivals, samples // 100)
        yield from _after_a_pause(service, arrivals, samples // 100)
        yield from _questions(service, problem, arrivals, samples // 10)
        yield from _beside_a_job(service, arrivals, samples // 4)
        yield from _listeners(service, arrivals, samples // 10)
        entries = service.call("GET", "instances/term")["version"] - 2
        yield Figure(
            "Redis memory an entry",
            (_stored_bytes(service) - before) / entries,
            "bytes",
            f"over {entries} arrivals, without snapshots",
        )


def _single_updates(
    service: Service, peer: Peer, arrivals: Iterator[Json], samples: int, workload: str
) -> Iterator[Figure]:
    ours: list[float] = []
    theirs: list[float] = []
    for _ in range(samples // 20):  # in turns, so that both meet the same disk and the same noise
        ours += _latencies(service, arrivals, 20)
        theirs += [_ms(peer.run_tasks) for _ in range(20)]
    yield Figure("no-op Celery task, round trip", median(theirs), "ms", _tail(theirs))
    yield Figure("update over HTTP", median(ours), "ms", f"{workload}; {_tail(ours)}")
    ratio = median(ours) / median(theirs)
    yield Figure("update over HTTP / no-op task", ratio, "x", "of the medians")


def _lists(service: Service, peer: Peer, arrivals: Iterator[Json], rounds: int) -> Iterator[Figure]:
    ours = theirs = 0.0
    for _ in range(rounds):
        ours += _ms(service.apply, "term", list(islice(arrivals, _LIST)))
        theirs += _ms(peer.run_tasks, _LIST)
    sent = 1000 * rounds * _LIST
    yield Figure("no-op Celery tasks", sent / theirs, "a second", f"sent {_LIST} at a time")
    yield Figure(f"updates in lists of {_LIST}", sent / ours, "a second")
    yield Figure("updates in lists / no-op tasks", theirs / ours, "x", "of the rates")


def _after_a_pause(service: Service, arrivals: Iterator[Json], samples: int) -> Iterator[Figure]:
    times: list[float] = []
    for _ in range(samples):
        service.rest()
        times += _latencies(service, arrivals, 1)
    yield Figure("update to an instance at rest", median(times), "ms", _tail(times))


def _questions(
    service: Service, problem: Json, arrivals: Iterator[Json], samples: int
) -> Iterator[Figure]:
    path = "instances/term"
    times = [_ms(service.call, "POST", f"{path}/preview", u) for u in islice(arrivals, samples)]
    yield Figure("preview over HTTP", median(times), "ms", _tail(times))
    agents = random.Random(1).sample(problem["agents"], samples)
    times = [_ms(service.call, "GET", f"{path}/agents/{agent['id']}") for agent in agents]
    yield Figure("explanation over HTTP", median(times), "ms", _tail(times))
    seconds = _ms(service.call, "GET", f"{path}/fairness") / 1000
    yield Figure("fairness report over HTTP", seconds, "s")


def _beside_a_job(service: Service, arrivals: Iterator[Json], samples: int) -> Iterator[Figure]:
    job = f"jobs/{service.call('POST', 'jobs', _slow_to_share(_MANY))['id']}"
    eventually(lambda: service.call("GET", job)["status"] == "running")
    times = _latencies(service, arrivals, samples)
    service.call("POST", f"{job}/cancel")  # 409, if it had not run all along
    service.rest()
    yield Figure("update beside a long job", median(times), "ms", _tail(times))


def _listeners(service: Service, arrivals: Iterator[Json], samples: int) -> Iterator[Figure]:
    version = service.call("GET", "instances/term")["version"]
    request = f"GET /v1/instances/term/stream?after={version} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        for _ in range(_LISTENERS):
            listener = stack.enter_context(socket.create_connection(("127.0.0.1", service.port)))
            listener.sendall(request.encode())
            selector.register(listener, selectors.EVENT_READ, listener)

        def all_hear(text: str) -> None:
            heard: dict[int, bytes] = {}
            deaf = set(selector.get_map())
            while deaf:
                for key, _ in selector.select():
                    if not (chunk := key.data.recv(65536)):
                        raise RuntimeError("a stream ended")
                    heard[key.fd] = heard.get(key.fd, b"") + chunk
                    if text.encode() in heard[key.fd]:
                        deaf.discard(key.fd)

        def broadcast(seq: int) -> None:
            service.call("POST", "instances/term/updates", next(arrivals))
            all_hear(f"id: {seq}\n")

        all_hear("200 OK")
        times = [_ms(broadcast, version + 1 + sample) for sample in range(samples)]
    yield Figure(
        f"update heard by all of {_LISTENERS} listeners", median(times), "ms", _tail(times)
    )


def taking_turns(folder: Path, quick: bool) -> Iterator[Figure]:
    """An instance stays with its worker if it can, so that one is kept busy elsewhere."""
    agents, turns, missed = (3000, 6, 20) if quick else (10_000, 12, 20)
    problem = courses(agents)
    arrivals = _arrivals(problem)
    with serving(folder, workers=1) as service:
        url = f"unix://{quote(str(service.socket))}"
        options = {"redis_url": url, "queue": "live", "concurrency": 1}
        with running(folder / "second.log", "worker", **options) as second:
            eventually(lambda: service.redis.zcard("onegood:workers:live") == 2)
            service.open("term", problem)
            times: list[float] = []
            holders: list[bool] = []
            for _ in range(turns + 2):  # at its first turn, each worker loads the instance
                service.rest()
                service.open("other", _slow_to_share(1))
                endless = {"type": "add_copies", "good": "seat", "copies": _MANY}
                service.call("POST", "instances/other/updates", endless)
                time.sleep(0.1)
                before = second.output().count('"term"')
                first = _latencies(service, arrivals, missed)[0]
                service.call("DELETE", "instances/other")
                holders.append(second.output().count('"term"') != before)
                if holders[-1] in holders[:-1] and holders[-1] != holders[-2]:
                    times.append(first)
    note = f"courses {agents}; it rings, and repeats the other's {missed} updates; {_tail(times)}"
    yield Figure("first update of a turn, two workers alternating", median(times), "ms", note)


def takeover(folder: Path, quick: bool) -> Iterator[Figure]:
    agents, samples = (10_000, 200) if quick else (100_000, 2000)
    problem, workload = courses(agents), f"courses {agents}"
    arrivals = _arrivals(problem)
    with serving(folder, workers=1) as service:
        solving = _ms(service.open, "term", problem)
    with serving(folder, workers=1) as service:
        loading = _ms(service.apply, "term", next(arrivals))
        times = _latencies(service, arrivals, samples)
        memory = service.process.peak_megabytes("--queue live")
    yield Figure("large instance, from PUT to ready", solving / 1000, "s", workload)
    yield Figure("takeover by a new worker", loading / 1000, "s", f"{workload}; to its first entry")
    yield Figure("update after the takeover", median(times), "ms", _tail(times))
    if memory:
        yield Figure("that worker's peak memory", memory, "MB")


def many_instances(folder: Path, quick: bool) -> Iterator[Figure]:
    agents, small_cache = (50, 20) if quick else (500, 100)
    problems = {f"term-{seed}": courses(agents, seed) for seed in range(_INSTANCES)}
    arrivals = {name: _arrivals(problem) for name, problem in problems.items()}
    rng = random.Random(1)

    def visit(service: Service, label: str) -> Iterator[Figure]:
        names = [*problems, *problems, *rng.choices(list(problems), k=2 * _INSTANCES)]
        times = [_ms(service.apply, name, next(arrivals[name])) for name in names]
        times = times[2 * _INSTANCES :]
        note = f"each courses {agents}; {_tail(times)}"
        yield Figure(f"update to any of {_INSTANCES} instances, {label}", median(times), "ms", note)
        if memory := service.process.peak_megabytes("--queue live"):
            yield Figure(f"a worker's peak memory, {label}", memory, "MB")

    with serving(folder) as service:
        for name, problem in problems.items():
            service.open(name, problem)
        yield from visit(service, "default cache")
    with serving(folder, cache_megabytes=small_cache) as service:
        yield from visit(service, f"cache of {small_cache} MB")


SCENARIOS = (one_instance, taking_turns, takeover, many_instances)


def _slow_to_share(seats: int) -> Json:
    """Each seat gains Ana a desk through a swap, so they cannot be moved in bulk."""
    return {
        "rule": "utilitarian",
        "goods": [{"id": "desk", "copies": _MANY}, {"id": "seat", "copies": seats}],
        "agents": [
            {"id": "school", "valuation": {"wants": "all", "limit": _MANY}},
            {"id": "ana", "valuation": {"wants": ["desk"]}},
        ],
    }


def _arrivals(problem: Json) -> Iterator[Json]:
    rng = random.Random(1)
    while True:
        yield {"type": "add_copies", "good": rng.choice(problem["goods"])["id"], "copies": 1}


def _ms(action: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    action(*arguments)
    return 1000 * (time.perf_counter() - started)


def _latencies(service: Service, arrivals: Iterator[Json], count: int) -> list[float]:
    return [_ms(service.apply, "term", update) for update in islice(arrivals, count)]


def _tail(times: list[float]) -> str:
    longest = f"longest of {len(times)}: {max(times):.0f} ms"
    if len(times) < 100:
        return longest
    return f"99th percentile {quantiles(times, n=100)[-1]:.0f} ms, {longest}"


def _stored_bytes(service: Service) -> int:
    keys = (f"onegood:{{instance:term}}:{part}" for part in ("meta", "inbox", "log"))
    return sum(service.redis.memory_usage(key, samples=0) for key in keys)
