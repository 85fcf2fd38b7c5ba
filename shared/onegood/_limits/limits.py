"""Checks a problem or an update against the limits."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from onegood._base.collector import collector_paused
from onegood._base.errors import within as located
from onegood._limits import input_size
from onegood._limits.bounds import Bounds
from onegood._limits.problem_size import ProblemSize, check_size_quickly
from onegood._model.problem import Problem
from onegood._updates import Update, parse_update


@dataclass(frozen=True)
class Limits(Bounds):
    """The bounds, with the checks that apply them. A limit that is not given does not apply.

    Each method raises `OverLimit` for input that is too large.
    """

    def parse_problem(self, data: Any) -> Problem:
        """Validates plain data as a problem, in time that is proportional to its size.

        This suits the API, which must answer quickly. A problem that only a long count would show
        to be too large passes here, and is refused by `check_problem` when it is to be solved.
        """
        if self is UNLIMITED:
            return Problem.model_validate(data)
        input_size.check_problem(self, data)
        problem = Problem.model_validate(data)
        with collector_paused():
            check_size_quickly(problem, self)
        return problem

    def parse_update(self, data: Any, within: str = "") -> Update:
        """Validates plain data as an update. What it adds to an instance is for `SizeGuard`."""
        self.check_update(data, within)
        return parse_update(data, within)

    def check_problem(self, problem: Problem) -> ProblemSize | None:
        """Counts a problem in full, and returns its size, or None if there are no limits."""
        if self is UNLIMITED:
            return None
        input_size.check_problem(self, problem)
        with collector_paused():
            return ProblemSize(problem, self)

    def check_update(self, update: object, within: str = "") -> None:
        """Checks an update's own size. `within` is its place in a list, for the message."""
        with located(within) if within else nullcontext():
            input_size.check_update(self, update)


UNLIMITED = Limits()
