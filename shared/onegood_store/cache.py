"""The states of jobs and instances that a process keeps in memory between uses."""

import threading
from typing import Generic, TypeVar

from onegood._internal import Ledger
from onegood_store.records import Record

T = TypeVar("T")

_LEAST_BYTES_AN_ITEM = 100  # of JSON, for an agent or a good


class Cache(Generic[T]):
    """Drops the least recently used. A state is taken out while it is in use.

    The largest does not count against the bound, or any other would push it out each time.
    """

    def __init__(self, megabytes: int, memory_per_json_byte: int) -> None:
        self._most_bytes = megabytes * 2**20 // memory_per_json_byte
        self._kept: dict[str, T] = {}  # by uid
        self._sizes: dict[str, int] = {}
        self._bytes = 0
        self._lock = threading.Lock()

    def take(self, record: Record) -> T | None:
        with self._lock:
            return self._remove(record.uid)

    def keep(self, record: Record, state: T, ledger: Ledger) -> None:
        # The stored size sees long valuations, and the ledger's what was added since.
        size = max(record.state_bytes, _LEAST_BYTES_AN_ITEM * ledger.size())
        with self._lock:
            self._remove(record.uid)
            self._kept[record.uid], self._sizes[record.uid] = state, size
            self._bytes += size
            while (excess := self._bytes - self._most_bytes) > 0:
                if excess <= max(self._sizes.values()):
                    break
                self._remove(next(iter(self._kept)))

    def _remove(self, uid: str) -> T | None:
        self._bytes -= self._sizes.pop(uid, 0)
        return self._kept.pop(uid, None)
