"""The service's peer: a Celery task that does nothing, with Celery's default settings."""

import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from celery import Celery
from celery.exceptions import SecurityWarning

_TASK = "nothing"


class Peer:
    """Its broker and its results are in a spare database of the service's own Redis."""

    def __init__(self, socket: Path) -> None:
        url = f"redis+socket://{quote(str(socket))}?virtual_host=1"
        self.app = Celery("peer", broker=url, backend=url, set_as_current=False)

    def run_tasks(self, count: int = 1) -> None:
        """Sends them all, and then waits for their results."""
        for result in [self.app.send_task(_TASK) for _ in range(count)]:
            result.get(timeout=120)


@contextmanager
def running_peer(socket: Path) -> Iterator[Peer]:
    command = [sys.executable, __file__, str(socket)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as worker:
        try:
            peer = Peer(socket)
            peer.run_tasks(20)
            yield peer
        finally:
            worker.terminate()


def nothing() -> None:
    pass


if __name__ == "__main__":
    app = Peer(Path(sys.argv[1])).app
    app.task(name=_TASK)(nothing)
    warnings.simplefilter("ignore", SecurityWarning)
    app.worker_main(["worker", "--concurrency=2", "--loglevel=error", "--without-mingle"])
