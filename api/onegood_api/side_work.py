"""Keeps long computations away from other requests, which a thread would keep from the GIL."""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, TypeVarTuple

import structlog
from fastapi import HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_QUICK_BYTES = 4096  # too little to hold up the event loop, or to be worth a thread
_THREAD_BYTES = 512 * 1024  # parsed in less time than a process takes to start
_MOST_PROCESSES = 2  # each may take gigabytes

log = structlog.get_logger()


class SideWork:
    """Calls functions that pickle can name. The request's body must have been read."""

    def __init__(self, stopping: asyncio.Event) -> None:
        self._stopping = stopping
        self._places = asyncio.Semaphore(_MOST_PROCESSES)

    async def by_size(
        self, request: Request, size: int, function: Callable[[*Arguments], T], *given: *Arguments
    ) -> T:
        """For work that goes through `size` bytes of JSON."""
        if size <= _QUICK_BYTES:
            return function(*given)
        if size <= _THREAD_BYTES:
            return await run_in_threadpool(lambda: function(*given))
        return await self.in_process(request, function, *given)

    async def in_process(
        self, request: Request, function: Callable[[*Arguments], T], *given: *Arguments
    ) -> T:
        """Waits for its turn, and gives up as soon as the client leaves or the server stops."""
        work = asyncio.create_task(self._call(function, given))
        leaving = asyncio.create_task(_departure(request))
        tasks = [work, leaving, asyncio.create_task(self._stopping.wait())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
        if work in done:
            return work.result()
        if leaving in done:
            raise ClientDisconnect
        raise HTTPException(503, "the server is stopping; try again shortly", {"Retry-After": "1"})

    async def _call(self, function: Callable[..., T], given: tuple[object, ...]) -> T:
        async with self._places:
            process = _start()
            try:
                outcome = await asyncio.to_thread(_exchange, process, (function, given))
            finally:
                process.kill()
        if outcome is None:
            log.error("side_process_died", status=process.returncode)
            detail = (
                "the process that worked on this request died, most likely for lack of memory. "
                "Nothing was stored."
            )
            raise HTTPException(503, detail, {"Retry-After": "30"})
        result: T
        result, error = outcome
        if error:
            raise error
        return result


def _start() -> subprocess.Popen[bytes]:
    """Linux ends the process when this thread ends, so it must be the event loop's."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "onegood_api.side_process", str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={name: text for name, text in os.environ.items() if not name.startswith("ONEGOOD_")},
        start_new_session=True,  # out of reach of Ctrl-C
    )


def _exchange(process: subprocess.Popen[bytes], call: object) -> Any:
    """The call's outcome, or `None` if the process died first."""
    assert process.stdin and process.stdout
    outcome = None
    with suppress(OSError, EOFError, pickle.UnpicklingError), process:
        with process.stdin:
            pickle.dump(call, process.stdin)
        outcome = pickle.load(process.stdout)
    return outcome


async def _departure(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
