"""The two drivers, which perform the effects of an operation: one blocks, and one awaits.

They are the only code in the client that does I/O.
"""

import asyncio
import time
from collections.abc import AsyncGenerator, AsyncIterator, Generator, Iterator
from contextlib import AsyncExitStack, ExitStack, aclosing, contextmanager
from typing import Any, TypeVar

import httpx

from onegood import InvalidInput
from onegood.client._effects import Emit, Iteration, Operation, Pause, Read, Send
from onegood.client._requester import Requester

T = TypeVar("T")

_CONNECT_SECONDS = 5
# Any number of streams may be open, and an idle connection is dropped before the service drops it.
_POOL = httpx.Limits(max_connections=None, max_keepalive_connections=20, keepalive_expiry=2)


class BlockingDriver(Requester):
    def __init__(self, url: str | None, key: str | None, patience: float) -> None:
        super().__init__(url, key, patience)
        with _naming_bad_variables():
            # Given a transport, httpx ignores the proxy variables, as it should for loopback.
            direct = httpx.HTTPTransport(limits=_POOL) if self.is_local else None
            self.http = httpx.Client(headers=self.headers, limits=_POOL, transport=direct)

    def run(self, operation: Operation[T]) -> T:
        """Performs the operation's effects, and returns its result."""
        [result] = self.iterate(_emitting(operation))
        return result

    def iterate(self, iteration: Iteration[T]) -> Generator[T, None, None]:
        """Performs the iteration's effects, and yields each item that it emits."""
        chunks: Iterator[bytes] = iter(())
        reply: Any = None
        with ExitStack() as stream:  # closes the open stream, also if the caller stops early
            while effect := _advance(iteration, reply):
                try:
                    match effect:
                        case Send(streamed=False):
                            reply = self.http.send(_request(self.http, self.url, effect))
                        case Send():
                            stream.close()
                            request = _request(self.http, self.url, effect)
                            reply = self.http.send(request, stream=True)
                            stream.callback(reply.close)
                            if not reply.is_success:  # its body explains the failure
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


class AsyncDriver(Requester):
    """Does what `BlockingDriver` does, line for line, but awaits each effect."""

    def __init__(self, url: str | None, key: str | None, patience: float) -> None:
        super().__init__(url, key, patience)
        with _naming_bad_variables():
            direct = httpx.AsyncHTTPTransport(limits=_POOL) if self.is_local else None
            self.http = httpx.AsyncClient(headers=self.headers, limits=_POOL, transport=direct)

    async def run(self, operation: Operation[T]) -> T:
        [result] = [item async for item in self.iterate(_emitting(operation))]
        return result

    async def iterate(self, iteration: Iteration[T]) -> AsyncGenerator[T, None]:
        chunks: AsyncIterator[bytes]
        reply: Any = None
        async with AsyncExitStack() as stream:
            while effect := _advance(iteration, reply):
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
def _naming_bad_variables() -> Iterator[None]:
    """Turns httpx's errors about the environment's variables into ones that name the variable."""
    try:
        yield
    except OSError as error:
        raise InvalidInput(f"SSL_CERT_FILE: {error.strerror or error}") from error
    except (ValueError, ImportError, httpx.InvalidURL) as error:
        raise InvalidInput(f"a proxy variable cannot be used: {error}") from error


def _emitting(operation: Operation[T]) -> Iteration[T]:
    """Turns an operation into an iteration whose only item is its result."""
    yield Emit((yield from operation))


def _advance(iteration: Iteration[T], reply: object) -> Send | Read | Pause | Emit[T] | None:
    """Passes in the outcome of the last effect, and returns the next effect, or None at the end."""
    try:
        return iteration.throw(reply) if isinstance(reply, Exception) else iteration.send(reply)
    except StopIteration:
        return None


def _request(http: httpx.Client | httpx.AsyncClient, url: str, send: Send) -> httpx.Request:
    return http.build_request(
        send.method,
        url + send.target,
        content=send.body,
        headers=send.headers,
        timeout=httpx.Timeout(send.timeout, connect=_CONNECT_SECONDS),
    )
