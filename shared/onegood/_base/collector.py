"""Keeping the cyclic garbage collector out of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 50_000  # new objects


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building millions of long-lived objects triggers collections that have nothing to free."""
    if not gc.isenabled():  # only a thread that will turn it on again may turn it off
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
            # Straight to the oldest generation, or each younger one would walk them all in turn.
            gc.freeze()
            gc.unfreeze()
        gc.enable()
