"""Clients for Redis, the scripts that they run, and what their errors mean."""

import re
from collections.abc import Callable
from importlib.resources import files
from typing import Any
from urllib.parse import parse_qsl

import redis

from onegood._internal import InvalidInput, counted, dumps, listing
from onegood_store import keys
from onegood_store.outages import TryAgain
from onegood_store.pool import Primary
from onegood_store.redis_url import RedisUrl

FORMAT_VERSION = 5

# No error of Redis is the fault of the work at hand. Most are outages: it may be away, loading,
# busy with a script, or refusing writes for want of memory or replicas. For the rest, there is
# `will_not_pass`.
Unavailable = redis.RedisError
Full = redis.OutOfMemoryError

# Before version 7, Redis puts the code of an error within a script in the middle of the message.
_PASSING = re.compile(
    r"\b(BUSY|LOADING|LOST|MASTERDOWN|MISCONF|NEWER|NOREPLICAS|NOSCRIPT|OOM|READONLY|UNBLOCKED)\b"
    "|Protocol error"  # as for a text that is longer than Redis takes, until that is raised
)
_REPLICAS_MS = 2000  # to wait for them, which is well within the time for an answer


def connect(url: str) -> redis.Redis:
    """Returns a client for `url`, or raises `InvalidInput` if the URL cannot be used.

    The client never repeats a command by itself, since the first try may have been carried out.
    """
    try:
        pool = Primary(url).pool(decode_responses=True)
        pool.connection_class(**pool.connection_kwargs)  # tries the URL's options; opens no socket
    except InvalidInput:
        raise
    except (TypeError, ValueError, redis.RedisError):
        options = listing([option for option, _ in parse_qsl(url.partition("?")[2])])
        raise InvalidInput(f"--redis-url: cannot use the options {options} here") from None
    client = _Client.from_pool(pool)
    client.set_response_callback("XREAD", _items_by_stream)
    return client


class _Client(redis.Redis):
    parse_response: Callable[..., Any]

    def execute_command(self, *command: Any, **options: Any) -> Any:
        """Does without redis-py's retries and metrics, which take time and are never used."""
        connection: Any = self.connection_pool.get_connection()
        try:
            # A connection closes itself on any error that could leave a reply unread.
            connection.send_command(*command)
            return self.parse_response(connection, command[0], **options)
        finally:
            self.connection_pool.release(connection)


def _items_by_stream(reply: Any, **_: object) -> dict[str, list[tuple[str, dict[str, str]]]]:
    """Reads the reply to XREAD, to which redis-py gives another shape in each protocol."""
    return {
        stream: [(id, dict(zip(flat[::2], flat[1::2], strict=True))) for id, flat in items]
        for stream, items in dict(reply or ()).items()
    }


def place_of(url: str) -> str:
    """Returns where `url` points, without its password, for use in messages."""
    return RedisUrl.parse(url).place


def answers(url: str) -> bool:
    """Returns whether Redis is up and has loaded its data."""
    try:
        with connect(url) as client:
            client.exists(keys.FORMAT)
    except Unavailable:
        return False
    return True


def will_not_pass(error: BaseException) -> bool:
    """Returns whether Redis refused a command in a way that no waiting mends.

    Such are a command that the user may not run, and a key that was overwritten by another program.
    """
    if not isinstance(error, redis.ResponseError):
        return False
    return not _PASSING.search(f"{error.status_code} {error}")


class Script:
    """One file in `lua/`, whose commands are called by name. Redis runs each call atomically."""

    def __init__(self, client: redis.Redis, name: str, replicas: int = 0) -> None:
        folder = files(__package__) / "lua"
        source = "\n".join(
            (folder / f"{part}.lua").read_text(encoding="utf-8") for part in ("common", name)
        )
        self._run = client.register_script(
            f"local FORMAT = {FORMAT_VERSION}\n{source}\nreturn run_command()"
        )
        self._client: Any = client
        self._replicas = replicas

    def __call__(self, command: str, /, *texts: str, **arguments: object) -> Any:
        """Runs `commands.<command>` in Redis, and returns its reply.

        The command gets `arguments` as a Lua table. Users' JSON goes in `texts`, which Lua stores
        without parsing, since its parser would round numbers.
        """
        return self._run(args=[command, dumps(arguments), *texts])

    def replicated(self, command: str, /, *texts: str, **arguments: object) -> Any:
        """Runs a command as a call does, and returns only once enough replicas have its outcome.

        Raises `TryAgain` if they do not. This is for the writes that a client is told are stored.
        """
        if not self._replicas:
            return self(command, *texts, **arguments)
        # Asking first keeps writes from piling up, unacknowledged, while the replicas are away.
        self._await_replicas(self._client.pipeline(transaction=False), "Nothing was stored")
        steps = self._client.pipeline(transaction=False)
        self._run(args=[command, dumps(arguments), *texts], client=steps)
        doubt = "The request may yet take effect, so repeat it under the same idempotency key"
        return self._await_replicas(steps, doubt)[0]

    def _await_replicas(self, steps: Any, outcome: str) -> Any:
        """Runs `steps` and then WAIT, all on one connection, and returns the replies."""
        # WAIT covers all that came before its connection's last write. A repeated request writes
        # nothing, though its first try may not be on a replica yet. So a notice, which nobody
        # listens for, serves as that write. Unlike a key, it is taken by a full Redis too.
        replies = steps.publish(keys.NOTHING, "").wait(self._replicas, _REPLICAS_MS).execute()
        if replies[-1] < self._replicas:
            raise TryAgain(
                f"{counted(self._replicas, 'replica')} of Redis must confirm each write "
                f"(ONEGOOD_REDIS_REPLICAS), and {replies[-1]} did. {outcome}."
            )
        return replies
