"""`onegood verify`, `explain` and `fairness`: questions about an allocation, with no service."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

import onegood
from onegood import InvalidInput, Problem
from onegood._checks.claimed import GivenResult
from onegood._live import LiveSolver
from onegood._solver.market import unwatched
from onegood_cli.files import naming, read_items, read_json, read_problem, write
from onegood_cli.words import (
    Wording,
    explanation_in_words,
    fairness_in_words,
    verdict_in_words,
)

M = TypeVar("M", bound=BaseModel)


def verify_files(file: Path, result_file: Path | None, rule: str | None, format: Wording) -> bool:
    items = read_items(file)
    result = _read_result(result_file) if result_file else None
    if _is_log(items):
        if rule:
            raise InvalidInput("--rule: a log has its own rule")
        with naming(file):
            verdict = onegood.verify_log(items, result)
    elif result is None:
        raise InvalidInput("give a RESULT to check against this problem, or an audit log alone")
    else:
        problem = read_problem(file, rule, items)
        with naming(file):
            verdict = onegood.verify(problem, result)
    _show(verdict, format, verdict_in_words)
    return verdict.ok


def explain_file(file: Path, agent: str, rule: str | None, format: Wording) -> None:
    problem = read_problem(file, rule)
    with naming(file):
        solver, _ = LiveSolver.create(problem, unwatched)
    explanation = onegood.Explanation.model_validate(solver.explain(agent, unwatched))
    _show(explanation, format, explanation_in_words)


def report_on_files(
    file: Path, result_file: Path | None, rule: str | None, x: str | None, format: Wording
) -> None:
    problem = read_problem(file, rule)
    result = _read_result(result_file) if result_file else _solved(file, problem)
    _show(onegood.fairness(problem, result, x), format, fairness_in_words)


def _solved(file: Path, problem: Problem) -> onegood.Result:
    with naming(file):
        return onegood.solve(problem)


def _read_result(file: Path) -> Any:
    result = read_json(file)
    with naming(file):
        GivenResult.read(result)
    return result


def _is_log(items: list[Any]) -> bool:
    return len(items) != 1 or (isinstance(items[0], dict) and "seq" in items[0])


def _show(finding: M, format: Wording, in_words: Callable[[M], str]) -> None:
    is_json = format is Wording.JSON
    text = finding.model_dump_json(indent=1, ensure_ascii=True) if is_json else in_words(finding)
    write(None, f"{text}\n")
