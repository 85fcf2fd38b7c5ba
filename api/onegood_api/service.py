"""The parts that one API process shares between its requests."""

from onegood_api.offload.ledgers import LedgerCache
from onegood_api.offload.side_work import SideWork
from onegood_api.watcher import Watcher
from onegood_store.settings import Settings
from onegood_store.store import Store


class Service:
    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings = settings
        self.limits = settings.limits()
        self.store = store
        self.intake = store.intake
        self.history = store.history
        self.questions = store.questions
        self.ledgers = LedgerCache(store.history, settings.cache_megabytes)
        self.watcher = Watcher(settings.redis_url, store.history, settings.max_listeners)
        self.side_work = SideWork(self.watcher.closed)
