"""Connections that notice when they no longer lead to the primary, and then connect again.

After a failover, a connection may lead to a server that is now a replica, or to nothing at all, and
neither closes it. So one that has not been tested for a second is tested before it is used, by a
write that changes nothing. If that fails, it is replaced, and the caller notices nothing. Only a
command that is already on its way meets an error, at the latest after `SILENCE_SECONDS`.
"""

import time
from collections.abc import Sequence
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from onegood_store import keys
from onegood_store.redis_url import Address, RedisUrl

SILENCE_SECONDS = 5

_TIMEOUTS = {"socket_connect_timeout": 3, "socket_timeout": SILENCE_SECONDS}
_SLOWEST_BYTES_A_SECOND = 4_000_000  # at which a large command is sent, run and written to disk
_TRUST_SECONDS = 1.0
_TEST_SECONDS = 1.0
_SENTINEL_SECONDS = 1.0


class Primary:
    """The server that a URL leads to. With Sentinel, it is the one that the Sentinels name."""

    def __init__(self, url: str) -> None:
        self.url = RedisUrl.parse(url)
        self.options: dict[str, Any] = _TIMEOUTS | self.url.options
        self._address: Address | None = None
        self._ask_again_at = 0.0
        self._sentinel: Any = None
        if sentinels := self.url.sentinels:
            tls = {name: value for name, value in self.options.items() if name.startswith("ssl_")}
            self._sentinel = redis.Sentinel(
                sentinels.addresses,
                sentinel_kwargs={
                    **dict.fromkeys(_TIMEOUTS, _SENTINEL_SECONDS),
                    **tls,
                    "ssl": self.url.socket == "tls",
                    "username": sentinels.username,
                    "password": sentinels.password,
                },
            )

    def address(self) -> Address | None:
        """Returns where the Sentinels lately said that it is, or `None` if there are none.

        While they are away or name no primary, the last address stands.
        """
        if not self.url.sentinels or (self._address and time.monotonic() < self._ask_again_at):
            return self._address
        asked_at = time.monotonic()
        self._ask_again_at = asked_at + SILENCE_SECONDS  # so that other threads do not ask as well
        try:
            self._address = self._sentinel.discover_master(self.url.sentinels.primary_name)
        except redis.ConnectionError:
            if not self._address:
                raise
        finally:
            # Silent Sentinels make the question slow, and it must not take most of the time.
            now = time.monotonic()
            self._ask_again_at = now + max(_TRUST_SECONDS, now - asked_at)
        return self._address

    def connection_class(self) -> type["_Connection"]:
        return {"tcp": _TcpConnection, "tls": _TlsConnection, "unix": _UnixConnection}[
            self.url.socket
        ]

    def pool(self, **options: Any) -> redis.ConnectionPool:
        """Returns a new pool, whose connections never repeat a command by themselves."""
        usual: dict[str, Any] = {
            "connection_class": self.connection_class(),
            "retry": Retry(NoBackoff(), 0),
        }
        return _Pool(primary=self, **(usual | options | self.options))

    def close(self) -> None:
        """Closes the connections to the Sentinels, but for any that another thread is using."""
        for sentinel in self._sentinel.sentinels if self._sentinel else ():
            sentinel.connection_pool.disconnect(inuse_connections=False)


class _Connection(redis.connection.AbstractConnection):
    """Goes before one of redis-py's classes, which opens the socket."""

    _sock: Any
    socket_timeout: float

    def __init__(self, *, primary: Primary, **options: Any) -> None:
        super().__init__(**options)
        self._primary = primary
        self._address: Address | None = None
        self._trusted_until = 0.0

    def connect(self) -> None:
        if not self._sock:  # it is called twice a command, and redis-py is slow to see this
            super().connect()

    def replace_if_unfit(self) -> None:
        """Connects again, unless this connection has just been seen to lead to a primary."""
        if time.monotonic() < self._trusted_until:
            return
        try:
            self.send_command("DEL", keys.NOTHING)
            self.read_response(timeout=_TEST_SECONDS)
        except redis.RedisError:
            self.disconnect()
            self.connect()
        self._trusted_until = time.monotonic() + _TRUST_SECONDS

    def send_packed_command(self, command: Sequence[bytes], check_health: bool = True) -> None:
        self.connect()
        # An old primary takes writes until the Sentinels reach it, and they are then lost.
        if self._primary.address() != self._address:
            self.disconnect()
            raise redis.ConnectionError("the Sentinels have named another primary")
        seconds = self.socket_timeout + sum(map(len, command)) // _SLOWEST_BYTES_A_SECOND
        if self._sock.gettimeout() != seconds:
            self._sock.settimeout(seconds)
        super().send_packed_command(command, check_health)

    def _connect(self) -> Any:
        if address := self._primary.address():
            self.host, self.port = self._address = address
        self._trusted_until = time.monotonic() + _TRUST_SECONDS
        return super()._connect()  # type: ignore[safe-super]


class _TcpConnection(_Connection, redis.Connection):
    pass


class _TlsConnection(_Connection, redis.SSLConnection):
    pass


class _UnixConnection(_Connection, redis.UnixDomainSocketConnection):
    pass


class _Pool(redis.ConnectionPool):
    def get_connection(self, *_: Any, **__: Any) -> Any:
        connection: Any = super().get_connection()
        try:
            connection.replace_if_unfit()
        except BaseException:
            self.release(connection)
            raise
        return connection

    def disconnect(self, inuse_connections: bool = True) -> None:
        super().disconnect(inuse_connections)
        self.connection_kwargs["primary"].close()
