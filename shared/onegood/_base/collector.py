"""Keeps Python's cyclic garbage collector from slowing down work on a large problem."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_NEW_OBJECTS = 50_000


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
        try:
            _collect_young_once()
        finally:
            gc.enable()


def _collect_young_once() -> None:
    """Collects both young generations together, if the block has left many new objects.

    Python would walk those objects at once, and then again in the middle of some later update. This
    way they are walked once. A first threshold of 0 means that the caller wants no collections.
    """
    if gc.get_count()[0] > _MANY_NEW_OBJECTS and gc.get_threshold()[0]:
        gc.collect(1)
