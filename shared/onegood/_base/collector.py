"""Keeps Python's cyclic garbage collector from slowing down work on a large problem."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turns the collector off inside the block, and then leaves it as it was.

    Building millions of objects that all stay alive would set off one collection after another,
    each with nothing to free. The process is our caller's, so nothing else about it is changed.
    """
    if not gc.isenabled():  # only a thread that will turn it on again may turn it off
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
