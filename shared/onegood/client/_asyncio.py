"""The asyncio client. Its methods are the shared steps, run by the asyncio driver."""

from collections.abc import AsyncGenerator, Callable, Coroutine
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar

from onegood.client import _calls, _instances, _jobs, _log, _subject, _updating, _webhooks
from onegood.client._answers import InstanceStatus, JobStatus, Status
from onegood.client._drivers import AsyncLink
from onegood.client._methods import named_after
from onegood.client._steps import Steps, Walk
from onegood.client._subject import Progress, Subject

P = ParamSpec("P")
S = TypeVar("S", bound=Status)
T = TypeVar("T")


def _call(
    steps: Callable[Concatenate[Any, P], Steps[T]],
) -> Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]:
    async def method(self: "_Handle[Any]", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._link.run(steps(self._subject, *args, **kwargs))

    return named_after(steps, method)


def _iterator(
    steps: Callable[Concatenate[Any, P], Walk[T]],
) -> Callable[Concatenate[Any, P], AsyncGenerator[T, None]]:
    def method(
        self: "_Handle[Any]", /, *args: P.args, **kwargs: P.kwargs
    ) -> AsyncGenerator[T, None]:
        return self._link.walk(steps(self._subject, *args, **kwargs))

    return named_after(steps, method)


class _Handle(Generic[S]):
    def __init__(self, link: AsyncLink, subject: Subject[S]) -> None:
        self._link = link
        self._subject = subject

    def __repr__(self) -> str:
        return f"<{self._subject} at {self._link.url}>"

    async def status(self) -> S:
        """Its status now."""
        return await self._link.run(_subject.status_of(self._subject))

    async def wait(self, *, progress: Progress | None = None, timeout: float | None = None) -> S:
        """Waits for the solve and for the updates accepted so far, or raises `Failed`."""
        return await self._link.run(_calls.wait(self._subject, progress=progress, timeout=timeout))

    explain = _call(_calls.explain)
    entries = _iterator(_log.entries)
    follow = _iterator(_log.follow)
    subscribe = _call(_webhooks.subscribe)
    webhooks = _call(_webhooks.webhooks)
    resume_webhook = _call(_webhooks.resume_webhook)
    unsubscribe = _call(_webhooks.unsubscribe)
    delete = _call(_calls.delete)


class AsyncJob(_Handle[JobStatus]):
    """A `Job` for asyncio."""

    def __init__(self, client: "AsyncClient", id: str) -> None:
        super().__init__(client._link, _subject.job(client._link, id))
        self.id = id

    result = _call(_jobs.result)
    fairness = _call(_jobs.fairness)
    cancel = _call(_jobs.cancel)


class AsyncInstance(_Handle[InstanceStatus]):
    """An `Instance` for asyncio."""

    def __init__(self, client: "AsyncClient", name: str) -> None:
        super().__init__(client._link, _subject.instance(client._link, name))
        self.name = name

    send = _call(_updating.send)
    apply = _call(_updating.apply)
    apply_all = _call(_updating.apply_all)
    preview = _call(_updating.preview)
    result = _call(_instances.result)
    problem = _call(_instances.problem)
    fairness = _call(_instances.fairness)


class AsyncClient:
    """A `Client` for asyncio. Tasks of one event loop may share it."""

    def __init__(
        self, url: str | None = None, key: str | None = None, *, patience: float = 60
    ) -> None:
        self._link = AsyncLink(url, key, patience)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        """Closes its connections."""
        await self._link.http.aclose()

    async def submit(
        self, problem: _calls.AnyProblem, *, trace: bool = False, idempotency_key: str | None = None
    ) -> AsyncJob:
        """A new job, once it is stored. With `trace`, each good gets an entry of its own."""
        return self.job(
            await self._link.run(_jobs.submit(self._link, problem, trace, idempotency_key))
        )

    async def open(self, name: str, problem: _calls.AnyProblem) -> AsyncInstance:
        """The instance that began with `problem`, made if need be. `Conflict` if another did."""
        instance = self.instance(name)
        await self._link.run(_instances.create(instance._subject, problem))
        return instance

    def job(self, id: str) -> AsyncJob:
        """A job that exists. This makes no request."""
        return AsyncJob(self, id)

    def instance(self, name: str) -> AsyncInstance:
        """An instance that exists. This makes no request."""
        return AsyncInstance(self, name)

    def jobs(self) -> AsyncGenerator[JobStatus, None]:
        """Newest first."""
        return self._link.walk(_calls.listing(self._link, "jobs", JobStatus))

    def instances(self) -> AsyncGenerator[InstanceStatus, None]:
        """Newest first."""
        return self._link.walk(_calls.listing(self._link, "instances", InstanceStatus))
