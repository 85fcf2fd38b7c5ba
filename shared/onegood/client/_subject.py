"""A job or an instance at the service, and waiting for it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from onegood._base.errors import quote
from onegood.client._answers import InstanceStatus, JobStatus, Status
from onegood.client._encoding import segment, target
from onegood.client._errors import Failed, HistoryChanged
from onegood.client._link import Link, harmless
from onegood.client._steps import Send, Steps

S = TypeVar("S", bound=Status, covariant=True)

Progress = Callable[[float], object]

LONG_POLL_SECONDS = 20  # under the minute after which proxies commonly give up
_PROGRESS_SECONDS = 0.25


@dataclass(frozen=True)
class Subject(Generic[S]):
    link: Link
    path: str
    title: str
    status_type: type[S]

    def __str__(self) -> str:
        return self.title

    def replaced(self) -> HistoryChanged:
        return HistoryChanged(
            f"{self} now has another history: it was made anew, or restored from a backup"
        )


def job(link: Link, id: str) -> Subject[JobStatus]:
    return Subject(link, f"/v1/jobs/{segment(id, 'id')}", f"job {quote(id)}", JobStatus)


def instance(link: Link, name: str) -> Subject[InstanceStatus]:
    path = f"/v1/instances/{segment(name, 'name')}"
    return Subject(link, path, f"instance {quote(name)}", InstanceStatus)


def last_accepted(status: Status) -> int:
    return status.version + (status.pending if isinstance(status, InstanceStatus) else 0)


def status_of(subject: Subject[S]) -> Steps[S]:
    """Its status now, with no waiting."""
    return subject.link.get(subject.path, subject.status_type.model_validate)


def deadline_in(timeout: float | None) -> float:
    return math.inf if timeout is None else time.monotonic() + timeout


def settle(
    subject: Subject[S],
    version: int | None = None,
    progress: Progress | None = None,
    deadline: float = math.inf,
) -> Steps[S]:
    """Waits for the first solve, and for the updates accepted so far, or those up to `version`."""
    status = first = yield from _poll(subject, 0, deadline)
    goal = last_accepted(first) if version is None else min(version, last_accepted(first))
    while True:
        if status.status == "failed":
            raise Failed(f"{subject} failed: {harmless(status.error or '')}")
        if status.status == "cancelled":
            raise Failed(f"{subject} was cancelled")
        if status.created != first.created or last_accepted(status) < goal:
            raise subject.replaced()
        if progress:
            progress(status.progress)
        if status.status not in ("queued", "running") and status.version >= goal:
            return status
        if time.monotonic() >= deadline:
            raise TimeoutError(f"{subject} is not done yet, and its work goes on")
        # The service holds its answer for all that is accepted, which may be more than the goal.
        is_brief = progress or last_accepted(status) > goal
        status = yield from _poll(
            subject, _PROGRESS_SECONDS if is_brief else LONG_POLL_SECONDS, deadline
        )


def wait_until(deadline: float, most: float = LONG_POLL_SECONDS) -> float | None:
    """The `wait` to ask for."""
    return round(max(min(deadline - time.monotonic(), most), 0), 3) or None


def _poll(subject: Subject[S], seconds: float, deadline: float) -> Steps[S]:
    link, send = subject.link, Send("GET", target(subject.path, wait=wait_until(deadline, seconds)))
    response = yield from link.read(send, min(link.patience, deadline - time.monotonic()))
    return link.parse(response, subject.status_type.model_validate)
