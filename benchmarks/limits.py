"""A problem at each default limit, through the real service. Takes an hour, and 20 GB of memory."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from benchmarks.figures import Figure, rounded
from benchmarks.limit_shapes import MOST, SHAPES
from benchmarks.service_work import copy_arrivals
from benchmarks.timing import in_new_process
from benchmarks.watching import Run, write_problem
from benchmarks.workloads import Json

_UPDATES = 20


def measure(quick: bool) -> Iterator[Figure]:
    if quick:  # one service for all, since starting it would take most of the time
        yield from _through_service(list(SHAPES), shrink=1000)
    else:
        for shape in SHAPES:
            yield from _through_service([shape], shrink=1)


def _through_service(shapes: Sequence[tuple[str, str]], shrink: int) -> Iterator[Figure]:
    sizes = {limit: max(MOST[limit] // shrink, 50) for limit, _ in shapes}
    names = {f"{limit} {sizes[limit]:,}, {shape}": (limit, shape) for limit, shape in shapes}
    with tempfile.TemporaryDirectory() as folder:
        run, file = Run(Path(folder)), Path(folder, "problem.json")
        updates = {}
        with run.serving() as service:
            for number, (name, (limit, shape)) in enumerate(names.items()):
                goods = in_new_process(partial(_write, limit, shape, sizes[limit], file))
                arrivals = updates[name] = copy_arrivals(goods)
                with run.step(f"{name}: create"):
                    service.open(f"i{number}", file.read_bytes())
                    service.apply(f"i{number}", next(arrivals))
                with run.step(f"{name}: updates"):
                    more = sizes[limit] if limit == "pending" else _UPDATES
                    service.apply(f"i{number}", [*islice(arrivals, more), *_others(goods[0])])
                with run.step(f"{name}: page"):
                    service.download(f"instances/i{number}/allocation?limit=1000")
        with run.serving() as service:
            for number, name in enumerate(names):
                with run.step(f"{name}: takeover"):
                    service.apply(f"i{number}", next(updates[name]))
                with run.step(f"{name}: export"):
                    run.export(f"i{number}")
    for name in names:
        yield _figure(name, run)


def _write(limit: str, shape: str, size: int, file: Path) -> list[Json]:
    return write_problem(SHAPES[limit, shape], size, file)


def _others(good: Json) -> list[Json]:
    """A copy of the good leaves, and a good like it arrives."""
    return [
        {"type": "remove_good", "good": good["id"], "copies": 1},
        {"type": "add_good", "good": {**good, "id": "new", "copies": 1}},
    ]


def _figure(name: str, run: Run) -> Figure:
    own = {key.removeprefix(f"{name}: "): step for key, step in run.steps.items() if name in key}
    times = ", ".join(f"{key} {rounded(step.seconds, 2)}" for key, step in own.items())
    memory = ", ".join(f"{role} {megabytes:.0f}" for role, megabytes in run.megabytes.items())
    cpu = sum(step.cpu_seconds for step in own.values())
    wait = max(step.longest_wait_ms for step in own.values())
    note = f"by the clock: {times}; peak MB: {memory}; others waited up to {wait:.0f} ms"
    return Figure(name, cpu, "s of CPU", note)
