"""Sending a run of updates in order, and knowing how far it got."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Generic, TypeVar

from onegood import Entry, InvalidInput
from onegood.client import Refused, ServiceError, Unconfirmed
from onegood_cli.remote.arrivals import Arrival
from onegood_cli.remote.connection import say

T = TypeVar("T", Entry, int)

_MOST_UPDATES = 500


class Feed(Generic[T]):
    """`post` is an instance's `apply_all` or its `send`, and `tell` hears how many are stored."""

    def __init__(
        self,
        post: Callable[..., list[T]],
        if_version: int | None,
        key: str | None,
        tell: Callable[[int], object],
    ) -> None:
        if key == "":  # as from an unset variable, and every such run would count as a repeat
            raise InvalidInput("--idempotency-key: must not be empty")
        self._post: Callable[..., list[T]] = post
        self._version = if_version
        self._key = key
        # Batches depend on timing, so only a key for each update means the same in a second run.
        self._most = _MOST_UPDATES if key is None else 1
        self._tell = tell
        self._posted = self._sent = 0  # the last update that was posted, and that was confirmed

    def run(self, batches: Iterable[Sequence[Arrival]]) -> Iterator[T]:
        for batch in batches:
            yield from self._send_in_parts(batch)

    @contextmanager
    def accounted_for(self) -> Iterator[None]:
        """Whatever cuts the run short, the user is told which updates were stored."""
        try:
            yield
        except Unconfirmed as error:
            raise Unconfirmed(f"{error.__cause__}\n{self._doubt()}") from error
        except (InvalidInput, ServiceError) as error:
            if self._sent:
                error.add_note(self._stored())
            raise
        except (KeyboardInterrupt, BrokenPipeError):
            if self._posted:
                is_sure = self._posted == self._sent
                say(f"onegood: stopped. {self._stored() if is_sure else self._doubt()}")
            raise

    def _send_in_parts(self, batch: Sequence[Arrival]) -> Iterator[T]:
        start = 0
        while part := batch[start : start + self._most]:
            try:
                outcomes = self._send(part)
            except Refused as error:
                if error.status not in (413, 422) or len(part) == 1:
                    raise
                self._most = len(part) // 2  # until it fits, or the one at fault is alone
            else:
                start += len(part)
                yield from outcomes

    def _send(self, part: Sequence[Arrival]) -> list[T]:
        key = None if self._key is None else f"{self._key}:{part[0].number}"
        updates = [arrival.update for arrival in part]
        self._posted = part[-1].number
        outcomes = self._post(updates, if_version=self._version, idempotency_key=key)
        self._sent = self._posted
        self._tell(self._sent)
        if self._version is not None:
            self._version += len(part)
        return outcomes

    def _stored(self) -> str:
        return f"The updates up to number {self._sent} were stored."

    def _doubt(self) -> str:
        first, last = self._sent + 1, self._posted
        which = f"Update {first}" if first == last else f"Updates {first} to {last}"
        advice = "Send the same input again" if self._key else "Look at the log before you resend"
        return f"{which} may have been stored. Any before were, and none after. {advice}."
