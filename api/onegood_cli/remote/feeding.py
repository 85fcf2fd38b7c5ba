"""Sending a run of updates in order, and knowing how far it got."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from onegood import Entry, InvalidInput
from onegood.client import Refused, ServiceError, Unconfirmed
from onegood_cli.remote.arrivals import Arrival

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
        self._post: Callable[..., list[T]] = post
        self._version = if_version
        self._key = key
        # Batches depend on timing, so only a key for each update means the same in a second run.
        self._most = _MOST_UPDATES if key is None else 1
        self._tell = tell
        self._sent = 0

    def run(self, batches: Iterable[Sequence[Arrival]]) -> Iterator[T]:
        try:
            for batch in batches:
                yield from self._send_in_parts(batch)
        except (InvalidInput, ServiceError) as error:
            if self._sent and not isinstance(error, Unconfirmed):
                error.add_note(f"The updates up to number {self._sent} were stored.")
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
        first, last = part[0].number, part[-1].number
        key = None if self._key is None else f"{self._key}:{first}"
        updates = [arrival.update for arrival in part]
        try:
            outcomes = self._post(updates, if_version=self._version, idempotency_key=key)
        except Unconfirmed as error:
            which = f"Update {first}" if first == last else f"Updates {first} to {last}"
            advice = "Run the same command again" if key else "Look at the log before you repeat it"
            raise Unconfirmed(
                f"{error.__cause__}\n{which} may have been stored. Any before were, "
                f"and none after. {advice}."
            ) from error
        self._sent = last
        self._tell(last)
        if self._version is not None:
            self._version += len(part)
        return outcomes
