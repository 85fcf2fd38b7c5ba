"""A real `onegood serve` on loopback, and a lean client for it."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import redis

T = TypeVar("T")

ONEGOOD = [sys.executable, "-m", "onegood_cli"]

_PATIENCE_SECONDS = 3600
_IDLE_SECONDS = 60  # the API closes a connection that has been idle for a little longer
# By a part of their command lines.
_ROLES = {
    "--queue live": "live worker",
    "--queue solve": "solve worker",
    "valkey-server": "Redis",
    "aof-rewrite": "Redis",  # its child, which rewrites the file
    "side_process": "side process",
}


def eventually(condition: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the service did not get there")
        time.sleep(0.02)
    return value


class Process:
    def __init__(self, process: "subprocess.Popen[bytes]", log: Path) -> None:
        self._process = process
        self._log = log

    def output(self) -> str:
        if self._process.poll() is not None:
            raise RuntimeError(f"onegood stopped:\n{self._log.read_text()[-2000:]}")
        return self._log.read_text()

    def peak_megabytes(self) -> dict[str, float]:
        """The most memory that any one living process of each role has held."""
        peaks: dict[str, float] = {}
        for pid, role in self.roles().items():
            for kilobytes in re.findall(r"VmHWM:\s*(\d+)", _about(pid, "status")):
                peaks[role] = max(peaks.get(role, 0), int(kilobytes) / 1024)
        return peaks

    @contextmanager
    def counting_cpu(self, ms_by_role: defaultdict[str, float]) -> Iterator[None]:
        """Adds the CPU time that the block takes, in this process and in those that outlast it."""
        before, started = self.cpu_ms(), time.process_time()
        yield
        ms_by_role["client"] += 1000 * (time.process_time() - started)
        for role, ms in self.cpu_ms().items():
            ms_by_role[role] += ms - before[role]

    def cpu_ms(self) -> dict[str, float]:
        """The CPU time that the living processes of each role have taken so far."""
        times = dict.fromkeys([*_ROLES.values(), "API"], 0.0)
        for pid, role in self.roles().items():
            with suppress(OSError):
                times[role] += time.clock_gettime(~pid << 3 | 2) * 1000  # Linux's clock for it
        return times

    def roles(self) -> dict[int, str]:
        """What this process and each of its descendants does, by pid. Needs Linux."""
        roles, pending = {}, [self._process.pid]
        while pending:
            command = _about(pid := pending.pop(), "cmdline").replace("\0", " ")
            roles[pid] = next((role for part, role in _ROLES.items() if part in command), "API")
            with suppress(OSError):
                for thread in Path(f"/proc/{pid}/task").iterdir():
                    pending += map(int, _about(pid, f"task/{thread.name}/children").split())
        return roles


def _about(pid: int, file: str) -> str:
    """A file of the process in /proc, which is empty if the process has ended."""
    try:
        return Path("/proc", str(pid), file).read_text()
    except OSError:
        return ""


@contextmanager
def running(log: Path, *arguments: object, **settings: object) -> Iterator[Process]:
    """An `onegood` command, with none of the caller's settings."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("ONEGOOD_")}
    env |= {f"ONEGOOD_{name.upper()}": str(value) for name, value in settings.items()}
    command = [*ONEGOOD, *map(str, arguments)]
    with log.open("wb") as output, subprocess.Popen(command, env=env, stderr=output) as process:
        try:
            yield Process(process, log)
        finally:
            process.terminate()


class Client:
    """One connection to the API, for one thread."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, _PATIENCE_SECONDS)
        self._reconnect_at = 0.0

    def call(self, method: str, path: str, body: object = None) -> Any:
        """`body` is data, or JSON as bytes."""
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        text = self._answer(method, path, content).read()
        return json.loads(text) if text else None

    def download(self, path: str) -> int:
        """Reads an answer without keeping it, and returns its length."""
        answer = self._answer("GET", path, None)
        return sum(map(len, iter(lambda: answer.read(2**20), b"")))

    def open(self, name: str, problem: object) -> None:
        self.call("PUT", f"instances/{name}", problem)
        eventually(lambda: self.call("GET", f"instances/{name}?wait=60")["version"])

    def apply(self, name: str, updates: object) -> None:
        """Returns once they have their entries, and raises if any was rejected."""
        answer = self.call("POST", f"instances/{name}/updates?wait=60", updates)
        after, count = answer["seqs"][0] - 1, len(answer["seqs"])
        while len(answer.get("entries", ())) < count:
            self.call("GET", f"instances/{name}?wait=60")
            answer = self.call("GET", f"instances/{name}/events?after={after}&limit={count}")
        for entry in answer["entries"]:
            if entry["status"] != "applied":
                raise RuntimeError(entry["error"])

    def close(self) -> None:
        self._connection.close()

    def _answer(self, method: str, path: str, content: bytes | None) -> http.client.HTTPResponse:
        if time.monotonic() > self._reconnect_at:
            self._connection.close()
        self._reconnect_at = time.monotonic() + _IDLE_SECONDS
        self._connection.request(method, f"/v1/{path}", content)
        if (answer := self._connection.getresponse()).status >= 300:
            raise RuntimeError(f"{method} {path}: {answer.read()!r}")
        return answer


class Service(Client):
    def __init__(self, process: Process, folder: Path) -> None:
        self.process = process
        self.port = int(eventually(lambda: re.search(r"at http://\S+:(\d+)", process.output()))[1])
        self.socket = folder / "valkey.sock"
        self.redis: Any = redis.Redis(unix_socket_path=str(self.socket))
        super().__init__(self.port)

    def rest(self) -> None:
        """Waits until no worker holds anything."""
        eventually(lambda: not self.redis.exists("onegood:due:live", "onegood:due:solve"))

    def close(self) -> None:
        super().close()
        self.redis.close()


@contextmanager
def serving(folder: Path, **settings: object) -> Iterator[Service]:
    """With the embedded store, which syncs each write to disk before it answers."""
    with (
        running(folder / "serve.log", "serve", port=0, data_dir=folder, **settings) as process,
        closing(Service(process, folder)) as service,
    ):
        yield service
