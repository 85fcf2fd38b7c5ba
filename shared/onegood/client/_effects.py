"""The effects through which the client's logic asks for I/O, since it does none itself.

An operation is a generator. It yields an effect, a driver performs it, and the outcome comes back
as the value of the `yield`. For example, this tries a request until it succeeds:

    def health() -> Operation[bytes]:
        while not (response := (yield Send("GET", "/healthz"))).is_success:
            yield Pause(1)
        return response.content

The blocking driver runs it with `time.sleep` and the asyncio driver with `asyncio.sleep`, so the
same logic serves both clients. One operation calls another with `yield from`.
"""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Send:
    """Sends a request. The `yield` gives its `httpx.Response`, or raises `httpx.RequestError`."""

    method: str
    target: str  # the path and the query, already encoded
    body: bytes | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    # The most seconds to wait for the next bytes. This is twice as long as the service ever waits
    # for a worker before it answers.
    timeout: float = 120
    streamed: bool = False  # if so, the body of a successful answer is left for `Read`


@dataclass(frozen=True)
class Read:
    """Reads on in the last streamed answer.

    The `yield` gives the next bytes, which are empty at the end, or raises `httpx.RequestError`.
    """


@dataclass(frozen=True)
class Pause:
    seconds: float


@dataclass(frozen=True)
class Emit(Generic[T]):
    """Hands one item to the caller's `for` loop."""

    item: T


Effect: TypeAlias = Send | Read | Pause
# An operation returns one `T` at its end. An iteration emits any number of them on its way.
Operation: TypeAlias = Generator[Effect, Any, T]
Iteration: TypeAlias = Generator[Effect | Emit[T], Any, None]
