"""Holds a problem or an update against the limits."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from onegood._base.collector import collector_paused
from onegood._base.errors import within as located
from onegood._limits import sizes
from onegood._limits.bounds import Bounds
from onegood._limits.problem_size import ProblemSize, screen
from onegood._model.problem import Problem
from onegood._updates import Update, parse_update


@dataclass(frozen=True)
class Limits(Bounds):
    """Each method raises `OverLimit`. A limit that is not given does not apply."""

    def parse_problem(self, data: Any) -> Problem:
        """Validates plain data, in time that goes with its size.

        What only a long count would show to be too much is left to `check_problem`.
        """
        if self is UNLIMITED:
            return Problem.model_validate(data)
        sizes.check_problem(self, data)
        problem = Problem.model_validate(data)
        with collector_paused():
            screen(problem, self)
        return problem

    def parse_update(self, data: Any, within: str = "") -> Update:
        """Likewise. What it would add to an instance is for `LiveSolver` to check."""
        self.check_update(data, within)
        return parse_update(data, within)

    def check_problem(self, problem: Problem) -> ProblemSize | None:
        """Gives what it counted, if there are limits."""
        if self is UNLIMITED:
            return None
        sizes.check_problem(self, problem)
        with collector_paused():
            return ProblemSize(problem, self)

    def check_update(self, update: object, within: str = "") -> None:
        with located(within) if within else nullcontext():
            sizes.check_update(self, update)


UNLIMITED = Limits()
