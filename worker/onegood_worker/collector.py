"""Runs Python's cyclic garbage collector between updates, and never inside one."""

import gc

_LEAST_NEW_OBJECTS = 200_000


class GarbageCollector:
    """Decides when a pool process collects garbage.

    Left to itself, Python would walk every kept solver in the middle of some update, for seconds. A
    dropped solver is usually freed at once, but a cycle, as through an error's traceback, can hold
    one until a collection. So one is run whenever the heap has grown by half. That bounds the
    wasted memory, and keeps the time spent on collecting in proportion to that on allocating.
    """

    def __init__(self) -> None:
        self._survivors = 0

    def disable_automatic(self) -> None:
        """Turns automatic collection off, and exempts the objects that exist now from any other.

        It must be called before any solver is made, since those objects are never freed.
        """
        gc.disable()
        gc.freeze()

    def collect_if_due(self) -> None:
        # This counts the containers made since the last collection, less those that were freed.
        new_objects = gc.get_count()[0]
        if new_objects > max(self._survivors // 2, _LEAST_NEW_OBJECTS):
            gc.collect()
            self._survivors = len(gc.get_objects())
