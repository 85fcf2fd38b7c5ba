"""Lets one test drive either client, and a place where no service is."""

import asyncio
import inspect
import socket
from contextlib import contextmanager

from onegood.client import AsyncClient, AsyncInstance, AsyncJob, Client


class _Awaited:
    """An asyncio client, handle or iterator, used as the blocking one is."""

    def __init__(self, wrapped, runner):
        self._wrapped, self._runner = wrapped, runner

    def __getattr__(self, name):
        member = getattr(self._wrapped, "aclose" if name == "close" else name)
        if not callable(member):
            return member
        return lambda *args, **kwargs: self._settled(member(*args, **kwargs))

    def __iter__(self):
        return self

    def __next__(self):
        if (item := self._settled(anext(self._wrapped, None))) is None:
            raise StopIteration
        return item

    def _settled(self, value):
        async def awaited():
            return await value

        if inspect.isawaitable(value):
            return self._settled(self._runner.run(awaited()))
        is_wrapped = isinstance(value, AsyncJob | AsyncInstance) or inspect.isasyncgen(value)
        return _Awaited(value, self._runner) if is_wrapped else value


@contextmanager
def client_of(kind, url, **options):
    """The key is given, so that none comes from the environment."""
    options = {"key": ""} | options
    if kind == "blocking":
        with Client(url, **options) as client:
            yield client
        return
    with asyncio.Runner() as runner:
        client = _Awaited(AsyncClient(url, **options), runner)
        try:
            yield client
        finally:
            client.close()


@contextmanager
def nowhere():
    """The URL of a port that is ours, and refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def public_methods(cls):
    """Returns by name the public methods that a class has in Python, its own or inherited."""
    members = inspect.getmembers(cls, inspect.isfunction)
    return {name: method for name, method in members if not name.startswith("_")}
