"""Keeps track of which workers live, and frees the work of those that have died."""

import socket
import uuid
from collections.abc import Iterable

import redis

from onegood_store.connection import Script
from onegood_store.keys import QUEUES, Queue
from onegood_store.tasks import TaskSender

_ALIVE_MS = 5000  # how long a worker counts as alive after a sweep


def new_worker_name(queue: Queue) -> str:
    return f"{queue}-{uuid.uuid4().hex[:8]}@{socket.gethostname()}"


def process_name(worker: str, pid: int) -> str:
    """Returns the name of a pool process, from which scripts read its queue, worker and pid."""
    return f"{worker}/{pid}"


class WorkerRegistry:
    def __init__(self, client: redis.Redis, tasks: TaskSender) -> None:
        self._script = Script(client, "workers")
        self._tasks = tasks

    def clean_up(self) -> None:
        """Removes expired jobs, and stops showing as running any work whose worker has gone."""
        self._script("clean_up")

    def sweep(self, queue: Queue, worker: str, pids: Iterable[int]) -> None:
        """Records that `worker` is alive with just these processes, and then does `clean_up`.

        The leases of its other processes end at once, so a lease has to run out only when a whole
        worker dies. If work waits with no task on its way, this sends one.
        """
        alive = dict.fromkeys(map(str, pids), True)
        task_queue = self._script(
            "sweep", queue=queue, worker=worker, pids=alive, alive_ms=_ALIVE_MS
        )
        self._tasks.send_work_task(task_queue)

    def sign_off(self, queue: Queue, worker: str) -> None:
        """Removes a worker that is stopping from the live ones."""
        self._script("sign_off", queue=queue, worker=worker)

    def count_live(self) -> dict[Queue, int]:
        return {queue: len(self._script("list_workers", queue=queue)) for queue in QUEUES}

    def has_worker_here(self, queue: Queue) -> bool:
        """Returns whether `queue` has a live worker on this host."""
        here = f"@{socket.gethostname()}"
        return any(name.endswith(here) for name in self._script("list_workers", queue=queue))
