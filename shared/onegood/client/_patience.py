"""When to try again, and when to give up."""

import logging
import random
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from onegood.client._errors import Unavailable
from onegood.client._steps import Pause, Steps

_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 5.0

log = logging.getLogger("onegood.client")


class Patience:
    """Lasts `seconds` from the first of a run of failures."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.renew()

    def renew(self) -> None:
        self._deadline: float | None = None
        self._pause = _FIRST_PAUSE

    def bear(self, trouble: Unavailable, retry_after: str | None = None) -> Steps[None]:
        """Pauses before the next try, or raises `trouble`."""
        now, is_first = time.monotonic(), self._deadline is None
        if self._deadline is None:
            self._deadline = now + self._seconds
        left, asked = self._deadline - now, _seconds_in(retry_after)
        if left <= asked:
            raise trouble
        log.log(logging.INFO if is_first else logging.DEBUG, "%s; trying again", trouble)
        # Jitter keeps the clients that one outage struck from all coming back at once.
        yield Pause(min(asked + self._pause * random.uniform(0.5, 1), left))
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)


def _seconds_in(retry_after: str | None) -> float:
    """The header holds seconds or a date."""
    if retry_after and retry_after.isdecimal():
        return float(retry_after)
    with suppress(TypeError, ValueError):
        return max(
            (parsedate_to_datetime(retry_after or "") - datetime.now(UTC)).total_seconds(), 0
        )
    return 0
