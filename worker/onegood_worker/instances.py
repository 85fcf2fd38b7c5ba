"""Applies an instance's pending updates in order, and commits an entry for each.

This is where an arriving good meets the solver: `_apply` passes its update to `LiveSolver.apply`,
which runs AddOneGood and returns the entry. An update that cannot be applied gets an entry that
rejects it, so the log has no gaps and later updates go on.

A commit costs more than a usual update, so updates that wait together are committed together. Until
then the solver is ahead of the log. So a turn that ends in any error does not keep its solver, and
the next turn loads one from what was committed.
"""

import time
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import structlog

from onegood import InvalidInput
from onegood._internal import Head, Json, Ledger, Update, accepted_problem, parse_update
from onegood._internal.solving import LiveSolver, first_entry_as_text
from onegood_store.keys import SMALL_BYTES
from onegood_store.lease import PendingUpdate
from onegood_worker.turn import Turn

_BATCH_SIZE = 200
_BATCH_SECONDS = 0.05  # after which a batch is committed, even if it has more updates
_SHORT_BYTES = 4096
_IDLE_SECONDS = 1.0  # for which the lease is kept, so that the next update needs no Celery task

log = structlog.get_logger()


def apply_pending_updates(turn: Turn) -> None:
    """Works through the instance's inbox until it stays empty, or until other work waits."""
    _InboxProcessor(turn).run()


class _Waiting(NamedTuple):
    pending: PendingUpdate
    parsed: Update | None  # unless that is left for its turn


class _InboxProcessor:
    def __init__(self, turn: Turn) -> None:
        self._turn = turn
        self._lease = turn.lease
        self._limits = turn.solvers.limits
        self._record = turn.lease.record
        # This is `None` until the solver is needed, and again if an update has left it unusable.
        self._solver: LiveSolver | None = None

    def run(self) -> None:
        lease = self._lease
        if lease.head.version == 0:
            self._open()
        elif self._record.accepted == lease.head.version and self._record.deaths == 0:
            # Nothing is pending, so the instance is due only for this process to load it.
            self._preload_solver()
        # The `solve` queue does only the first solve. Releasing the lease moves the instance on.
        if lease.queue != "live":
            return
        batch = self._next_batch(0)
        while True:
            if batch:
                del batch[: self._apply_batch(batch)]
            self._turn.solvers.collector.collect_if_due()
            if lease.others_wait or self._turn.is_stopping():
                break
            if not (batch := batch or self._next_batch(_IDLE_SECONDS)):
                break
        if self._solver:
            self._turn.solvers.keep(self._record, self._solver)

    def _next_batch(self, wait_seconds: float) -> list[_Waiting]:
        updates = self._lease.pending_updates(self._batch_size(), wait_seconds)
        return [_Waiting(pending, _parsed_ahead(pending)) for pending in updates]

    def _batch_size(self) -> int:
        """Returns how many updates to commit together.

        If a worker died in a batch, nobody knows which update killed it. So the next ones go one at
        a time, and only the update that kills again is blamed.
        """
        done = self._lease.head.version - self._record.head.version
        return 1 if self._record.deaths and done < _BATCH_SIZE else _BATCH_SIZE

    def _open(self) -> None:
        """Solves the instance's first problem, and commits entry 1."""
        pending = self._lease.pending_problem()

        def create() -> Json:
            with self._turn.solve_time_limit():
                problem = accepted_problem(pending.update()["problem"])
                solver, entry = LiveSolver.create(
                    problem, self._turn.progress, self._limits, first_entry_as_text
                )
            self._solver = solver
            return entry

        # The parsed problem takes gigabytes if it is large, so only a refusal parses it again.
        entry = self._turn.attempt(Head(), pending.update, create)
        self._record = replace(self._record, status="ready" if self._solver else "failed")
        if self._solver and self._lease.queue != "live":
            self._solver.forget_engine()  # which leaves room to write the snapshot
        self._lease.commit([entry], self._record.status)
        _log_entry(pending, entry)
        is_large = len(entry.get("text", "")) > SMALL_BYTES  # a few bytes can ask for many moves
        del entry
        # A large instance is now loaded by another process, which a snapshot makes far quicker.
        if self._solver and is_large:
            self._turn.solvers.history.save_snapshot(self._record, self._solver.ledger)

    def _preload_solver(self) -> None:
        if self._record.status == "ready":
            self._ready_solver()

    def _apply_batch(self, batch: list[_Waiting]) -> int:
        """Applies as much of the batch as time allows, commits the entries, and counts them."""
        entries: list[Json] = []
        head, deadline = self._lease.head, time.monotonic() + _BATCH_SECONDS
        for pending, parsed in batch:
            update = parsed or pending.update()
            kind = update["type"] if isinstance(update, dict) else update.type
            if entries and kind == "restore":  # it may go back to one of these entries
                break
            entries.append(self._apply(head, pending, update))
            head = Head.after(entries[-1])
            # A lost solver is loaded again from the log, so the entries so far must be in it first.
            if time.monotonic() > deadline or not self._solver:
                break
        done = [waiting.pending for waiting in batch[: len(entries)]]
        self._lease.commit(entries, updates=done)
        for pending, entry in zip(done, entries, strict=True):
            _log_entry(pending, entry)
        return len(entries)

    def _apply(self, head: Head, pending: PendingUpdate, update: Update | Json) -> Json:
        """Returns the entry after `head` for one update, whether it is applied or rejected."""

        def apply() -> Json:
            if self._record.status == "failed":
                raise InvalidInput("the instance's problem was refused, so it takes no updates")
            solver = self._ready_solver()  # outside the update's time limit
            parsed = parse_update(update) if isinstance(update, dict) else update
            parsed = solver.resolved(parsed, self._past)  # and so is reading the log
            # A refusal changes nothing. Any other error, such as a time limit, can come at any
            # line, so the solver is put back only if the update was applied or refused.
            self._solver = None
            try:
                with self._turn.update_time_limit():
                    entry = solver.apply(parsed, self._turn.progress, limits=self._limits)
            except InvalidInput:
                self._solver = solver
                raise
            self._solver = solver
            return entry

        entry = self._turn.attempt(head, pending.update, apply)
        # The solver did not make this entry, but its next one must follow it in the chain of
        # hashes.
        if self._solver and entry["status"] == "rejected":
            self._solver.ledger.record(entry, None)
        return entry

    def _past(self, version: int) -> Ledger:
        return self._turn.solvers.history.ledger(
            replace(self._record, head=self._lease.head), version
        )

    def _ready_solver(self) -> LiveSolver:
        """Returns the solver, which is first loaded at the last commit if there is none."""
        if self._solver is None:
            record = replace(self._record, head=self._lease.head)
            self._solver = self._turn.solvers.take_ready(record, self._turn.progress)
        # Both are built on first use, which should not count as part of an update.
        self._solver.engine(self._turn.progress)
        self._solver.problem_size()
        return self._solver


def _parsed_ahead(pending: PendingUpdate) -> Update | None:
    """Parses a short update. Doing so for many in a row takes a third of the time.

    A long one could fill the memory, and a fault must become an entry, so both wait for their turn.
    """
    if len(pending.text) <= _SHORT_BYTES:
        with suppress(Exception):
            return parse_update(pending.update())
    return None


def _log_entry(pending: PendingUpdate, entry: Json) -> None:
    outcome = {"error": entry["error"]} if "error" in entry else {"changes": len(entry["changes"])}
    log.info(
        f"update_{entry['status']}",
        seq=entry["seq"],
        type=entry["update"]["type"],
        request_id=pending.request_id,
        **outcome,
    )
