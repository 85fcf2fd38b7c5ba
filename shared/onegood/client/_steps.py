"""The client's logic does no I/O. It is generators that yield these effects to a driver."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Send:
    """Gives the `httpx.Response`, or throws an `httpx.RequestError`."""

    method: str
    target: str  # the path and the query, encoded
    body: bytes | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    silence: float = 120  # seconds; twice what the service holds a question for
    streamed: bool = False  # leaves the body of a success to `Read`


@dataclass(frozen=True)
class Read:
    """Gives the next bytes of the last streamed answer, or none at its end. Throws as `Send`."""


@dataclass(frozen=True)
class Pause:
    seconds: float


@dataclass(frozen=True)
class Emit(Generic[T]):
    """Hands an item to whoever iterates."""

    item: T


Effect: TypeAlias = Send | Read | Pause
Steps: TypeAlias = Generator[Effect, Any, T]
Walk: TypeAlias = Generator[Effect | Emit[T], Any, None]
