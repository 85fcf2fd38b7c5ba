"""Measures steps on a service, while another client keeps updating a small instance there."""

import json
import subprocess
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.service_rig import ONEGOOD, Client, Service, serving
from benchmarks.service_work import copy_arrivals, milliseconds
from benchmarks.workloads import Json, courses
from onegood_cli.files import write_whole

_PAUSE_SECONDS = 0.1


class Step(NamedTuple):
    seconds: float
    cpu_seconds: float  # of the processes that outlast it
    longest_wait_ms: float  # of the other client


class Run:
    """The steps on one store, which is kept in `folder`, and the memory that they took."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.steps: dict[str, Step] = {}
        self.megabytes = defaultdict[str, float](float)  # at the peak, by role

    @contextmanager
    def serving(self) -> Iterator[Service]:
        """Gives a service that has just started, so it must take over what an earlier one had."""
        small = courses(20)
        self._others_updates = copy_arrivals(small["goods"])
        with serving(self.folder) as self._service:
            self._service.open("other", small)
            self._service.apply("other", next(self._others_updates))
            yield self._service

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        done, cpu = threading.Event(), defaultdict[str, float](float)
        with ThreadPoolExecutor(1) as thread, self._service.process.counting_cpu(cpu):
            watching, started = thread.submit(self._longest_wait_ms, done), time.perf_counter()
            try:
                yield
            finally:
                seconds = time.perf_counter() - started
                done.set()
        del cpu["client"]
        self.steps[name] = Step(seconds, sum(cpu.values()) / 1000, watching.result())

    def take_over_and_export(self, instance: str, update: Json) -> None:
        """Measures a new service's first update to a stored instance, and then its export."""
        file = self.folder / "export.jsonl"
        command = [*ONEGOOD, "export", instance, "--data-dir", str(self.folder), "-o", str(file)]
        with self.serving() as service:
            with self.step("a takeover"):
                service.apply(instance, update)
            with self.step("an export"):
                subprocess.run(command, check=True, capture_output=True)
        file.unlink()

    def _longest_wait_ms(self, done: threading.Event) -> float:
        waits = []
        with closing(Client(self._service.port)) as other:
            while True:
                waits.append(milliseconds(other.apply, "other", next(self._others_updates)))
                for role, megabytes in self._service.process.peak_megabytes().items():
                    self.megabytes[role] = max(self.megabytes[role], megabytes)
                if done.wait(_PAUSE_SECONDS):
                    return max(waits)


def write_problem(make: Callable[[int], Json], size: int, file: Path) -> list[Json]:
    """Returns only some goods. Call it in a new process, as the one that times must stay small."""
    problem = make(size)
    # Left to the kernel, it would reach the disk during some step, and hold up the store's writes.
    write_whole(file, [json.dumps(problem, separators=(",", ":")).encode()])
    return list(problem["goods"][:100_000])
