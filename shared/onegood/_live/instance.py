"""The library's two ways in: `solve` once, or keep an `Instance` optimal as things change."""

import json
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput
from onegood._base.json import dumps
from onegood._base.messages import describe
from onegood._base.models import Model
from onegood._live.solver import LiveSolver
from onegood._log.ledger import Ledger
from onegood._model.findings import Explanation
from onegood._model.problem import Problem
from onegood._model.report import result_of
from onegood._model.results import Entry, Result
from onegood._solver.engine import Engine
from onegood._solver.state import Progress, ignore_progress
from onegood._updates import Update, parse_update


def solve(
    problem: Problem | Mapping[str, Any], *, progress: Callable[[float], object] | None = None
) -> Result:
    """The allocation that the rule R_f^tie of Suksompong and Teh prescribes.

    Of the allocations that keep the locks, it maximises the weighted welfare exactly, and equal
    claims go to the earlier agent. The same problem always gives the same bundles. `progress` is
    called with the fraction done, up to 1; whatever it raises stops the solve and reaches the
    caller.
    """
    progress = progress or ignore_progress
    with collector_paused():
        result = _solve(Problem.model_validate(problem), progress)
    progress(1.0)
    return result


def _solve(problem: Problem, progress: Progress) -> Result:
    """A call of its own, so that the engine is freed before the collector could walk through it."""
    engine = Engine(problem, progress)
    engine.solve(progress)
    return Result.model_validate(result_of(problem, engine.allocation()))


class Instance:
    """An allocation that stays optimal under updates, with the log of how it got there.

    After every update its utilities are those of `solve(instance.problem())`, but no update solves
    again. It is not safe to use from two threads at once.
    """

    def __init__(self, problem: Problem | Mapping[str, Any]) -> None:
        self._first = Problem.model_validate(_as_data(problem))
        self._solver, entry = LiveSolver.create(self._first, ignore_progress)
        self._solver.engine(ignore_progress)
        self._log = [dumps(entry)]
        self._updates: list[Update] = []  # which JSON cannot hold where they have Python functions

    @property
    def version(self) -> int:
        """The `seq` of the last entry."""
        return len(self._log)

    def apply(self, update: Mapping[str, Any]) -> Entry:
        """Applies an update whole and returns its entry, or raises `InvalidInput` and does not."""
        parsed = parse_update(_as_data(update))
        entry = self._solver.apply(parsed, ignore_progress)
        self._log.append(dumps(entry))
        self._updates.append(parsed)
        return Entry.model_validate(entry)

    def preview(self, update: Mapping[str, Any]) -> Entry:
        """The entry that `apply` would return now, or its `InvalidInput`. Changes nothing."""
        return Entry.model_validate(self._solver.preview(parse_update(update), ignore_progress))

    def explain(self, agent: str) -> Explanation:
        """Why the agent does not have one more good."""
        if not isinstance(agent, str):
            raise InvalidInput(f"agent: must be an id, as text, not {describe(agent)}")
        return Explanation.model_validate(self._solver.explain(agent, ignore_progress))

    def result(self, version: int | None = None) -> Result:
        """The allocation, now or at a past version."""
        with collector_paused():
            return Result.model_validate(self._ledger_at(version).result())

    def problem(self, version: int | None = None) -> Problem:
        """The first problem with every update written into it, up to now or to a past version."""
        return Problem.model_validate(_as_data(self._ledger_at(version).edited.problem()))

    def entries(self, after: int = 0) -> list[Entry]:
        """The audit log's entries with `seq` above `after`."""
        return [Entry.model_validate_json(entry) for entry in self._log[max(after, 0) :]]

    def _ledger_at(self, version: int | None) -> Ledger:
        if version is None or version == self.version:
            return self._solver.ledger
        if not (isinstance(version, Integral) and 1 <= version < self.version):
            raise InvalidInput(f"version: must be from 1 to {self.version}, not {version!r}")
        first, *later = map(json.loads, self._log[:version])
        ledger = Ledger.opened_by(first, self._first)
        for entry, update in zip(later, self._updates, strict=False):
            ledger.record(entry, update)
        return ledger


def _as_data(value: Any, depth: int = 4) -> Any:
    """With models taken apart. Validation would keep them, and a caller could edit their dicts."""
    if isinstance(value, Model):
        return value.model_dump(exclude_unset=True)
    if depth > 1 and type(value) is dict:
        return {key: _as_data(part, depth - 1) for key, part in value.items()}
    if depth > 1 and type(value) in (list, tuple):
        return [part if type(part) is str else _as_data(part, depth - 1) for part in value]
    return value
