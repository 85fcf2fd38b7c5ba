"""Drains a live instance's inbox: one entry for each update, committed in batches."""

import time
from dataclasses import replace

import structlog

from onegood import InvalidInput, Problem
from onegood._internal import Head, Json, parse_update
from onegood._internal.solving import LiveSolver
from onegood_store.lease import PendingUpdate
from onegood_worker.turn import Turn

_BATCH_SIZE = 200
_BATCH_SECONDS = 0.05
_IDLE_SECONDS = 1.0

log = structlog.get_logger()


def apply_pending_updates(turn: Turn) -> None:
    _InboxProcessor(turn).run()


class _InboxProcessor:
    def __init__(self, turn: Turn) -> None:
        self._turn = turn
        self._lease = turn.lease
        self._limits = turn.solvers.limits
        self._record = turn.lease.record
        self._solver: LiveSolver | None = None

    def run(self) -> None:
        lease = self._lease
        if lease.head.version == 0:
            self._open(lease.pending_problem())
        elif self._record.accepted == lease.head.version and self._record.deaths == 0:
            self._preload_solver()
        if lease.queue != "live":
            return
        batch = lease.pending_updates(self._batch_size())
        while True:
            if batch:
                self._apply_batch(batch)
            self._turn.solvers.collector.collect_if_due()
            if lease.others_wait or self._turn.is_stopping():
                break
            if not (batch := lease.pending_updates(self._batch_size(), _IDLE_SECONDS)):
                break
        if self._solver:
            self._turn.solvers.keep(self._record, self._solver)

    def _batch_size(self) -> int:
        """The batch that a worker died in goes one by one, so another death has one suspect."""
        done = self._lease.head.version - self._record.head.version
        return 1 if self._record.deaths and done < _BATCH_SIZE else _BATCH_SIZE

    def _open(self, pending: PendingUpdate) -> None:
        update = pending.update()

        def create() -> Json:
            with self._turn.solve_time_limit():
                problem = Problem.model_validate(update["problem"])
                solver, entry = LiveSolver.create(problem, self._turn.progress, self._limits)
            self._solver = solver
            return entry

        entry = self._turn.attempt(Head(), update, create)
        self._record = replace(self._record, status="ready" if self._solver else "failed")
        self._lease.commit([entry], self._record.status)
        _log_entry(pending, entry)

    def _preload_solver(self) -> None:
        if self._record.status == "ready":
            self._ready_solver()

    def _apply_batch(self, batch: list[PendingUpdate]) -> None:
        entries: list[Json] = []
        head, deadline = self._lease.head, time.monotonic() + _BATCH_SECONDS
        for pending in batch:
            entries.append(self._apply(head, pending.update()))
            head = Head.after(entries[-1])
            if time.monotonic() > deadline or not self._solver:
                break
        self._lease.commit(entries, updates=batch[: len(entries)])
        for pending, entry in zip(batch, entries, strict=False):
            _log_entry(pending, entry)

    def _apply(self, head: Head, update: Json) -> Json:
        def apply() -> Json:
            if self._record.status == "failed":
                raise InvalidInput("the instance's problem was refused, so it takes no updates")
            solver = self._ready_solver()  # loading is not the update's own time
            self._turn.solvers.collector.collect_if_due()
            self._solver = None  # anything but a refusal may leave it in mid-step
            try:
                with self._turn.update_time_limit():
                    entry = solver.apply(
                        parse_update(update), self._turn.progress, limits=self._limits
                    )
            except InvalidInput:
                self._solver = solver
                raise
            self._solver = solver
            return entry

        entry = self._turn.attempt(head, update, apply)
        if self._solver and entry["status"] == "rejected":
            self._solver.ledger.record(entry, None)
        return entry

    def _ready_solver(self) -> LiveSolver:
        """Loaded at the last commit, which is why a batch ends while there is no solver."""
        if self._solver is None:
            record = replace(self._record, head=self._lease.head)
            self._solver = self._turn.solvers.take(record, self._turn.progress)
        self._solver.engine(self._turn.progress)
        self._solver.problem_size()
        return self._solver


def _log_entry(pending: PendingUpdate, entry: Json) -> None:
    outcome = {"error": entry["error"]} if "error" in entry else {"changes": len(entry["changes"])}
    log.info(
        f"update_{entry['status']}",
        seq=entry["seq"],
        type=entry["update"]["type"],
        request_id=pending.request_id,
        **outcome,
    )
