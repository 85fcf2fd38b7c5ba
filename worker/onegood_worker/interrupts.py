"""Signals in a pool process, both for the main thread only.

What a handler raises comes up anywhere, and pydantic may turn it into an error of its own. That
must never pass for a fault of the work in hand.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CHECK_SECONDS = 0.1


@contextmanager
def termination_deferred() -> Iterator[Callable[[], bool]]:
    """Holds SIGTERM back until the block ends. Gives a way to ask whether it has come."""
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
    """Whatever `check` raises ends the block wherever it is, so the block must do no I/O."""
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
            raise raised.pop() from None
