"""The calls that jobs and instances share."""

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeVar

from onegood import Explanation, Problem
from onegood._base.json import Json
from onegood.client._answers import Status
from onegood.client._encoding import segment, target
from onegood.client._link import Link
from onegood.client._steps import Emit, Send, Steps, Walk
from onegood.client._subject import Progress, Subject, deadline_in, settle

S = TypeVar("S", bound=Status)

AnyProblem = Problem | Mapping[str, Any]

_PAGE = 1000


def listing(link: Link, kind: str, status_type: type[S]) -> Walk[S]:
    query: str | None = target(f"/v1/{kind}", limit=_PAGE)
    while query:
        found, query = yield from link.get(query, partial(_listed, kind, status_type))
        for item in found:
            yield Emit(item)


def _listed(kind: str, status_type: type[S], page: Json) -> tuple[list[S], str | None]:
    cursor = page["next"]
    following = None if cursor is None else target(f"/v1/{kind}", limit=_PAGE, cursor=cursor)
    return [status_type.model_validate(item) for item in page[kind]], following


def wait(
    subject: Subject[S], *, progress: Progress | None = None, timeout: float | None = None
) -> Steps[S]:
    """Waits for the solve, and for any updates accepted so far. Raises `Failed` or `TimeoutError`.

    `progress` is called with the fraction of the solve that is done, up to 1.
    """
    return settle(subject, None, progress, deadline_in(timeout))


def explain(subject: Subject[Status], agent: str) -> Steps[Explanation]:
    """Why the agent does not have one more good."""
    path = f"{subject.path}/agents/{segment(agent, 'agent')}"
    yield from settle(subject)
    return (yield from subject.link.get(path, Explanation.model_validate))


def delete(subject: Subject[Status]) -> Steps[None]:
    """Stops its work, and removes it with its log."""
    yield from subject.link.write(Send("DELETE", subject.path))
