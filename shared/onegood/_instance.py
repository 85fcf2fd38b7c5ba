"""The library's two ways in: `solve` once, or keep an `Instance` optimal as goods arrive."""

from collections.abc import Callable, Mapping
from typing import Any

from onegood._gc import collector_paused
from onegood._json import dumps
from onegood._live import LiveSolver
from onegood._model.problem import Problem
from onegood._model.results import Entry, Result
from onegood._report import result_of
from onegood._solver.engine import Engine, unwatched
from onegood._updates import parse_update


def solve(
    problem: Problem | Mapping[str, Any], *, progress: Callable[[float], object] | None = None
) -> Result:
    """The allocation that the rule R_f^tie of Suksompong and Teh prescribes.

    It maximises the weighted welfare exactly, and equal claims go to the earlier agent. The same
    problem always gives the same bundles. `progress` is called with the fraction done, up to 1;
    whatever it raises stops the solve and reaches the caller.
    """
    progress = progress or unwatched
    with collector_paused():
        problem = Problem.model_validate(problem)
        engine = Engine(problem, progress)
        engine.solve(progress)
        result = Result.model_validate(result_of(problem, engine.bundles()))
    progress(1.0)
    return result


class Instance:
    """An allocation that stays optimal under updates, with the log of how it got there.

    After every update its utilities are those of `solve(instance.problem())`, but no update solves
    again. It is not safe to use from two threads at once.
    """

    def __init__(self, problem: Problem | Mapping[str, Any]) -> None:
        own = Problem.model_validate(problem)
        if own is problem:
            own = _detached(own)
        self._solver, first = LiveSolver.create(own, unwatched)
        self._solver.engine(unwatched)
        self._log = [dumps(first)]

    @property
    def version(self) -> int:
        """The `seq` of the last entry."""
        return len(self._log)

    def apply(self, update: Mapping[str, Any]) -> Entry:
        """Applies an update whole and returns its entry, or raises `InvalidInput` and does not."""
        entry = self._solver.apply(parse_update(update), unwatched)
        self._log.append(dumps(entry))
        return Entry.model_validate(entry)

    def result(self) -> Result:
        """The current allocation."""
        with collector_paused():
            return Result.model_validate(self._solver.ledger.result())

    def problem(self) -> Problem:
        """The current problem: the first, with every update written into it."""
        return _detached(self._solver.ledger.draft.problem())

    def entries(self, after: int = 0) -> list[Entry]:
        """The audit log's entries with `seq` above `after`."""
        return [Entry.model_validate_json(entry) for entry in self._log[max(after, 0) :]]


def _detached(problem: Problem) -> Problem:
    """A copy that shares no tags with the original. They are dicts, which a caller could edit."""
    return Problem.model_validate(problem.as_given())
