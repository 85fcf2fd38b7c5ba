"""The blocking client. Its methods are the shared steps, run by the blocking driver."""

from collections.abc import Callable, Generator
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar

from onegood.client import _calls, _instances, _jobs, _log, _subject, _updating, _webhooks
from onegood.client._answers import InstanceStatus, JobStatus, Status
from onegood.client._drivers import BlockingLink
from onegood.client._methods import named_after
from onegood.client._steps import Steps, Walk
from onegood.client._subject import Progress, Subject

P = ParamSpec("P")
S = TypeVar("S", bound=Status)
T = TypeVar("T")


def _call(steps: Callable[Concatenate[Any, P], Steps[T]]) -> Callable[Concatenate[Any, P], T]:
    def method(self: "_Handle[Any]", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return self._link.run(steps(self._subject, *args, **kwargs))

    return named_after(steps, method)


def _iterator(
    steps: Callable[Concatenate[Any, P], Walk[T]],
) -> Callable[Concatenate[Any, P], Generator[T, None, None]]:
    def method(
        self: "_Handle[Any]", /, *args: P.args, **kwargs: P.kwargs
    ) -> Generator[T, None, None]:
        return self._link.walk(steps(self._subject, *args, **kwargs))

    return named_after(steps, method)


class _Handle(Generic[S]):
    def __init__(self, link: BlockingLink, subject: Subject[S]) -> None:
        self._link = link
        self._subject = subject

    def __repr__(self) -> str:
        return f"<{self._subject} at {self._link.url}>"

    def status(self) -> S:
        """Its status now."""
        return self._link.run(_subject.status_of(self._subject))

    def wait(self, *, progress: Progress | None = None, timeout: float | None = None) -> S:
        """Waits for the solve and for the updates accepted so far, or raises `Failed`."""
        return self._link.run(_calls.wait(self._subject, progress=progress, timeout=timeout))

    explain = _call(_calls.explain)
    entries = _iterator(_log.entries)
    follow = _iterator(_log.follow)
    subscribe = _call(_webhooks.subscribe)
    webhooks = _call(_webhooks.webhooks)
    resume_webhook = _call(_webhooks.resume_webhook)
    unsubscribe = _call(_webhooks.unsubscribe)
    delete = _call(_calls.delete)


class Job(_Handle[JobStatus]):
    """A problem that the service solves once. Get one from `Client.submit` or `Client.job`."""

    def __init__(self, client: "Client", id: str) -> None:
        super().__init__(client._link, _subject.job(client._link, id))
        self.id = id

    result = _call(_jobs.result)
    fairness = _call(_jobs.fairness)
    cancel = _call(_jobs.cancel)


class Instance(_Handle[InstanceStatus]):
    """An `onegood.Instance` at the service. Get one from `Client.open` or `Client.instance`."""

    def __init__(self, client: "Client", name: str) -> None:
        super().__init__(client._link, _subject.instance(client._link, name))
        self.name = name

    send = _call(_updating.send)
    apply = _call(_updating.apply)
    apply_all = _call(_updating.apply_all)
    preview = _call(_updating.preview)
    result = _call(_instances.result)
    problem = _call(_instances.problem)
    fairness = _call(_instances.fairness)


class Client:
    """The service at `url`, or else ONEGOOD_URL, with `key`, or else ONEGOOD_API_KEY.

    A request that fails for a passing cause is tried again for `patience` seconds, and never
    takes effect twice. Threads may share a client.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, patience: float = 60
    ) -> None:
        self._link = BlockingLink(url, key, patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes its connections."""
        self._link.http.close()

    def submit(
        self, problem: _calls.AnyProblem, *, trace: bool = False, idempotency_key: str | None = None
    ) -> Job:
        """A new job, once it is stored. With `trace`, each good gets an entry of its own."""
        return self.job(self._link.run(_jobs.submit(self._link, problem, trace, idempotency_key)))

    def open(self, name: str, problem: _calls.AnyProblem) -> Instance:
        """The instance that began with `problem`, made if need be. `Conflict` if another did."""
        instance = self.instance(name)
        self._link.run(_instances.create(instance._subject, problem))
        return instance

    def job(self, id: str) -> Job:
        """A job that exists. This makes no request."""
        return Job(self, id)

    def instance(self, name: str) -> Instance:
        """An instance that exists. This makes no request."""
        return Instance(self, name)

    def jobs(self) -> Generator[JobStatus, None, None]:
        """Newest first."""
        return self._link.walk(_calls.listing(self._link, "jobs", JobStatus))

    def instances(self) -> Generator[InstanceStatus, None, None]:
        """Newest first."""
        return self._link.walk(_calls.listing(self._link, "instances", InstanceStatus))
