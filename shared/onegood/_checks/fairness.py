"""The fairness report."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from heapq import nlargest
from itertools import islice
from math import fsum
from typing import Any

from pydantic import TypeAdapter

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput
from onegood._base.json import Json
from onegood._base.models import validated
from onegood._base.numbers import Proportion, spell
from onegood._checks.envy import envious_pairs
from onegood._checks.given import Broken, GivenAllocation, GivenResult
from onegood._model.findings import Fairness
from onegood._model.problem import Problem
from onegood._model.results import Result

_MOST_LISTED = 10


def fairness(
    problem: Problem | Mapping[str, Any],
    result: Result | Mapping[str, Any],
    x: Fraction | float | str | None = None,
) -> Fairness:
    """How any allocation that keeps the problem's limits treats the agents and uses the goods.

    `x`, from 0 to 1, is that of the envy test. By default it is the rule's own if that is
    harmonic, for which the test always passes unless there are locks, and otherwise 1/2.
    """
    with collector_paused():
        problem = Problem.model_validate(problem)
        offset = problem.rule.offset()
        if x is not None:
            offset = validated(TypeAdapter(Proportion).validate_python, x, "x")
        try:
            given = GivenAllocation(problem, GivenResult.read(result))
        except Broken as fault:
            raise InvalidInput(f"result: {fault}") from None
        report = _agents(given) | _goods(given)
        report["envy"] = _envy(given, Fraction(1, 2) if offset is None else offset)
        return Fairness.model_validate(report)


def _agents(given: GivenAllocation) -> Json:
    standings = given.standings
    handed_out = sum(standing.utility for standing in standings)
    all_weights = fsum(standing.agent.weight for standing in standings)
    agents = [
        {
            "id": agent.id,
            "weight": spell(agent.weight),
            "utility": utility,
            "share": round(handed_out * (agent.weight / all_weights), 6),
            "most": matroid.max_utility,
        }
        for agent, matroid, _, _, utility in standings
    ]
    return {"agents": agents, "empty_handed": [a["id"] for a in agents if not a["utility"]]}


def _goods(given: GivenAllocation) -> Json:
    wanted_by, copies = Counter[str](), given.available.copies
    for goods, agents in Counter(
        g for s in given.standings for g in s.matroid.usable_goods()
    ).items():
        for good in goods:
            wanted_by[good] += agents
    gone = [good for good in copies if good not in given.free and wanted_by[good] > 1]
    sufficing = set(gone)  # those of which nobody could use one more
    for standing in given.standings:
        if sufficing:
            sufficing -= standing.matroid.addable_to_holdings(standing.holdings, {}, sufficing)
    short = (good for good in gone if good not in sufficing)
    contested = nlargest(_MOST_LISTED, short, key=lambda good: wanted_by[good] / copies[good])
    return {
        "contested": [
            {"good": g, "copies": copies[g], "wanted_by": wanted_by[g]} for g in contested
        ],
        "unusable": [good for good in given.available.goods if not wanted_by[good]],
    }


def _envy(given: GivenAllocation, x: Fraction) -> Json:
    ids = [standing.agent.id for standing in given.standings]
    pairs = [
        {"agent": ids[i], "envies": ids[j]}
        for i, j in islice(envious_pairs(given.standings, x), _MOST_LISTED)
    ]
    return {"x": spell(x), "free": not pairs, "pairs": pairs}
