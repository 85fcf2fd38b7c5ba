"""The parts that one API process shares between its requests."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar, TypeVarTuple

from onegood_api.offload.ledgers import LedgerCache
from onegood_api.offload.side_work import SideWork
from onegood_api.watcher import Watcher
from onegood_store.settings import Settings
from onegood_store.store import Store

T = TypeVar("T")
Given = TypeVarTuple("Given")

_INTAKE_THREADS = 32  # with FastAPI's 40, well within the store's 100 connections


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
        self._intake_threads = ThreadPoolExecutor(_INTAKE_THREADS, "intake")

    def in_intake_thread(self, function: Callable[[*Given], T], *given: *Given) -> Awaitable[T]:
        """Calls a function that stores updates, in a thread that is kept for such calls.

        So no update waits behind slow reads. It also takes half the steps of `run_in_threadpool`.
        """
        context, loop = copy_context(), asyncio.get_running_loop()
        return loop.run_in_executor(self._intake_threads, lambda: context.run(function, *given))

    def close(self) -> None:
        self.side_work.close()
        self._intake_threads.shutdown(wait=False, cancel_futures=True)
