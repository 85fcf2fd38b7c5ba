"""How long a new worker takes to load an instance, against the time to solve it."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median

import onegood
from benchmarks.figures import Figure
from benchmarks.service_rig import serving
from benchmarks.service_work import both_arrivals, milliseconds
from benchmarks.timing import in_new_process, timed
from benchmarks.workloads import courses

_EARLIER_UPDATES = 100


def measure(quick: bool) -> list[Figure]:
    figures: list[Figure] = []
    for agents in (5000,) if quick else (40_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            figures += _takeover(Path(folder), agents, 1 if quick else 5)
    return figures


def _takeover(folder: Path, agents: int, turns: int) -> Iterator[Figure]:
    """A takeover lasts from sending an update to a service that has just started to its entry."""
    problem, workload = courses(agents), f"courses {agents}"
    arrivals = both_arrivals(problem["goods"], agents)
    with serving(folder, workers=1) as service:
        opening = milliseconds(service.open, "term", problem) / 1000
        service.apply("term", list(islice(arrivals, _EARLIER_UPDATES)))
    loadings, ratios, by_cpu = [], [], []
    for _ in range(turns):
        solving = in_new_process(partial(_seconds_to_solve, agents))
        cpu = defaultdict[str, float](float)
        with serving(folder, workers=1) as service:
            with service.process.counting_cpu(cpu):
                loadings.append(milliseconds(service.apply, "term", next(arrivals)) / 1000)
            memory = service.process.peak_megabytes()["live worker"]
        ratios.append(loadings[-1] / solving)
        by_cpu.append(sum(cpu.values()) / 1000 / solving)
    yield Figure(f"{workload}, from PUT to ready", opening, "s")
    note = f"the worker peaks at {memory:.0f} MB"
    yield Figure(f"{workload}, a takeover", median(loadings), "s", note)
    note = f"{min(ratios):.2f} to {max(ratios):.2f}; by CPU time {median(by_cpu):.2f}"
    yield Figure(f"{workload}, takeover / solving", median(ratios), "x", note)


def _seconds_to_solve(agents: int) -> float:
    problem = courses(agents)
    onegood.solve(courses(20))  # builds the validators
    return timed(lambda: onegood.solve(problem))[1]
