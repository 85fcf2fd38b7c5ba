"""A problem at each default limit, through the real service. Takes an hour, and 10 GB of memory."""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import onegood
from benchmarks.figures import Figure, rounded
from benchmarks.limit_shapes import MOST, SHAPES
from benchmarks.service_work import copy_arrivals
from benchmarks.timing import in_new_process, timed
from benchmarks.watching import Run, write_problem
from benchmarks.workloads import Json

_UPDATES = 20


def measure(quick: bool) -> Iterator[Figure]:
    for (limit, shape), make in SHAPES.items():
        size = max(MOST[limit] // 1000, 50) if quick else MOST[limit]
        name = f"{limit} {size:,}, {shape}"
        if quick and limit != "pending":  # starting a service for each would take minutes
            yield Figure(name, timed(partial(onegood.solve, make(size)))[1], "s to solve")
        else:
            yield _figure(name, _run(limit, shape, size))


def _run(limit: str, shape: str, size: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        run, file = Run(Path(folder)), Path(folder, "problem.json")
        goods = in_new_process(partial(_write, limit, shape, size, file))
        arrivals = copy_arrivals(goods)
        updates = [
            {"type": "remove_good", "good": goods[0]["id"], "copies": 1},
            {"type": "add_good", "good": {**goods[0], "id": "new", "copies": 1}},
            *islice(arrivals, size if limit == "pending" else _UPDATES),
        ]
        with run.serving() as service:
            with run.step("create"):
                service.open("term", file.read_bytes())
                service.apply("term", next(arrivals))  # which waits until a live worker has it
            with run.step("updates"):
                service.apply("term", updates)
            with run.step("page"):
                service.download("instances/term/allocation?limit=1000")
        run.take_over_and_export("term", next(arrivals))
    return run


def _write(limit: str, shape: str, size: int, file: Path) -> list[Json]:
    return write_problem(SHAPES[limit, shape], size, file)


def _figure(name: str, run: Run) -> Figure:
    times = ", ".join(f"{key} {rounded(step.seconds, 2)}" for key, step in run.steps.items())
    memory = ", ".join(f"{role} {megabytes:.0f}" for role, megabytes in run.megabytes.items())
    wait = max(step.longest_wait_ms for step in run.steps.values())
    note = f"by the clock: {times}; peak MB: {memory}; others waited up to {wait:.0f} ms"
    return Figure(name, sum(step.cpu_seconds for step in run.steps.values()), "s of CPU", note)
