"""Runs the API on a socket, in a thread of its own."""

import asyncio
import errno
import gc
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn

from onegood._internal import InvalidInput, parse_update, printable
from onegood_api.app import create_app
from onegood_api.middleware.access import has_keys
from onegood_api.middleware.local import is_loopback
from onegood_api.service import Service
from onegood_store.connection import Unavailable
from onegood_store.errors import CannotStart
from onegood_store.settings import Settings
from onegood_store.store import Store

_SHUTDOWN_SECONDS = 5
_CLEAN_UP_SECONDS = 2
_OPEN_FILES = 65_536


def listen(settings: Settings) -> socket.socket:
    """Opens the API's port. Call it first, so that nothing else is started if the port is taken."""
    host, port = settings.host, settings.port
    if not is_loopback(host) and not has_keys(settings):
        raise InvalidInput(
            f"--host: on {printable(host)} other machines could connect, "
            "so set ONEGOOD_API_KEYS first."
        )
    if "*" in settings.cors_origins.split(",") and not has_keys(settings):
        raise InvalidInput(
            "ONEGOOD_CORS_ORIGINS: with * any web page could drive the service, "
            "so name the origins, or set ONEGOOD_API_KEYS first."
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotStart(f"Port {port} is already in use; pick another with --port.") from None
        cause = str(error.strerror).partition(" (")[0]
        raise CannotStart(f"Cannot listen on {printable(host)}:{port} ({cause}).") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _allow_many_connections() -> None:
    """Raises the limit on open files, as the usual 1,024 is far below the limit on listeners."""
    with suppress(ImportError, OSError, ValueError):  # Windows, or a system with a lower ceiling
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,  # `middleware.proxies` reads them
            ws="none",
            timeout_keep_alive=75,  # above clients' own, so that they close first
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        super().__init__(config)
        self._service = service

    async def main_loop(self) -> None:
        cleaning = asyncio.create_task(self._keep_cleaning_up())
        await super().main_loop()
        cleaning.cancel()

    async def _keep_cleaning_up(self) -> None:
        """Cleans up as workers do, so that no job shows as running once they have all gone."""
        while True:
            await asyncio.sleep(_CLEAN_UP_SECONDS)
            with suppress(Unavailable):
                await asyncio.to_thread(self._service.store.workers.clean_up)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.watcher.close()
        await super().shutdown(sockets)


@contextmanager
def serving(settings: Settings, store: Store, listener: socket.socket) -> Iterator[None]:
    """Answers requests for as long as the context lasts."""
    _allow_many_connections()
    parse_update({"type": "unlock_all"})  # builds the validators, for which an update would wait
    server = _Server(Service(settings, store))
    thread = threading.Thread(target=server.run, args=[[listener]], name="api", daemon=True)
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise CannotStart("The API did not start; the log above says why.")
            time.sleep(0.01)
        # Otherwise each full collection would hold up a request while it walked the imported
        # libraries. The API owns its process, and this is done once.
        gc.freeze()
        yield
    finally:
        server.should_exit = True
        thread.join()
