"""The calls that only an instance has, but for its updates."""

from fractions import Fraction

from onegood import Fairness, Result
from onegood._base.json import Json
from onegood.client._answers import InstanceStatus
from onegood.client._calls import AnyProblem
from onegood.client._encoding import body, target
from onegood.client._steps import Send, Steps
from onegood.client._subject import Subject, settle


def create(subject: Subject[InstanceStatus], problem: AnyProblem) -> Steps[None]:
    response = yield from subject.link.write(Send("PUT", subject.path, body(problem)))
    subject.link.parse(response, InstanceStatus.model_validate)


def result(instance: Subject[InstanceStatus], version: int | None = None) -> Steps[Result]:
    """The allocation, after all that has been accepted or at a past version."""
    yield from settle(instance, version)
    query = target(f"{instance.path}/allocation", version=version)
    return (yield from instance.link.get(query, Result.model_validate))


def problem(instance: Subject[InstanceStatus], version: int | None = None) -> Steps[Json]:
    """The first problem with the updates written into it.

    It is plain data, since a `Problem` would refuse a field that a later service has added.
    """
    yield from settle(instance, version)
    return (yield from instance.link.get(target(f"{instance.path}/problem", version=version), dict))


def fairness(
    instance: Subject[InstanceStatus],
    x: float | Fraction | str | None = None,
    *,
    version: int | None = None,
) -> Steps[Fairness]:
    """Shares, contested goods, and envy at `x`."""
    yield from settle(instance, version)
    query = target(f"{instance.path}/fairness", x=x, version=version)
    return (yield from instance.link.get(query, Fairness.model_validate))
