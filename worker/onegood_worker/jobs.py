"""Runs a job: one solve or, with `trace`, an entry for each good as it arrives."""

import time
from functools import cached_property

import structlog

from onegood import Problem
from onegood._internal import Head, Json, Trace, accepted_problem, parse_update, result_of
from onegood._internal.solving import LiveSolver, allocator_for, first_entry_as_text
from onegood_store.lease import PendingUpdate
from onegood_worker.turn import Turn

_COMMIT_SECONDS = 0.1

log = structlog.get_logger()


def run_job(turn: Turn) -> None:
    """Solves the leased job, and commits its entries and its result or error."""
    pending = turn.lease.pending_problem()
    structlog.contextvars.bind_contextvars(request_id=pending.request_id)
    log.info("job_started", trace=turn.lease.record.trace)
    started = time.monotonic()
    if error := _JobRunner(turn, pending).run():
        log.info("job_failed", error=error)
    else:
        log.info("job_succeeded", seconds=round(time.monotonic() - started, 3))


class _JobRunner:
    def __init__(self, turn: Turn, pending: PendingUpdate) -> None:
        self._turn = turn
        self._pending = pending
        # The number of entries after the first. Without a trace, entry 1 is the whole solve.
        self._arrivals = len(pending.update()["problem"]["goods"]) if turn.lease.record.trace else 0

    def run(self) -> str | None:
        """Makes the entries that the log lacks, and returns the error if the job failed.

        A trace is committed as it goes, so it can be watched, and another worker can go on with it.
        """
        lease = self._turn.lease
        head, commit_at = lease.head, time.monotonic() + _COMMIT_SECONDS
        entries: list[Json] = []
        while head.version <= self._arrivals:
            if entries and time.monotonic() > commit_at:
                lease.commit(entries)
                entries, commit_at = [], time.monotonic() + _COMMIT_SECONDS
            entries.append(self._add_next_good(head) if head.version else self._create())
            if error := entries[-1].get("error"):
                lease.commit(entries, "failed")
                return str(error)
            head = Head.after(entries[-1])
        lease.commit(entries, "succeeded", self._result())
        return None

    def _result(self) -> Json:
        ledger = self._solver.ledger
        if self._arrivals:
            return self._trace.result(ledger)
        return result_of(self._problem, ledger.allocation, ledger.quality)

    @cached_property
    def _problem(self) -> Problem:
        return accepted_problem(self._pending.update()["problem"])

    @cached_property
    def _trace(self) -> Trace:
        return Trace(self._problem)

    @cached_property
    def _solver(self) -> LiveSolver:
        """The solver at the last commit. `_create` sets it instead if the job starts afresh."""
        return self._turn.solvers.take(self._turn.lease.record, self._turn.progress)

    def _create(self) -> Json:
        """Returns entry 1, which solves the problem or, in a trace, the start of it."""

        def create() -> Json:
            with self._turn.solve_time_limit():
                first, limits = self._problem, self._turn.solvers.limits
                if self._arrivals:
                    limits.check_problem(first)
                    # This raises if a plain job would be refused.
                    allocator_for(first, self._turn.progress)
                    first = self._trace.first
                self._solver, entry = LiveSolver.create(
                    first, self._turn.progress, limits, first_entry_as_text
                )
            return entry

        return self._turn.attempt(Head(), self._pending.update, create)

    def _add_next_good(self, head: Head) -> Json:
        """Returns the entry after `head`, in which the trace's next good arrives."""
        place = head.version - 1
        update = self._trace.updates[place]

        def progress(done: float) -> None:
            self._turn.progress((place + done) / self._arrivals)

        def add() -> Json:
            solver = self._solver  # may read the store, which must not be interrupted
            with self._turn.solve_time_limit():
                return solver.apply(parse_update(update), progress)

        progress(0)
        return self._turn.attempt(head, lambda: update, add)
