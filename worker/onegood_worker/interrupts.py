"""Handles the signals of a pool process. All of it works only in the main thread.

An error that a signal handler raises can come up at any line, and pydantic may then turn it into an
error of its own. That must never be mistaken for a fault in the user's input.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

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


class Alarm:
    """Interrupts blocks of code, one after another, until it is closed.

    Setting and stopping a timer for each update would slow a list of them. So the timer is left
    running between blocks, and stops by itself if it goes off outside one.
    """

    def __init__(self) -> None:
        self._check: Callable[[], None] | None = None  # of the block that is running
        self._raised: list[Exception] = []  # by that check
        self._is_set = False

    @contextmanager
    def interruptible_by(self, check: Callable[[], None]) -> Iterator[None]:
        """Calls `check` ten times a second during the block, which ends if `check` raises.

        The block can be ended at any line, so it must do no I/O.
        """
        try:
            self._check, self._raised = check, []
            if not self._is_set:
                signal.signal(signal.SIGALRM, self._go_off)
                self._set(_CHECK_SECONDS)
            yield
        finally:
            self._check = None
            if self._raised:
                # The block may have caught the error or replaced it, so it is raised again here.
                raise self._raised.pop() from None

    def close(self) -> None:
        if self._is_set:
            self._set(0)

    def _set(self, seconds: float) -> None:
        self._is_set = seconds > 0
        signal.setitimer(signal.ITIMER_REAL, seconds)

    def _go_off(self, *_: object) -> None:
        self._is_set = False
        if self._check:
            try:
                self._check()
            except Exception as error:
                # The timer stays off, so that the block's own clean-up runs whole.
                self._check, self._raised = None, [error]
                raise
            self._set(_CHECK_SECONDS)


@contextmanager
def interruptible_by(check: Callable[[], None]) -> Iterator[None]:
    """Runs a single block under an `Alarm` of its own."""
    with closing(Alarm()) as alarm, alarm.interruptible_by(check):
        yield
