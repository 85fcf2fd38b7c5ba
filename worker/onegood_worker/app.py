"""Runs a Celery prefork worker for one queue, with its two tasks and its periodic sweep."""

import gc
import multiprocessing
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import structlog
from celery import bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning

from onegood._internal import parse_update
from onegood_store.connection import Unavailable
from onegood_store.errors import Conflict, NotFound
from onegood_store.keys import Queue, SubjectRef
from onegood_store.settings import Settings
from onegood_store.store import Store
from onegood_store.tasks import SNAPSHOT_TASK, WORK_TASK
from onegood_store.workers import new_worker_name
from onegood_worker.collector import GarbageCollector, return_freed_memory
from onegood_worker.consumer import ReconnectingConsumer
from onegood_worker.interrupts import termination_deferred
from onegood_worker.solvers import SolverCache
from onegood_worker.work_loop import WorkLoop

_SWEEP_SECONDS = 1.0

log = structlog.get_logger()


@contextmanager
def _outage_logged() -> Iterator[None]:
    """Logs an outage of Redis and ends the block. A sweep sends a new task once Redis is back."""
    try:
        yield
    except Unavailable as error:
        log.warning("redis_unavailable", error=str(error))


def run_worker(settings: Settings, queue: Queue) -> int:
    """Works until SIGTERM or SIGINT, and returns the exit status.

    Work that is under way at the signal is put back for the next worker.
    """
    store = Store(settings)
    # These are made before the pool forks, so each of its processes gets a copy of its own.
    collector = GarbageCollector()
    solvers = SolverCache(store.history, settings, collector)
    name = new_worker_name(queue)
    loop = WorkLoop(settings, queue, name, store, solvers)
    stopping = multiprocessing.RawValue("b", 0)  # shared with the forked pool

    @store.celery.task(name=WORK_TASK, shared=False)
    def work() -> None:
        with termination_deferred() as is_terminated, _outage_logged():
            loop.run(lambda: bool(stopping.value) or is_terminated())

    @store.celery.task(name=SNAPSHOT_TASK, shared=False)
    def snapshot(slug: str) -> None:
        instance = SubjectRef.from_slug(slug)
        try:
            store.history.save_snapshot(store.history.record(instance))
        except (NotFound, Conflict, Unavailable) as error:
            log.info("snapshot_skipped", instance=instance.name, reason=str(error))

    def sweep(pool: Any) -> None:
        with _outage_logged():
            if not stopping.value:
                store.workers.sweep(queue, name, pool.info["processes"])

    class Sweeper(bootsteps.StartStopStep):
        """Sweeps on the consumer's own timer, as a thread is not safe in a process that forks."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, parent: Any) -> None:
            self.stop(parent)
            self.timer = parent.timer.call_repeatedly(_SWEEP_SECONDS, sweep, [parent.pool])
            sweep(parent.pool)

        def stop(self, parent: Any) -> None:
            if self.timer:
                self.timer.cancel()

    def tidy_up(**_: object) -> None:
        collector.collect_if_due()
        if queue == "solve":  # whose next task may be far smaller, and a long time away
            return_freed_memory()

    def stop_working(**_: object) -> None:
        stopping.value = 1

    store.celery.steps["consumer"].add(Sweeper)
    signals.worker_shutting_down.connect(stop_working, weak=False)
    signals.worker_process_init.connect(lambda **_: collector.disable_automatic(), weak=False)
    signals.task_postrun.connect(tidy_up, weak=False)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # leaves our logging in place
    # This warning is about running pickled tasks as root, and ours are JSON.
    warnings.simplefilter("ignore", SecurityWarning)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Celery prints its shutdown past any logging
    if queue == "live":
        parse_update({"type": "unlock_all"})  # builds the validators, once for all the processes
    gc.freeze()  # or Celery would walk all that is imported before it forks each process
    worker = store.celery.Worker(
        hostname=name,
        queues=[queue],
        consumer_cls=ReconnectingConsumer,
        pool_cls="prefork",
        concurrency=settings.concurrency,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    # This one asks for a setting that we do set. Building the worker turns it on, so it comes last.
    warnings.simplefilter("ignore", CPendingDeprecationWarning)
    log.info("worker_started", worker=name, queue=queue, processes=settings.concurrency)
    worker.start()
    with _outage_logged():
        store.workers.sign_off(queue, name)
    log.info("worker_stopped", worker=name)
    return int(worker.exitcode or 0)
