"""The states that were read last, kept so that the next read adds only the entries since."""

import threading
from collections.abc import Callable
from contextlib import suppress

from onegood._gc import collector_paused
from onegood._json import dumps
from onegood._ledger import BrokenChain, Ledger
from onegood_store.history import History
from onegood_store.records import Record

_MOST_KEPT = 8


class Ledgers:
    def __init__(self, history: History) -> None:
        self._history = history
        self._kept: dict[str, Ledger] = {}  # by uid; one in use is taken out
        self._lock = threading.Lock()

    def read(self, record: Record, version: int | None, view: Callable[[Ledger], object]) -> str:
        """`view` of the state at `version`, or else at the record's, as JSON text."""
        if version not in (None, record.head.version):
            return dumps(view(self._history.ledger(record, version)))
        with self._lock:
            ledger = self._kept.pop(record.uid, None)
        if ledger and record.head.version - ledger.head.version <= ledger.size():
            with suppress(BrokenChain):
                ledger.read(self._history.entries(record, ledger.head.version, record.head.version))
        if ledger is None or ledger.head != record.head:
            ledger = self._history.ledger(record)
        with collector_paused():
            text = dumps(view(ledger))
        with self._lock:
            self._kept[record.uid] = ledger
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
        return text
