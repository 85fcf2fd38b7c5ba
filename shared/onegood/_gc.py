"""Keeping the cyclic garbage collector out of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
        gc.enable()
