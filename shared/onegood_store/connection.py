"""Connections to Redis, and the checks made before the service trusts one."""

import re
from contextlib import suppress
from importlib.resources import files
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import redis
import redis.asyncio
from redis.backoff import NoBackoff
from redis.retry import Retry

from onegood._internal import InvalidInput, dumps, listing
from onegood_store import keys
from onegood_store.errors import CannotStart

FORMAT_VERSION = 3
_OLDER_FORMATS = ("1", "2")  # each is valid as it stands in the present one

# Any error of Redis counts as an outage. It may be away, loading, busy with a script, or refusing
# writes for want of memory or replicas.
Unavailable = redis.RedisError
Full = redis.OutOfMemoryError

_URL_FORMS = "--redis-url: must look like redis://HOST:PORT/0, rediss://... or unix:///PATH"
_OLDEST_SERVER = (6, 2)
_OPTIONS: dict[str, Any] = {
    "decode_responses": True,
    "socket_connect_timeout": 3,
    "socket_timeout": 30,
}


def connect(url: str) -> redis.Redis:
    """Returns a client for `url`, or raises `InvalidInput` if the URL cannot be used.

    The client never repeats a command by itself, since the first try may have been carried out.
    """
    try:
        parts = urlsplit(url)
        if parts.netloc and not parts.hostname and "@" in parts.query + parts.fragment:
            raise ValueError  # a password with a bare ? or #, whose parts must not be shown
        client = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), **_OPTIONS)
        client.connection_pool.make_connection()  # tries the URL's options; opens no socket
    except ValueError:
        raise InvalidInput(_URL_FORMS) from None
    except (TypeError, redis.RedisError):
        options = listing([option for option, _ in parse_qsl(parts.query)])
        raise InvalidInput(f"--redis-url: cannot use the options {options} here") from None
    # redis-py would silently take any other path for database 0.
    if parts.scheme != "unix" and not re.fullmatch(r"/?[0-9]*/?", parts.path):
        raise InvalidInput(_URL_FORMS)
    return client


def connect_async(url: str) -> redis.asyncio.Redis:
    return redis.asyncio.Redis.from_url(url, **_OPTIONS)


def place_of(url: str) -> str:
    """Returns where `url` points, without its password, for use in messages."""
    parts = urlsplit(url)
    return parts.path if parts.scheme == "unix" else f"{parts.hostname}:{parts.port or 6379}"


def answers(url: str) -> bool:
    """Returns whether Redis is up and has loaded its data."""
    try:
        with connect(url) as client:
            client.exists(keys.FORMAT)
    except Unavailable:
        return False
    return True


def prepare(url: str, only_to_read: bool = False) -> None:
    """Checks that this release can use the store, or raises `CannotStart`.

    An empty or older store is marked with the present format, unless it is `only_to_read`.
    """
    with connect(url) as client:
        where = place_of(url)
        try:
            version = str(client.info("server")["redis_version"])
            stored = client.get(keys.FORMAT)
            if stored in (None, *_OLDER_FORMATS) and not only_to_read:
                client.set(keys.FORMAT, FORMAT_VERSION, nx=stored is None)
        except redis.AuthenticationError:
            raise CannotStart(f"Redis at {where} wants another password in --redis-url.") from None
        except (redis.ConnectionError, redis.TimeoutError) as error:
            cause = getattr(error.__context__, "strerror", None) or str(error).rstrip(".")
            raise CannotStart(f"Cannot reach Redis at {where} ({cause}).") from None
        except redis.RedisError as error:
            raise CannotStart(f"Cannot use Redis at {where} ({error}).") from None
    if tuple(map(int, version.split(".")[:2])) < _OLDEST_SERVER:
        raise CannotStart(f"Redis at {where} is version {version}, and onegood needs 6.2 or later.")
    if stored not in (None, *_OLDER_FORMATS, str(FORMAT_VERSION)):
        raise CannotStart(
            f"Redis at {where} holds data in format {stored!s}, which needs a newer onegood."
        )


def risks(url: str) -> list[str]:
    """Returns the ways in which this Redis is set up to lose what it has accepted."""
    with connect(url) as client, suppress(Unavailable):
        info: dict[str, Any] = {**client.info("memory"), **client.info("persistence")}
        found = []
        if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
            found.append(f"it may evict keys: set maxmemory-policy to noeviction, not {policy}")
        if not info.get("aof_enabled", True):
            found.append("it does not persist each write: set appendonly to yes")
        else:
            with suppress(Unavailable):  # hosted ones often refuse CONFIG
                if client.config_get("appendfsync").get("appendfsync", "always") != "always":
                    found.append(
                        "a power cut would lose its last writes: set appendfsync to always"
                    )
        return found
    return []


class Script:
    """One file in `lua/`, whose commands are called by name. Redis runs each call atomically."""

    def __init__(self, client: redis.Redis, name: str) -> None:
        folder = files(__package__) / "lua"
        source = "\n".join(
            (folder / f"{part}.lua").read_text(encoding="utf-8") for part in ("common", name)
        )
        self._run = client.register_script(
            f"local FORMAT = {FORMAT_VERSION}\n{source}\n"
            "return commands[ARGV[1]](cjson.decode(ARGV[2]))"
        )

    def __call__(self, command: str, /, *texts: str, **arguments: object) -> Any:
        """Runs `commands.<command>` in Redis, and returns its reply.

        The command gets `arguments` as a Lua table. Users' JSON goes in `texts`, which Lua stores
        without parsing, since its parser would round numbers.
        """
        return self._run(args=[command, dumps(arguments), *texts])
