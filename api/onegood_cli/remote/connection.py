"""Connects a command to the service, and turns the client's errors into messages and exits."""

import logging
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import typer

from onegood import InvalidInput
from onegood.client import Client, Refused, ServiceError, Unavailable
from onegood.client._effects import Send
from onegood_cli.remote.options import Patience, Url
from onegood_cli.signatures import Command, replace_parameter

_USUAL_PATIENCE = 60
_PROBE = Send("GET", "/healthz", timeout=5)
_PROBE_PATIENCE = 0.5


def say(text: str) -> None:
    """Writes a line to standard error."""
    # A progress bar replaces `sys.stderr` so that lines appear above it, so look it up each time.
    if sys.stderr:
        typer.echo(text, sys.stderr)


class _RetryNotices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"onegood: {record.getMessage()}")


def takes_client(endless: bool = False) -> Callable[[Command], Command]:
    """Replaces the parameter `client` with --url and --patience, and runs the command `connected`.

    A command that checks its input before it looks for the service calls `connected` itself.
    """
    options = {"url": Url, "patience": Patience}
    return lambda command: replace_parameter(
        command, "client", options, partial(connected, endless=endless)
    )


@contextmanager
def connected(url: str | None, patience: float | None, endless: bool = False) -> Iterator[Client]:
    """Gives a client. If the block raises one of its errors, prints that and exits with 1 or 2.

    Without a `patience` from the user, it first makes sure that a service is there, so that a wrong
    URL fails at once. It then waits out an outage for a minute, or for ever if the command is
    `endless`, as `watch` is.
    """
    usual = math.inf if endless else _USUAL_PATIENCE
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
    """Raises `Unavailable`, with advice, unless something answers at the client's URL."""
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
    """Shows the client's notices of retries on standard error while the block runs."""
    log, notices = logging.getLogger("onegood.client"), _RetryNotices()
    log.setLevel(logging.INFO)
    log.addHandler(notices)
    try:
        yield
    finally:
        log.removeHandler(notices)
