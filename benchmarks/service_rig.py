"""A real `onegood serve` on loopback, and a lean client for it."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

import redis

T = TypeVar("T")

_PATIENCE_SECONDS = 600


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

    def peak_megabytes(self, part_of_command: str) -> float | None:
        """The most memory that any one such descendant has held. Needs Linux."""
        peaks, pending = [], [Path(f"/proc/{self._process.pid}")]
        while pending and (folder := pending.pop()).exists():
            for children in folder.glob("task/*/children"):
                pending += [Path("/proc", pid) for pid in children.read_text().split()]
            if part_of_command in (folder / "cmdline").read_text().replace("\0", " "):
                peaks += re.findall(r"VmHWM:\s*(\d+)", (folder / "status").read_text())
        return max(map(int, peaks)) / 1024 if peaks else None


@contextmanager
def running(log: Path, *arguments: object, **settings: object) -> Iterator[Process]:
    """An `onegood` command, with none of the caller's settings."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("ONEGOOD_")}
    env |= {f"ONEGOOD_{name.upper()}": str(value) for name, value in settings.items()}
    command = [sys.executable, "-m", "onegood_cli", *map(str, arguments)]
    with log.open("wb") as output, subprocess.Popen(command, env=env, stderr=output) as process:
        try:
            yield Process(process, log)
        finally:
            process.terminate()


class Service:
    def __init__(self, process: Process, folder: Path) -> None:
        self.process = process
        self.port = int(eventually(lambda: re.search(r"at http://\S+:(\d+)", process.output()))[1])
        self.socket = folder / "valkey.sock"
        self.redis: Any = redis.Redis(unix_socket_path=str(self.socket))
        self._connection = http.client.HTTPConnection("127.0.0.1", self.port, _PATIENCE_SECONDS)

    def call(self, method: str, path: str, body: object = None) -> Any:
        content = None if body is None else json.dumps(body).encode()
        self._connection.request(method, f"/v1/{path}", content)
        response = self._connection.getresponse()
        text = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{method} {path}: {text!r}")
        return json.loads(text) if text else None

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

    def rest(self) -> None:
        """Waits until no worker holds anything."""
        eventually(lambda: not self.redis.exists("onegood:due:live", "onegood:due:solve"))

    def close(self) -> None:
        self._connection.close()
        self.redis.close()


@contextmanager
def serving(folder: Path, **settings: object) -> Iterator[Service]:
    """With the embedded store, which syncs each write to disk before it answers."""
    with (
        running(folder / "serve.log", "serve", port=0, data_dir=folder, **settings) as process,
        closing(Service(process, folder)) as service,
    ):
        yield service
