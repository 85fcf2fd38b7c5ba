"""Runs the cyclic garbage collector at moments of our choice, and never inside an update."""

import gc

_LEAST_NEW_OBJECTS = 200_000


class GarbageCollector:
    """Left to itself, the collector walks every kept solver at some update, for seconds.

    Solvers hold cycles, so one that is dropped must still be collected. That waits until the heap
    has grown by half, which bounds the waste, and makes the cost a share of the growth's own.
    """

    def __init__(self) -> None:
        self._survivors = 0

    def disable_automatic(self) -> None:
        """What is there so far lasts as long as the process, and is never walked again."""
        gc.disable()
        gc.freeze()

    def collect_if_due(self) -> None:
        new_objects = gc.get_count()[0]
        if new_objects > max(self._survivors // 2, _LEAST_NEW_OBJECTS):
            gc.collect()
            self._survivors = len(gc.get_objects())
