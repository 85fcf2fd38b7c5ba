"""The two drivers, which perform the effects. They are all that blocking and asyncio differ in."""

import asyncio
import time
from collections.abc import AsyncGenerator, AsyncIterator, Generator, Iterator
from contextlib import AsyncExitStack, ExitStack, aclosing, contextmanager
from typing import Any, TypeVar

import httpx

from onegood import InvalidInput
from onegood.client._link import Link
from onegood.client._steps import Emit, Pause, Read, Send, Steps, Walk

T = TypeVar("T")

_CONNECT_SECONDS = 5
# Any number of streams may be open, and an idle connection is dropped before the service drops it.
_POOL = httpx.Limits(max_connections=None, max_keepalive_connections=20, keepalive_expiry=2)


class BlockingLink(Link):
    def __init__(self, url: str | None, key: str | None, patience: float) -> None:
        super().__init__(url, key, patience)
        with _environment_blamed():  # a transport of our own is one with no proxy
            direct = httpx.HTTPTransport(limits=_POOL) if self.is_local else None
            self.http = httpx.Client(headers=self.headers, limits=_POOL, transport=direct)

    def run(self, steps: Steps[T]) -> T:
        [result] = self.walk(_emitting(steps))
        return result

    def walk(self, steps: Walk[T]) -> Generator[T, None, None]:
        chunks: Iterator[bytes] = iter(())
        reply: Any = None
        with ExitStack() as stream:
            while effect := _advance(steps, reply):
                try:
                    match effect:
                        case Send(streamed=False):
                            reply = self.http.send(_request(self.http, self.url, effect))
                        case Send():
                            stream.close()
                            request = _request(self.http, self.url, effect)
                            reply = self.http.send(request, stream=True)
                            stream.callback(reply.close)
                            if not reply.is_success:
                                reply.read()
                            chunks = reply.iter_bytes()
                        case Read():
                            reply = next(chunks, b"")
                        case Pause(seconds):
                            reply = None
                            time.sleep(seconds)
                        case Emit(item):
                            reply = None
                            yield item
                except httpx.RequestError as error:
                    reply = error


class AsyncLink(Link):
    def __init__(self, url: str | None, key: str | None, patience: float) -> None:
        super().__init__(url, key, patience)
        with _environment_blamed():
            direct = httpx.AsyncHTTPTransport(limits=_POOL) if self.is_local else None
            self.http = httpx.AsyncClient(headers=self.headers, limits=_POOL, transport=direct)

    async def run(self, steps: Steps[T]) -> T:
        [result] = [item async for item in self.walk(_emitting(steps))]
        return result

    async def walk(self, steps: Walk[T]) -> AsyncGenerator[T, None]:
        chunks: AsyncIterator[bytes]
        reply: Any = None
        async with AsyncExitStack() as stream:
            while effect := _advance(steps, reply):
                try:
                    match effect:
                        case Send(streamed=False):
                            reply = await self.http.send(_request(self.http, self.url, effect))
                        case Send():
                            await stream.aclose()
                            request = _request(self.http, self.url, effect)
                            reply = await self.http.send(request, stream=True)
                            stream.push_async_callback(reply.aclose)
                            if not reply.is_success:
                                await reply.aread()
                            chunks = await stream.enter_async_context(aclosing(reply.aiter_bytes()))
                        case Read():
                            reply = await anext(chunks, b"")
                        case Pause(seconds):
                            reply = None
                            await asyncio.sleep(seconds)
                        case Emit(item):
                            reply = None
                            yield item
                except httpx.RequestError as error:
                    reply = error


@contextmanager
def _environment_blamed() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInput(f"SSL_CERT_FILE: {error.strerror or error}") from error
    except (ValueError, ImportError, httpx.InvalidURL) as error:
        raise InvalidInput(f"a proxy variable cannot be used: {error}") from error


def _emitting(steps: Steps[T]) -> Walk[T]:
    yield Emit((yield from steps))


def _advance(steps: Walk[T], reply: object) -> Send | Read | Pause | Emit[T] | None:
    try:
        return steps.throw(reply) if isinstance(reply, Exception) else steps.send(reply)
    except StopIteration:
        return None


def _request(http: httpx.Client | httpx.AsyncClient, url: str, send: Send) -> httpx.Request:
    return http.build_request(
        send.method,
        url + send.target,
        content=send.body,
        headers=send.headers,
        timeout=httpx.Timeout(send.silence, connect=_CONNECT_SECONDS),
    )
