"""One turn at a job or an instance: the lease is kept alive, and let go at the end."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

import structlog

from onegood import InvalidInput
from onegood._internal import Head, Json, rejected
from onegood_store.connection import Unavailable
from onegood_store.errors import NotFound
from onegood_store.lease import Lease, LeaseLost, TooLarge
from onegood_store.records import Record
from onegood_store.settings import Settings
from onegood_worker.interrupts import interruptible_by
from onegood_worker.solvers import SolverCache

_RENEW_SECONDS = 0.25  # also how soon progress shows, and a cancelled solve stops
_NEARLY_DONE = 0.99  # copies that are all handed out may have many swaps to go
_MOST_DEATHS = 3  # after which the work is refused untried
_MOST_DEATHS_IN_ALL = 5  # and then unread, since reading it may be what kills

log = structlog.get_logger()


class Stopping(Exception):
    """The worker is shutting down."""


class OutOfTime(Exception):
    """A solve or an update has passed its time limit."""


# These end a turn, and say nothing against the work itself.
_INTERRUPTIONS = (LeaseLost, NotFound, Stopping, Unavailable)


class Turn:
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
        self._settings = settings
        self._solving_seconds = 0.0
        self._done = 0.0
        self._lost = False
        lease.while_waiting = self._stop_if_over

    def progress(self, done: float) -> None:
        """The solver's callback: notes how far it is, and stops it if the turn is over."""
        self._done = min(done, _NEARLY_DONE)
        self._stop_if_over()

    @contextmanager
    def solve_time_limit(self) -> Iterator[None]:
        """The steps of a job share one time limit. Waiting for Redis between them is free."""
        seconds, started = self._settings.job_limit_seconds, time.monotonic()
        with self._until(
            started + seconds - self._solving_seconds,
            f"solving took over {seconds:g} seconds (ONEGOOD_JOB_LIMIT_SECONDS)",
        ):
            yield
        self._solving_seconds += time.monotonic() - started

    def update_time_limit(self) -> AbstractContextManager[None]:
        """An update cannot be cancelled, so one with a few zeros too many must end by itself."""
        seconds = self._settings.update_limit_seconds
        return self._until(
            time.monotonic() + seconds,
            f"the update took over {seconds:g} seconds (ONEGOOD_UPDATE_LIMIT_SECONDS). "
            "Send fewer copies at a time.",
        )

    def attempt(self, head: Head, update: Json, apply: Callable[[], Json]) -> Json:
        """The entry that `apply` makes, or else one that rejects the update and says why."""
        record = self.lease.record
        if record.deaths >= _MOST_DEATHS and head == record.head:
            return rejected(head, update, _cause_of_deaths(record))
        try:
            return apply()
        except (InvalidInput, OutOfTime) as error:
            return rejected(head, update, str(error))
        except _INTERRUPTIONS:
            raise
        except Exception as error:
            log.exception("solver_failed")
            return rejected(head, update, _fault("the solver", error))

    def keep_alive(self, finished: threading.Event) -> None:
        while not self._lost and not finished.wait(_RENEW_SECONDS):
            self._lost = not self.lease.renew(round(self._done, 4))

    def _stop_if_over(self) -> None:
        if self._lost:
            raise LeaseLost
        if self.is_stopping():
            raise Stopping

    def _until(self, deadline: float, too_long: str) -> AbstractContextManager[None]:
        """Ends the block wherever it is, also in steps that report no progress."""

        def check() -> None:
            self._stop_if_over()
            if time.monotonic() > deadline:
                raise OutOfTime(too_long)

        check()  # many blocks in a row may each be over before the first alarm
        return interruptible_by(check)


def take_turn(turn: Turn, task: Callable[[Turn], None]) -> None:
    """An unforeseen error counts as a death, so that such work is not tried for ever."""
    finished, subject, fault = threading.Event(), turn.lease.record.subject, ""
    structlog.contextvars.bind_contextvars(**{subject.kind: subject.name})
    threading.Thread(target=turn.keep_alive, args=[finished], daemon=True).start()
    try:
        try:
            if turn.lease.record.deaths < _MOST_DEATHS_IN_ALL:
                task(turn)
            else:
                _refuse_unread(turn.lease)
        except _INTERRUPTIONS as reason:
            log.info("turn_interrupted", reason=type(reason).__name__)
        except Exception as error:
            log.exception("turn_failed")
            fault = str(error) if isinstance(error, TooLarge) else _fault("the worker", error)
        with suppress(LeaseLost, Stopping):  # while Redis is away; the lease will run out
            turn.lease.release(fault)
    finally:
        finished.set()
        structlog.contextvars.clear_contextvars()


def _refuse_unread(lease: Lease) -> None:
    """An instance owes each update an entry, which here holds only its type."""
    error = _cause_of_deaths(lease.record)
    if lease.record.subject.kind == "job":
        lease.commit([], "failed", error=error)
    elif kind := lease.next_type():
        entry = rejected(lease.head, {"type": kind}, error)
        lease.commit([entry], None if lease.head.version else "failed")
    log.warning("refused_unread", error=error)


def _cause_of_deaths(record: Record) -> str:
    return record.fault or f"{record.deaths} workers in a row died at this; it may need more memory"


def _fault(who: str, error: Exception) -> str:
    return f"{who} failed with {type(error).__name__}; the worker's log has details"
