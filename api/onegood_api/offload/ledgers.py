"""The states that were read last, kept so that the next read adds only the entries since."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from onegood._internal import BrokenChain, Ledger, collector_paused, dumps
from onegood_store.cache import Cache
from onegood_store.connection import connect
from onegood_store.history import History
from onegood_store.records import Record

Extract = Callable[[Ledger], object]

_MEMORY_PER_JSON_BYTE = 12


class LedgerCache:
    def __init__(self, history: History, megabytes: int) -> None:
        self._history = history
        self._cache = Cache[Ledger](megabytes, _MEMORY_PER_JSON_BYTE)

    def read(self, record: Record, version: int | None, extract: Extract) -> bytes:
        """Returns `extract` of the state at `version`, by default the record's, as JSON text."""
        if version not in (None, record.head.version):
            return dumps(extract(self._history.ledger(record, version))).encode()
        ledger = self._cache.take(record)
        # A kept ledger catches up, unless it is so far behind that loading afresh is quicker.
        if ledger and record.head.version - ledger.head.version <= ledger.size():
            with suppress(BrokenChain):
                ledger.read(self._history.entries(record, ledger.head.version, record.head.version))
        if ledger is None or ledger.head != record.head:
            ledger = self._history.ledger(record)
        with collector_paused():
            text = dumps(extract(ledger))
        self._cache.keep(record, ledger, ledger)
        return text.encode()


def read_in_side_process(
    redis_url: str, megabytes: int, record: Record, version: int | None, extract: Extract
) -> bytes:
    """Does `LedgerCache.read` in a side process, with a connection and a cache of its own."""
    return _ledgers(redis_url, megabytes).read(record, version, extract)


def problem_of(ledger: Ledger) -> object:
    return ledger.edited.problem().model_dump(mode="json")


@cache
def _ledgers(redis_url: str, megabytes: int) -> LedgerCache:
    return LedgerCache(History(connect(redis_url)), megabytes)
