"""Handles the signals of a pool process. Both contexts work only in the main thread.

An error that a signal handler raises can come up at any line, and pydantic may then turn it into an
error of its own. That must never be mistaken for a fault in the user's input.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CHECK_SECONDS = 0.1


@contextmanager
def termination_deferred() -> Iterator[Callable[[], bool]]:
    """Holds SIGTERM back until the block ends, and gives a function that says if it has come."""
    has_come = False

    def note(*_: object) -> None:
        nonlocal has_come
        has_come = True

    usual = signal.signal(signal.SIGTERM, note)
    try:
        yield lambda: has_come
    finally:
        signal.signal(signal.SIGTERM, usual)
        if has_come:
            signal.raise_signal(signal.SIGTERM)


@contextmanager
def interruptible_by(check: Callable[[], None]) -> Iterator[None]:
    """Calls `check` ten times a second during the block, which ends if `check` raises.

    The block can be ended at any line, so it must do no I/O.
    """
    is_inside = True
    raised: list[Exception] = []

    def on_alarm(*_: object) -> None:
        if is_inside and not raised:  # only once, so that the block's own clean-up runs whole
            try:
                check()
            except Exception as error:
                raised.append(error)
                raise

    signal.signal(signal.SIGALRM, on_alarm)
    try:
        signal.setitimer(signal.ITIMER_REAL, _CHECK_SECONDS, _CHECK_SECONDS)
        yield
    finally:
        is_inside = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        if raised:
            # The block may have caught the error or replaced it, so it is raised again here.
            raise raised.pop() from None
