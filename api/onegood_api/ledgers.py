"""The states that were read last, kept so that the next read adds only the entries since."""

from collections.abc import Callable
from contextlib import suppress

from onegood._gc import collector_paused
from onegood._json import dumps
from onegood._ledger import BrokenChain, Ledger
from onegood_store.cache import Cache
from onegood_store.history import History
from onegood_store.records import Record

_MEMORY_PER_JSON_BYTE = 12


class Ledgers:
    def __init__(self, history: History, megabytes: int) -> None:
        self._history = history
        self._cache = Cache[Ledger](megabytes, _MEMORY_PER_JSON_BYTE)

    def read(self, record: Record, version: int | None, view: Callable[[Ledger], object]) -> str:
        """`view` of the state at `version`, or else at the record's, as JSON text."""
        if version not in (None, record.head.version):
            return dumps(view(self._history.ledger(record, version)))
        ledger = self._cache.take(record)
        if ledger and record.head.version - ledger.head.version <= ledger.size():
            with suppress(BrokenChain):
                ledger.read(self._history.entries(record, ledger.head.version, record.head.version))
        if ledger is None or ledger.head != record.head:
            ledger = self._history.ledger(record)
        with collector_paused():
            text = dumps(view(ledger))
        self._cache.keep(record, ledger, ledger)
        return text
