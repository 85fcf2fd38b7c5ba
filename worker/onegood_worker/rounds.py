"""What a pool process does when a doorbell rings: rounds of work, until there is none."""

import os
import time
from collections.abc import Callable

from onegood_store.keys import Queue
from onegood_store.settings import Settings
from onegood_store.store import Store
from onegood_store.upkeep import process_name
from onegood_worker.answers import answer_question
from onegood_worker.instances import drain_instance
from onegood_worker.jobs import run_job
from onegood_worker.solvers import Solvers
from onegood_worker.turn import Turn, take_turn

_STAND_BY_SECONDS = 0.5  # between looks for a shutdown, or for a lease that has run out
_SOLVE_TASK_SECONDS = 5.0  # after which it claims nothing more, so that snapshots get a slot


class Rounds:
    def __init__(
        self, settings: Settings, queue: Queue, worker: str, store: Store, solvers: Solvers
    ) -> None:
        self._settings = settings
        self._worker = worker
        self._queue: Queue = queue
        self._store = store
        self._solvers = solvers

    def work(self, is_stopping: Callable[[], bool]) -> None:
        dispatch, deadline = self._store.dispatch, time.monotonic() + _SOLVE_TASK_SECONDS
        while not is_stopping():
            if not self._round(is_stopping):
                if self._queue != "live" or not self._solvers.has_a_head_start():
                    return
                dispatch.await_work(self._queue, _STAND_BY_SECONDS)
            elif self._queue == "solve" and time.monotonic() > deadline:
                dispatch.ring_if_needed(self._queue)
                return

    def _round(self, is_stopping: Callable[[], bool]) -> bool:
        """A question and then a turn, so that neither starves. False if there was neither."""
        store, solvers = self._store, self._solvers
        process = process_name(self._worker, os.getpid())
        if asked := store.questions.take(self._queue, process):
            answer_question(*asked, store, solvers, is_stopping)
        if lease := store.dispatch.claim(self._queue, process):
            task = run_job if lease.record.subject.kind == "job" else drain_instance
            take_turn(Turn(lease, self._settings, solvers, is_stopping), task)
        solvers.garbage.collect_if_due()
        return bool(asked or lease)
