"""Decides how long to pause before another try, and when to give up."""

import logging
import random
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from onegood.client._effects import Operation, Pause
from onegood.client._errors import Unavailable

_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 5.0

log = logging.getLogger("onegood.client")


class Backoff:
    """Spaces out the tries of a request with pauses that double, until `patience` runs out.

    The seconds of `patience` count from the first failure, and afresh after each `reset`.
    """

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self.reset()

    def reset(self) -> None:
        """Forgets the failures so far."""
        self._deadline: float | None = None
        self._pause = _FIRST_PAUSE

    def pause_or_raise(
        self, failure: Unavailable, retry_after: str | None = None
    ) -> Operation[None]:
        """Pauses before the next try, or raises `failure` if there is no time for one.

        `retry_after` is the answer's Retry-After header, which is added to the pause.
        """
        now, is_first = time.monotonic(), self._deadline is None
        if self._deadline is None:
            self._deadline = now + self._patience
        left, asked = self._deadline - now, _seconds_in(retry_after)
        if left <= asked:
            raise failure
        log.log(logging.INFO if is_first else logging.DEBUG, "%s; trying again", failure)
        # Jitter keeps the clients that one outage struck from all coming back at once.
        yield Pause(min(asked + self._pause * random.uniform(0.5, 1), left))
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)


def _seconds_in(retry_after: str | None) -> float:
    """Returns the wait that a Retry-After header asks for, as seconds or as a date, or else 0."""
    if retry_after and retry_after.isdecimal():
        return float(retry_after)
    with suppress(TypeError, ValueError):
        return max(
            (parsedate_to_datetime(retry_after or "") - datetime.now(UTC)).total_seconds(), 0
        )
    return 0
