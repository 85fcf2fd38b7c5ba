"""A turn: the time for which one process holds the lease on one job or instance.

`take_turn` runs the work while a thread renews the lease, and releases the lease at the end. The
work calls the solver through `Turn.attempt`, which sorts what can go wrong into two kinds:

- The update is at fault: it is invalid, takes too long, or makes the solver fail. It gets an entry
  that rejects it.
- The turn is interrupted: the lease is lost, the worker is stopping, or Redis is away. The update
  gets no entry, and stays in the inbox for the next turn. If Redis refused something in a way that
  waiting will not mend, that turn comes only after a rest, and a job fails.

An update can also kill its process, as by using all the memory. The store counts such deaths, and
after a few the update is rejected without being tried.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

import structlog

from onegood import InvalidInput
from onegood._internal import Head, Json, rejected_entry
from onegood_store.connection import Unavailable, will_not_pass
from onegood_store.errors import NotFound
from onegood_store.lease import Lease, LeaseLost, TooLarge
from onegood_store.records import Record
from onegood_store.settings import Settings
from onegood_worker.interrupts import Alarm
from onegood_worker.solvers import SolverCache

_RENEW_SECONDS = 0.25  # also how soon progress shows, and a cancelled solve stops
_NEARLY_DONE = 0.99  # the most progress shown, as swaps may go on after the last copy is out
_MOST_DEATHS = 3  # after which the work is refused without being tried
_MOST_DEATHS_IN_ALL = 5  # after which it is not even read, since reading it may be what kills

log = structlog.get_logger()


class Stopping(Exception):
    """The worker is shutting down."""


class OutOfTime(Exception):
    """A solve or an update has passed its time limit."""


# These end a turn, but do not mean that anything is wrong with the work itself.
_INTERRUPTIONS = (LeaseLost, NotFound, Stopping, Unavailable)


class Turn:
    """Holds a lease for the work that is done under it, and stops that work when it must end."""

    def __init__(
        self,
        lease: Lease,
        settings: Settings,
        solvers: SolverCache,
        is_stopping: Callable[[], bool],
    ) -> None:
        self.lease = lease
        self.solvers = solvers
        self.is_stopping = is_stopping
        self.alarm = Alarm()
        self._settings = settings
        self._solving_seconds = 0.0
        self._done = 0.0
        self._lost = False
        lease.while_waiting = self._stop_if_over

    def progress(self, done: float) -> None:
        """Notes how far the solver has got, and raises if the turn is over. The solver calls it."""
        self._done = min(done, _NEARLY_DONE)
        self._stop_if_over()

    @contextmanager
    def solve_time_limit(self) -> Iterator[None]:
        """Raises `OutOfTime` in the block once the turn's solving has taken too long in all.

        The steps of a job share the limit. Time spent waiting for Redis between them is not
        counted.
        """
        seconds, started = self._settings.job_limit_seconds, time.monotonic()
        with self._until(
            started + seconds - self._solving_seconds,
            f"solving took over {seconds:g} seconds (ONEGOOD_JOB_LIMIT_SECONDS)",
        ):
            yield
        self._solving_seconds += time.monotonic() - started

    def update_time_limit(self) -> AbstractContextManager[None]:
        """Returns a context that raises `OutOfTime` in an update that takes too long.

        Nobody can cancel an update, and all the later ones wait for it, so it must end by itself.
        """
        seconds = self._settings.update_limit_seconds
        return self._until(
            time.monotonic() + seconds,
            f"the update took over {seconds:g} seconds (ONEGOOD_UPDATE_LIMIT_SECONDS). "
            "Send fewer copies at a time.",
        )

    def attempt(self, head: Head, update: Callable[[], Json], apply: Callable[[], Json]) -> Json:
        """Returns the entry that `apply` makes, or else one that rejects what `update` gives."""
        record = self.lease.record
        # The deaths count only against the turn's first update, which is the one they died at.
        if record.deaths >= _MOST_DEATHS and head == record.head:
            return rejected_entry(head, update(), _cause_of_deaths(record))
        try:
            return apply()
        except (InvalidInput, OutOfTime) as error:
            return rejected_entry(head, update(), str(error))
        except _INTERRUPTIONS:
            raise
        except Exception as error:
            log.exception("solver_failed")
            return rejected_entry(head, update(), _fault("the solver", error))

    def keep_alive(self, finished: threading.Event) -> None:
        """Renews the lease until the turn is `finished` or the lease is lost. A thread runs it."""
        while not self._lost and not finished.wait(_RENEW_SECONDS):
            self._lost = not self.lease.renew(round(self._done, 4))

    def _stop_if_over(self) -> None:
        if self._lost:
            raise LeaseLost
        if self.is_stopping():
            raise Stopping

    def _until(self, deadline: float, too_long: str) -> AbstractContextManager[None]:
        """Returns a context that ends its block at `deadline`, even if it reports no progress."""

        def check() -> None:
            self._stop_if_over()
            if time.monotonic() > deadline:
                raise OutOfTime(too_long)

        check()  # many blocks in a row may each be over before the first alarm
        return self.alarm.interruptible_by(check)


def take_turn(turn: Turn, task: Callable[[Turn], None]) -> None:
    """Runs `task` while the turn's lease is renewed, and then releases the lease.

    An unforeseen error counts as a death, so that work that always fails is not tried for ever.
    """
    finished, subject = threading.Event(), turn.lease.record.subject
    fault, is_refused = "", False
    structlog.contextvars.bind_contextvars(**{subject.kind: subject.name})
    threading.Thread(target=turn.keep_alive, args=[finished], daemon=True).start()
    try:
        try:
            if turn.lease.record.deaths < _MOST_DEATHS_IN_ALL:
                task(turn)
            else:
                _refuse_unread(turn.lease)
        except _INTERRUPTIONS as reason:
            if is_refused := will_not_pass(reason):
                _report_refusal(turn.lease, reason)
            else:
                log.info("turn_interrupted", reason=type(reason).__name__)
        except Exception as error:
            log.exception("turn_failed")
            fault = str(error) if isinstance(error, TooLarge) else _fault("the worker", error)
        # If Redis does not take the release, the lease runs out by itself.
        with suppress(*_INTERRUPTIONS):
            turn.lease.release(fault, rests=is_refused)
    finally:
        finished.set()
        turn.alarm.close()
        structlog.contextvars.clear_contextvars()


def _report_refusal(lease: Lease, error: Exception) -> None:
    """Logs what Redis refused, and fails a job with it. An instance keeps its updates."""
    log.error("redis_refused", error=str(error))
    if lease.record.subject.kind == "job":
        with suppress(*_INTERRUPTIONS):
            lease.commit(
                [], "failed", error="Redis refused a command; the worker's log has details"
            )


def _refuse_unread(lease: Lease) -> None:
    """Fails a job, or rejects an instance's next update, without reading it from the store.

    Each update must have an entry, so this one gets an entry that holds only its type.
    """
    error = _cause_of_deaths(lease.record)
    if lease.record.subject.kind == "job":
        lease.commit([], "failed", error=error)
    elif outline := lease.next_in_outline():
        entry = rejected_entry(lease.head, outline.update(), error)
        lease.commit([entry], None if lease.head.version else "failed", updates=[outline])
    log.warning("refused_unread", error=error)


def _cause_of_deaths(record: Record) -> str:
    return record.fault or f"{record.deaths} workers in a row died at this; it may need more memory"


def _fault(who: str, error: Exception) -> str:
    return f"{who} failed with {type(error).__name__}; the worker's log has details"
