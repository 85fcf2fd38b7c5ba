"""The service, measured through real HTTP, workers and a durable store."""

import random
import selectors
import socket
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from statistics import median
from urllib.parse import quote

from benchmarks.figures import Figure
from benchmarks.service_peer import Peer, running_peer
from benchmarks.service_rig import Service, eventually, running, serving
from benchmarks.service_work import both_arrivals, copy_arrivals, cpu_shares, milliseconds, tail
from benchmarks.workloads import Json, courses

_LIST = 100
_MANY = 5 * 10**8


def measure(quick: bool) -> list[Figure]:
    """`quick` takes a tenth of the agents and fewer samples."""
    figures: list[Figure] = []
    for scenario in SCENARIOS:
        with tempfile.TemporaryDirectory() as folder:
            figures += scenario(Path(folder), quick)
    return figures


def one_instance(folder: Path, quick: bool) -> Iterator[Figure]:
    agents, samples, listeners = (1000, 100, 20) if quick else (10_000, 1000, 500)
    problem = courses(agents)
    arrivals, both = copy_arrivals(problem["goods"]), both_arrivals(problem["goods"], agents)
    with serving(folder) as service, running_peer(service.socket) as peer:
        service.open("term", problem)
        service.apply("term", next(arrivals))
        yield from _single_updates(service, peer, both, samples, f"courses {agents}")
        yield from _lists(service, peer, arrivals, samples // 100, "add_copies")
        yield from _lists(service, peer, both, samples // 100, "both types")
        yield from _after_a_pause(service, arrivals, samples // 100)
        yield from _questions(service, problem, arrivals, samples // 10)
        yield from _beside_a_job(service, arrivals, samples // 4)
        yield from _listeners(service, arrivals, samples // 10, listeners)


def _single_updates(
    service: Service, peer: Peer, arrivals: Iterator[Json], samples: int, workload: str
) -> Iterator[Figure]:
    ours: list[float] = []
    theirs: list[float] = []
    cpu = defaultdict[str, float](float)
    for _ in range(samples // 20):  # in turns, so that both meet the same disk and the same noise
        with service.process.counting_cpu(cpu):
            ours += _latencies(service, arrivals, 20)
        theirs += [milliseconds(peer.run_tasks) for _ in range(20)]
    yield Figure("no-op Celery task, round trip", median(theirs), "ms", tail(theirs))
    copies, goods = median(ours[::2]), median(ours[1::2])
    note = f"{workload}; add_copies {copies:.2f} ms and add_good {goods:.2f} ms in turn"
    yield Figure("update over HTTP", median(ours), "ms", f"{note}; {tail(ours)}")
    yield Figure("its CPU time", sum(cpu.values()) / len(ours), "ms", cpu_shares(cpu, len(ours)))
    note = f"of the medians; of the means {sum(ours) / sum(theirs):.2f}"
    yield Figure("update over HTTP / no-op task", median(ours) / median(theirs), "x", note)


def _lists(
    service: Service, peer: Peer, arrivals: Iterator[Json], rounds: int, types: str
) -> Iterator[Figure]:
    ours = theirs = 0.0
    cpu, sent = defaultdict[str, float](float), rounds * _LIST
    for _ in range(rounds):
        updates = list(islice(arrivals, _LIST))
        with service.process.counting_cpu(cpu):
            ours += milliseconds(service.apply, "term", updates) / 1000
        theirs += milliseconds(peer.run_tasks, _LIST) / 1000
    yield Figure(f"lists of {_LIST}, {types}", sent / ours, "a second", cpu_shares(cpu, sent))
    note = f"of the rates; {sent / theirs:.0f} tasks a second, sent {_LIST} at a time"
    yield Figure(f"lists of {types} / no-op tasks", theirs / ours, "x", note)


def _after_a_pause(service: Service, arrivals: Iterator[Json], samples: int) -> Iterator[Figure]:
    times: list[float] = []
    for _ in range(samples):
        service.rest()
        times += _latencies(service, arrivals, 1)
    yield Figure("update to an instance at rest", median(times), "ms", tail(times))


def _questions(
    service: Service, problem: Json, arrivals: Iterator[Json], samples: int
) -> Iterator[Figure]:
    path = "instances/term"
    times = [
        milliseconds(service.call, "POST", f"{path}/preview", u) for u in islice(arrivals, samples)
    ]
    yield Figure("preview over HTTP", median(times), "ms", tail(times))
    agents = random.Random(1).sample(problem["agents"], samples)
    times = [milliseconds(service.call, "GET", f"{path}/agents/{agent['id']}") for agent in agents]
    yield Figure("explanation over HTTP", median(times), "ms", tail(times))
    seconds = milliseconds(service.call, "GET", f"{path}/fairness") / 1000
    yield Figure("fairness report over HTTP", seconds, "s")


def _beside_a_job(service: Service, arrivals: Iterator[Json], samples: int) -> Iterator[Figure]:
    job = f"jobs/{service.call('POST', 'jobs', _slow_to_share(_MANY))['id']}"
    eventually(lambda: service.call("GET", job)["status"] == "running")
    times = _latencies(service, arrivals, samples)
    service.call("POST", f"{job}/cancel")  # 409, if it had not run all along
    service.rest()
    yield Figure("update beside a long job", median(times), "ms", tail(times))


def _listeners(
    service: Service, arrivals: Iterator[Json], samples: int, count: int
) -> Iterator[Figure]:
    version = service.call("GET", "instances/term")["version"]
    request = f"GET /v1/instances/term/stream?after={version} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        for _ in range(count):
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
        times = [milliseconds(broadcast, version + 1 + sample) for sample in range(samples)]
    yield Figure(f"update heard by all of {count} listeners", median(times), "ms", tail(times))


def taking_turns(folder: Path, quick: bool) -> Iterator[Figure]:
    """An instance stays with its worker if it can, so that one is kept busy elsewhere."""
    agents, turns, missed = (3000, 1, 5) if quick else (10_000, 12, 20)
    problem = courses(agents)
    arrivals = copy_arrivals(problem["goods"])
    with serving(folder, workers=1) as service:
        url = f"unix://{quote(str(service.socket))}"
        options = {"redis_url": url, "queue": "live", "concurrency": 1}
        with running(folder / "second.log", "worker", **options) as second:
            eventually(lambda: service.redis.zcard("onegood:workers:live") == 2)
            service.open("term", problem)
            times: list[float] = []
            holders: list[bool] = []
            while len(times) < turns:  # but for each worker's first, in which it loads the instance
                if (turn := len(holders)) > 10 * (turns + 2):
                    raise RuntimeError("the workers do not take turns")
                _occupy_the_free_worker(service, turn)
                before = second.output().count('"term"')
                first = _latencies(service, arrivals, missed)[0]
                holders.append(second.output().count('"term"') != before)
                if holders[-1] in holders[:-1] and holders[-1] != holders[-2]:
                    times.append(first)
            service.call("DELETE", f"instances/endless-{turn}")
    note = f"courses {agents}; it repeats the other's {missed} updates; {tail(times)}"
    yield Figure("first update of a turn, two workers alternating", median(times), "ms", note)


def _occupy_the_free_worker(service: Service, turn: int) -> None:
    """The other is freed only afterwards, so it is not left to chance which of them is occupied."""
    service.open(name := f"endless-{turn}", _slow_to_share(1))
    endless = {"type": "add_copies", "good": "seat", "copies": _MANY}
    service.call("POST", f"instances/{name}/updates", endless)
    time.sleep(0.2)
    if turn:
        service.call("DELETE", f"instances/endless-{turn - 1}")
    service.open(f"small-{turn}", courses(12))  # which waits until the other is free


def many_instances(folder: Path, quick: bool) -> Iterator[Figure]:
    count, agents, small_cache = (10, 50, 1) if quick else (200, 500, 100)
    problems = {f"term-{seed}": courses(agents, seed) for seed in range(count)}
    arrivals = {name: copy_arrivals(problem["goods"]) for name, problem in problems.items()}
    rng = random.Random(1)

    def visit(service: Service, label: str) -> Iterator[Figure]:
        names = [*problems, *problems, *rng.choices(list(problems), k=2 * count)]
        times = [milliseconds(service.apply, name, next(arrivals[name])) for name in names]
        times = times[2 * count :]
        note = f"each courses {agents}; {tail(times)}"
        yield Figure(f"update to any of {count} instances, {label}", median(times), "ms", note)
        memory = service.process.peak_megabytes()["live worker"]
        yield Figure(f"a worker's peak memory, {label}", memory, "MB")

    with serving(folder) as service:
        for name, problem in problems.items():
            service.open(name, problem)
        yield from visit(service, "default cache")
    with serving(folder, cache_megabytes=small_cache) as service:
        yield from visit(service, f"cache of {small_cache} MB")


SCENARIOS = (one_instance, taking_turns, many_instances)


def _slow_to_share(seats: int) -> Json:
    """The seats count towards a minimum, and those are met copy by copy, never in bulk."""
    goods = {"desk": _MANY, "seat": seats}
    return {
        "goods": [{"id": name, "copies": n, "minimum": _MANY} for name, n in goods.items()],
        "agents": [
            {"id": "school", "valuation": {"wants": "all", "limit": _MANY}},
            {"id": "ana", "valuation": {"wants": ["seat"], "limit": 3}},
        ],
    }


def _latencies(service: Service, arrivals: Iterator[Json], count: int) -> list[float]:
    return [milliseconds(service.apply, "term", update) for update in islice(arrivals, count)]
