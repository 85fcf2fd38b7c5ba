"""The calls that only a job has."""

from fractions import Fraction

from onegood import Fairness, Result
from onegood.client._answers import JobStatus
from onegood.client._calls import AnyProblem, wait
from onegood.client._encoding import body, keyed, target
from onegood.client._link import Link
from onegood.client._steps import Send, Steps
from onegood.client._subject import Progress, Subject, settle


def submit(link: Link, problem: AnyProblem, trace: bool, idempotency_key: str | None) -> Steps[str]:
    query = target("/v1/jobs", trace="true" if trace else None)
    response = yield from link.write(Send("POST", query, body(problem), keyed(idempotency_key)))
    return link.parse(response, JobStatus.model_validate).id


def result(
    job: Subject[JobStatus], *, progress: Progress | None = None, timeout: float | None = None
) -> Steps[Result]:
    """Waits as `wait` does, and gives the allocation."""
    yield from wait(job, progress=progress, timeout=timeout)
    return (yield from job.link.get(f"{job.path}/result", Result.model_validate))


def fairness(job: Subject[JobStatus], x: float | Fraction | str | None = None) -> Steps[Fairness]:
    """Shares, contested goods, and envy at `x`."""
    yield from settle(job)
    return (yield from job.link.get(target(f"{job.path}/fairness", x=x), Fairness.model_validate))


def cancel(job: Subject[JobStatus]) -> Steps[JobStatus]:
    """Stops it, even mid-solve. Raises `Conflict` if it has succeeded or failed."""
    response = yield from job.link.write(Send("POST", f"{job.path}/cancel"))
    return job.link.parse(response, JobStatus.model_validate)
