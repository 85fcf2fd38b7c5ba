"""Timing calls, and summing the times up."""

import gc
import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import onegood
from benchmarks.workloads import Json

T = TypeVar("T")


def timed(call: Callable[[], T]) -> tuple[T, float]:
    """Leaves none of the earlier work's garbage to be collected on this call's time."""
    gc.collect()
    started = time.perf_counter()
    return call(), time.perf_counter() - started


def times_of(live: onegood.Instance, updates: Iterable[Json]) -> list[float]:
    """The seconds that `apply` takes for each, from the dict to the entry."""
    times = []
    for update in updates:
        started = time.perf_counter()
        live.apply(update)
        times.append(time.perf_counter() - started)
    return times


def percentile(values: Sequence[float], percent: float) -> float:
    return sorted(values)[min(len(values) - 1, int(len(values) * percent / 100))]


def require_equal(result: onegood.Result, utilities: list[int]) -> None:
    if [agent.utility for agent in result.agents] != utilities:
        raise RuntimeError("onegood and OR-Tools disagree on the utilities")
