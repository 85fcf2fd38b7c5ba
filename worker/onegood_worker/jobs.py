"""Runs a job: one solve, or with `trace` an entry for each good."""

import time

import structlog

from onegood import Problem
from onegood._entries import Head
from onegood._json import Json
from onegood._live import LiveSolver
from onegood._report import result_of
from onegood._solver.engine import Engine
from onegood._updates import AddGood
from onegood_worker.turn import Turn

_COMMIT_SECONDS = 0.1

log = structlog.get_logger()


def run_job(turn: Turn) -> None:
    letter = turn.lease.problem_letter()
    structlog.contextvars.bind_contextvars(request_id=letter.request_id)
    log.info("job_started", trace=turn.lease.record.trace)
    started = time.monotonic()
    job = _Job(turn, letter.update())
    failure = job.run()
    if failure:
        log.info("job_failed", error=failure)
    else:
        log.info("job_succeeded", seconds=round(time.monotonic() - started, 3))


class _Job:
    _problem: Problem
    _solver: LiveSolver

    def __init__(self, turn: Turn, creation: Json) -> None:
        self._turn = turn
        self._creation = creation

    def run(self) -> str | None:
        """Returns the error, if the job failed. A trace goes on from its last commit."""
        turn, lease = self._turn, self._turn.lease
        if lease.head.version == 0:
            entries = [turn.attempt(Head(), self._creation, self._create)]
        else:
            entries = []
            self._problem = Problem.model_validate(self._creation["problem"])
            self._solver = turn.solvers.take(lease.record, turn.progress)
        commit_at = time.monotonic() + _COMMIT_SECONDS
        while not (entries and "error" in entries[-1]):
            head = self._solver.ledger.head
            if not lease.record.trace or head.version > len(self._problem.goods):
                result = result_of(self._problem, self._solver.ledger.bundles)
                lease.commit(entries, "succeeded", result)
                return None
            if time.monotonic() > commit_at:
                lease.commit(entries)
                entries, commit_at = [], time.monotonic() + _COMMIT_SECONDS
            entries.append(self._add_next_good(head))
        lease.commit(entries, "failed")
        return str(entries[-1]["error"])

    def _create(self) -> Json:
        first = self._problem = Problem.model_validate(self._creation["problem"])
        if self._turn.lease.record.trace:
            Engine(first, self._turn.progress)  # refuses now what a plain job would, in its words
            first = first.model_copy(update={"goods": ()})
        self._solver, entry = LiveSolver.create(first, self._turn.progress)
        return entry

    def _add_next_good(self, head: Head) -> Json:
        place, goods = head.version - 1, self._problem.goods
        update = AddGood(type="add_good", good=goods[place])

        def progress(done: float) -> None:
            self._turn.progress((place + done) / len(goods))

        progress(0)
        return self._turn.attempt(
            head, update.as_given(), lambda: self._solver.apply(update, progress)
        )
