"""Drives a store as the API and a worker would, in the test's own process."""

import pytest
from structlog.testing import capture_logs

import onegood
from onegood._updates import parse_update
from onegood_store.keys import SubjectRef
from onegood_store.settings import Settings
from onegood_store.submissions import NewProblem, NewUpdates
from onegood_worker.collector import GarbageCollector
from onegood_worker.solvers import SolverCache
from onegood_worker.work_loop import WorkLoop

TERM = SubjectRef("instance", "term")
IN_A_WORKER = pytest.mark.timeout(method="thread")  # the other method needs the worker's signal


def new(problem):
    return NewProblem.of(onegood.Problem(**problem))


def send(store, *updates, most_pending=9):
    parsed = NewUpdates.of([*map(parse_update, updates)], None)
    store.intake.append(TERM, parsed, None, most_pending, "request")


def work(store, queue):
    """Does all that waits, as a new process would."""
    solvers = SolverCache(store.history, Settings(), GarbageCollector())
    with capture_logs():  # structlog's own way to print a traceback takes seconds
        WorkLoop(Settings(), queue, f"{queue}-test", store, solvers).run(lambda: False)
