"""Weighted fair allocation of indivisible goods, kept exactly optimal while goods arrive.

The names below are the library's public surface. Modules that begin with `_` are private.
"""

from onegood._base.errors import InvalidInput
from onegood._base.version import __version__ as __version__
from onegood._checks.fairness import fairness
from onegood._checks.verify import verify
from onegood._live.audit import verify_log
from onegood._live.instance import Instance, solve
from onegood._model.findings import Explanation, Fairness, Verdict
from onegood._model.problem import Problem
from onegood._model.results import AgentResult, Change, Entry, Move, Result

__all__ = [
    "AgentResult",
    "Change",
    "Entry",
    "Explanation",
    "Fairness",
    "Instance",
    "InvalidInput",
    "Move",
    "Problem",
    "Result",
    "Verdict",
    "fairness",
    "solve",
    "verify",
    "verify_log",
]
