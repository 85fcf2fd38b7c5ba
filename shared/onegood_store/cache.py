"""The states of jobs and instances that a process keeps in memory between uses."""

import threading
from typing import Generic, TypeVar

from onegood._internal import Ledger
from onegood_store.records import Record

T = TypeVar("T")

_LEAST_BYTES_AN_ITEM = 100  # of JSON, for an agent or a good


class Cache(Generic[T]):
    """Keeps states up to a bound on their memory, and drops the least recently used beyond it.

    A state is taken out while it is in use, so no two threads change it, and one that was left half
    changed by an error is never seen again. The largest state does not count against the bound. If
    it did, and were over the bound by itself, any small one would push it out.
    """

    def __init__(self, megabytes: int, memory_per_json_byte: int) -> None:
        self._most_bytes = megabytes * 2**20 // memory_per_json_byte
        self._kept: dict[str, T] = {}  # by uid
        self._sizes: dict[str, int] = {}
        self._bytes = 0
        self._lock = threading.Lock()

    def take(self, record: Record) -> T | None:
        """Removes the subject's state and returns it. Its version may differ from the record's."""
        with self._lock:
            return self._remove(record.uid)

    def keep(self, record: Record, state: T, ledger: Ledger) -> None:
        """Stores `state` as the most recently used. Its size is estimated from `ledger`."""
        # The stored size allows for long valuations, but is only as new as the last snapshot. The
        # ledger's count of agents and goods allows for what has been added since.
        size = max(record.state_bytes, _LEAST_BYTES_AN_ITEM * ledger.size())
        with self._lock:
            self._remove(record.uid)
            self._kept[record.uid], self._sizes[record.uid] = state, size
            self._bytes += size
            while (excess := self._bytes - self._most_bytes) > 0:
                if excess <= max(self._sizes.values()):
                    break
                # A dict keeps the order of insertion, so its first key is the least recently used.
                self._remove(next(iter(self._kept)))

    def _remove(self, uid: str) -> T | None:
        self._bytes -= self._sizes.pop(uid, 0)
        return self._kept.pop(uid, None)
