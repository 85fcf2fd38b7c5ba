"""Sending updates to an instance."""

from collections.abc import Iterable, Mapping
from typing import Any

from onegood import Entry
from onegood.client._answers import InstanceStatus
from onegood.client._encoding import body, keyed, target
from onegood.client._entries import entries_in, entry_of
from onegood.client._errors import Rejected, Unavailable
from onegood.client._link import harmless, unconfirmed
from onegood.client._log import page
from onegood.client._steps import Send, Steps
from onegood.client._subject import Subject, deadline_in, settle, wait_until

Update = Mapping[str, Any]


def send(
    subject: Subject[InstanceStatus],
    updates: Update | Iterable[Update],
    *,
    if_version: int | None = None,
    idempotency_key: str | None = None,
) -> Steps[list[int]]:
    """Has the updates stored, all or none. Gives the `seq`s of the entries that they will make."""
    seqs, _ = yield from _post(subject, updates, keyed(idempotency_key), if_version, None)
    return seqs


def apply(
    subject: Subject[InstanceStatus],
    update: Update,
    *,
    if_version: int | None = None,
    idempotency_key: str | None = None,
    timeout: float | None = None,
) -> Steps[Entry]:
    """Sends one update, and waits for its entry. Raises `Rejected` if it is not applied.

    With `if_version`, raises `Conflict` if anything was accepted after that version.
    """
    [entry] = yield from apply_all(
        subject,
        update if isinstance(update, Mapping) else [update],  # a list is refused, not sent as many
        if_version=if_version,
        idempotency_key=idempotency_key,
        timeout=timeout,
    )
    return _applied(entry)


def apply_all(
    subject: Subject[InstanceStatus],
    updates: Update | Iterable[Update],
    *,
    if_version: int | None = None,
    idempotency_key: str | None = None,
    timeout: float | None = None,
) -> Steps[list[Entry]]:
    """Sends the updates, and waits for their entries. Each is applied or rejected on its own."""
    deadline, headers = deadline_in(timeout), keyed(idempotency_key)
    seqs, entries = yield from _post(subject, updates, headers, if_version, wait_until(deadline))
    try:
        if len(entries) < len(seqs):
            yield from settle(subject, seqs[-1], deadline=deadline)
        while missing := len(seqs) - len(entries):
            if not (found := (yield from page(subject, seqs[-missing] - 1, missing))):
                raise subject.replaced()
            entries += found
    except (Unavailable, TimeoutError) as error:
        fate = f"The request was stored, from entry {seqs[0]}, but its outcome is not known"
        raise unconfirmed(error, fate, headers["Idempotency-Key"]) from error
    return entries


def preview(subject: Subject[InstanceStatus], update: Update) -> Steps[Entry]:
    """The entry that `apply` would give now, or its `Rejected`. Stores nothing."""
    request = Send("POST", f"{subject.path}/preview", body(update))
    yield from settle(subject)
    response = yield from subject.link.read(request)
    return _applied(subject.link.parse(response, entry_of))


def _post(
    subject: Subject[InstanceStatus],
    updates: Update | Iterable[Update],
    headers: Mapping[str, str],
    if_version: int | None,
    wait: float | None,
) -> Steps[tuple[list[int], list[Entry]]]:
    query = target(f"{subject.path}/updates", if_version=if_version, wait=wait)
    response = yield from subject.link.write(Send("POST", query, body(updates), headers))
    return subject.link.parse(
        response, lambda answer: (answer["seqs"], entries_in(answer) if "entries" in answer else [])
    )


def _applied(entry: Entry) -> Entry:
    if entry.status == "rejected":
        error = Rejected(harmless(entry.error or ""))
        error.entry = entry
        raise error
    return entry
