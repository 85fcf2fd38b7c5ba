"""Interrupts a computation from outside, wherever it is."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CHECK_SECONDS = 0.1


@contextmanager
def checked_by(check: Callable[[], None]) -> Iterator[None]:
    """Whatever `check` raises ends the block, so the block must do no I/O. Main thread only."""
    is_inside = True

    def on_alarm(*_: object) -> None:
        nonlocal is_inside
        if is_inside:
            is_inside = False  # raises once, so that the block's own clean-up runs whole
            check()
            is_inside = True

    signal.signal(signal.SIGALRM, on_alarm)
    try:
        signal.setitimer(signal.ITIMER_REAL, _CHECK_SECONDS, _CHECK_SECONDS)
        yield
    finally:
        is_inside = False
        signal.setitimer(signal.ITIMER_REAL, 0)
