"""Sends many updates in order, in batches, and keeps track of which were stored."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Generic, TypeVar

from onegood import Entry, InvalidInput
from onegood.client import Refused, ServiceError, Unconfirmed
from onegood_cli.remote.connection import say
from onegood_cli.remote.update_input import NumberedUpdate

T = TypeVar("T", Entry, int)

_MOST_UPDATES = 500


class BatchSender(Generic[T]):
    """Sends batches of updates to an instance, in as few requests as the service allows.

    `post` is the instance's `apply_all`, which gives entries, or its `send`, which gives `seq`s.
    After each request, `on_stored` is called with the number of updates stored so far.
    """

    def __init__(
        self,
        post: Callable[..., list[T]],
        if_version: int | None,
        key: str | None,
        on_stored: Callable[[int], object],
    ) -> None:
        # An unset shell variable gives an empty key, and each such run would repeat the first.
        if key == "":
            raise InvalidInput("--idempotency-key: must not be empty")
        self._post: Callable[..., list[T]] = post
        self._version = if_version
        self._key = key
        # Which updates share a batch depends on timing. So under a key each goes alone, and its
        # key then stands for the same update in a second run.
        self._most_at_once = _MOST_UPDATES if key is None else 1
        self._on_stored = on_stored
        self._posted = 0  # the number of the last update that was sent
        self._confirmed = 0  # the number of the last that is known to be stored

    def run(self, batches: Iterable[Sequence[NumberedUpdate]]) -> Iterator[T]:
        """Sends each batch as it comes, and yields what `post` gives for each update."""
        for batch in batches:
            yield from self._send_in_parts(batch)

    @contextmanager
    def reporting_what_was_stored(self) -> Iterator[None]:
        """Tells the user which updates were stored, if anything cuts the block short."""
        try:
            yield
        except Unconfirmed as error:
            raise Unconfirmed(f"{error.__cause__}\n{self._which_are_in_doubt()}") from error
        except (InvalidInput, ServiceError) as error:
            if self._confirmed:
                error.add_note(self._which_were_stored())
            raise
        except (KeyboardInterrupt, BrokenPipeError):
            if self._posted:
                is_sure = self._posted == self._confirmed
                known = self._which_were_stored() if is_sure else self._which_are_in_doubt()
                say(f"onegood: stopped. {known}")
            raise

    def _send_in_parts(self, batch: Sequence[NumberedUpdate]) -> Iterator[T]:
        start = 0
        while part := batch[start : start + self._most_at_once]:
            try:
                outcomes = self._send(part)
            except Refused as error:
                if error.status not in (413, 422) or len(part) == 1:
                    raise
                # Nothing was stored. Halve the part until it fits, or the bad update is alone.
                self._most_at_once = len(part) // 2
            else:
                start += len(part)
                yield from outcomes

    def _send(self, part: Sequence[NumberedUpdate]) -> list[T]:
        key = None if self._key is None else f"{self._key}:{part[0].number}"
        updates = [numbered.update for numbered in part]
        self._posted = part[-1].number
        outcomes = self._post(updates, if_version=self._version, idempotency_key=key)
        self._confirmed = self._posted
        self._on_stored(self._confirmed)
        if self._version is not None:
            self._version += len(part)  # our own updates must not count as someone else's
        return outcomes

    def _which_were_stored(self) -> str:
        return f"The updates up to number {self._confirmed} were stored."

    def _which_are_in_doubt(self) -> str:
        first, last = self._confirmed + 1, self._posted
        which = f"Update {first}" if first == last else f"Updates {first} to {last}"
        advice = "Send the same input again" if self._key else "Look at the log before you resend"
        return f"{which} may have been stored. Any before were, and none after. {advice}."
