"""One turn at a job or an instance: the lease is kept alive, and let go at the end."""

import threading
from collections.abc import Callable
from contextlib import suppress

import structlog

from onegood import InvalidInput
from onegood._entries import Head, rejected
from onegood._json import Json
from onegood_store.connection import Unavailable
from onegood_store.errors import NotFound
from onegood_store.leases import Lease, LeaseLost
from onegood_worker.solvers import Solvers

_RENEW_SECONDS = 0.25  # also how soon progress shows, and a cancelled solve stops
_MOST_DEATHS = 3

log = structlog.get_logger()


class Stopping(Exception):
    """The worker is shutting down."""


class OutOfTime(Exception):
    """An update has passed its time limit."""


# These end a turn, and say nothing against the work itself.
_INTERRUPTIONS = (LeaseLost, NotFound, Stopping, Unavailable)


class Turn:
    def __init__(self, lease: Lease, solvers: Solvers, is_stopping: Callable[[], bool]) -> None:
        self.lease = lease
        self.solvers = solvers
        self.is_stopping = is_stopping
        self._done = 0.0
        self._lost = False

    def progress(self, done: float) -> None:
        """The solver's callback: notes how far it is, and stops it if the turn is over."""
        self._done = done
        if self._lost:
            raise LeaseLost
        if self.is_stopping():
            raise Stopping

    def attempt(self, head: Head, update: Json, apply: Callable[[], Json]) -> Json:
        """The entry that `apply` makes, or else one that rejects the update and says why."""
        record = self.lease.record
        if record.deaths >= _MOST_DEATHS and head == record.head:
            error = f"{record.deaths} workers in a row died at this; it may need more memory"
            return rejected(head, update, error)
        try:
            return apply()
        except (InvalidInput, OutOfTime) as error:
            return rejected(head, update, str(error))
        except _INTERRUPTIONS:
            raise
        except Exception as error:
            log.exception("solver_failed")
            cause = f"the solver failed with {type(error).__name__}; the worker's log has details"
            return rejected(head, update, cause)

    def keep_alive(self, finished: threading.Event) -> None:
        while not self._lost and not finished.wait(_RENEW_SECONDS):
            with suppress(Unavailable):  # the lease may outlast the outage
                self._lost = not self.lease.renew(round(self._done, 4))


def take_turn(
    lease: Lease, task: Callable[[Turn], None], solvers: Solvers, is_stopping: Callable[[], bool]
) -> None:
    """On an unforeseen error the lease is left to run out, so that it counts as a death."""
    turn, finished = Turn(lease, solvers, is_stopping), threading.Event()
    subject = lease.record.subject
    structlog.contextvars.bind_contextvars(**{subject.kind: subject.name})
    threading.Thread(target=turn.keep_alive, args=[finished], daemon=True).start()
    try:
        task(turn)
    except _INTERRUPTIONS as reason:
        log.info("turn_interrupted", reason=type(reason).__name__)
        lease.release()
        if isinstance(reason, Unavailable):
            raise
    else:
        lease.release()
    finally:
        finished.set()
        structlog.contextvars.clear_contextvars()
