"""Reaching the service, and what a command says and exits with when that goes wrong."""

import logging
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import typer

from onegood import InvalidInput
from onegood.client import Client, Refused, ServiceError, Unavailable
from onegood.client._effects import Send

_USUAL_PATIENCE = 60
_PROBE = Send("GET", "/healthz", timeout=5)
_PROBE_PATIENCE = 0.5


def say(text: str) -> None:
    if sys.stderr:  # a progress bar replaces it, to keep lines clear of itself
        typer.echo(text, sys.stderr)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"onegood: {record.getMessage()}")


@contextmanager
def connected(url: str | None, patience: float | None, lasting: bool = False) -> Iterator[Client]:
    """Unless the user gave a patience, only a service that has answered once is waited for.

    A `lasting` command, which has no end of its own, then waits for ever.
    """
    usual = math.inf if lasting else _USUAL_PATIENCE
    with Client(url, patience=usual if patience is None else patience) as client:
        try:
            if patience is None:
                _probe(client)
            with _telling_of_retries():
                yield client
        except (ServiceError, InvalidInput) as error:
            if isinstance(error, Refused) and error.status == 401:
                error.add_note("Commands read the key from ONEGOOD_API_KEY.")
            say("\n".join([f"onegood: {error}", *getattr(error, "__notes__", [])]))
            raise typer.Exit(2 if isinstance(error, Refused | InvalidInput) else 1) from None


def _probe(client: Client) -> None:
    try:
        with suppress(Refused):  # a proxy may pass on only the API's routes
            client._driver.run(client._driver.read(_PROBE, _PROBE_PATIENCE))
    except Unavailable as error:
        error.add_note(
            "Start a service with `onegood serve`, or name one with --url or ONEGOOD_URL."
        )
        raise


@contextmanager
def _telling_of_retries() -> Iterator[None]:
    log, notices = logging.getLogger("onegood.client"), _Notices()
    log.setLevel(logging.INFO)
    log.addHandler(notices)
    try:
        yield
    finally:
        log.removeHandler(notices)
