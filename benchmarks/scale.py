"""A million agents through the real service, against a tenth of them. Needs 16 GB of memory.

Meanwhile another client keeps updating a small instance, and the longest that it waits is noted.
"""

import tempfile
from functools import partial
from itertools import islice
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.service_work import both_arrivals
from benchmarks.timing import in_new_process
from benchmarks.watching import Run, write_problem
from benchmarks.workloads import courses


def measure(quick: bool) -> list[Figure]:
    agents, updates = (5000, 20) if quick else (1_000_000, 1000)
    small, large = _run(agents // 10, updates), _run(agents, updates)
    figures, against = [], f"times that of courses {agents // 10}"
    for name, step in large.steps.items():
        base = small.steps[name]
        note = (
            f"{step.seconds / base.seconds:.1f} {against}, and by CPU time "
            f"{step.cpu_seconds / base.cpu_seconds:.1f}; "
            f"others waited up to {step.longest_wait_ms:.0f} ms"
        )
        figures.append(Figure(f"courses {agents}: {name}", step.seconds, "s", note))
    for role, megabytes in large.megabytes.items():
        if role in small.megabytes:
            note = f"{megabytes / small.megabytes[role]:.1f} {against}"
            figures.append(Figure(f"peak memory: {role}", megabytes, "MB", note))
    return figures


def _run(agents: int, updates: int) -> Run:
    reads = {
        "a first page of the allocation": "allocation?limit=1000",
        "a further page": f"allocation?limit=1000&cursor={agents // 2}",
        "the whole allocation": "allocation",
        "the first entry": "events?limit=1",
    }
    with tempfile.TemporaryDirectory() as folder:
        run, file = Run(Path(folder)), Path(folder, "problem.json")
        goods = in_new_process(partial(write_problem, courses, agents, file))
        arrivals = both_arrivals(goods, agents)
        with run.serving() as service:
            with run.step("from PUT to ready"):
                service.open("term", file.read_bytes())
            with run.step("until a live worker has it"):
                service.apply("term", next(arrivals))
            with run.step(f"{updates} updates"):
                for update in islice(arrivals, updates):
                    service.apply("term", update)
            for name, path in reads.items():
                with run.step(name):
                    service.download(f"instances/term/{path}")
        run.take_over_and_export("term", next(arrivals))
    return run
