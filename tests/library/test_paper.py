"""The solver against the paper, on small random problems."""

import random
from collections import Counter

import pytest

import onegood
from tests.support import reference
from tests.support.checks import assert_feasible, assert_one_gains_or_nobody, dump, utilities
from tests.support.problems import ROUNDS, agent, random_arrival, small_problem


def as_copies(result):
    """Bundles as the reference keeps them, with each copy numbered."""
    used = Counter()
    bundles = []
    for share in result["agents"]:
        bundles.append(
            frozenset((g, used[g] + n) for g, held in share["bundle"].items() for n in range(held))
        )
        used.update(share["bundle"])
    return bundles, used


def test_solve_equals_algorithm_1_and_definitions_2_1_and_2_2():
    for seed in range(800 * ROUNDS):
        problem = small_problem(random.Random(seed))
        result = dump(onegood.solve(problem))
        assert_feasible(problem, result)
        assert utilities(result) == reference.by_enumeration(problem), seed
        assert utilities(result) == reference.by_algorithm_1(problem), seed


def test_add_one_good_picks_the_papers_winner_and_a_shortest_path():
    lengths = Counter()
    for seed in range(800 * ROUNDS):
        rng = random.Random(seed)
        live = onegood.Instance(small_problem(rng, to_come=2))
        for _ in range(4):
            update = random_arrival(rng, dump(live.problem()), most_copies=1)
            bundles, used = as_copies(dump(live.result()))
            entry = dump(live.apply(update))
            problem = dump(live.problem())
            assert_one_gains_or_nobody(entry)
            assert_feasible(problem, dump(live.result()))
            assert utilities(dump(live.result())) == reference.by_algorithm_1(problem), seed
            for change in entry["changes"]:
                good = entry["moves"][0]["good"]
                winner = int(change["agent"][1:])
                values = reference.oracles(problem)
                path = reference.shortest_path(values, bundles, winner, (good, used[good]))
                assert len(entry["moves"]) == len(path), seed
                lengths[len(path)] += 1
    assert lengths[2] > 30 and lengths[3] > 0, "the problems must call for swaps"


def test_overlapping_quotas_are_refused_unless_they_make_a_matroid():
    outcomes = Counter()
    for seed in range(800 * ROUNDS):
        rng = random.Random(seed)
        try:
            live = onegood.Instance(small_problem(rng, to_come=2, may_cross=True))
        except onegood.InvalidInput:
            continue
        for _ in range(5):
            before = live.problem(), live.result()
            if len(reference.copies_of(dump(before[0]))) > 6:
                break
            try:
                live.apply(random_arrival(rng, dump(before[0]), most_copies=1))
            except onegood.InvalidInput as error:
                assert " cross: " in str(error)
                assert (live.problem(), live.result()) == before
                outcomes["refused"] += 1
            else:
                problem = dump(live.problem())
                assert_feasible(problem, dump(live.result()))
                assert utilities(dump(live.result())) == reference.by_algorithm_1(problem), seed
                outcomes["applied"] += 1
        problem = dump(live.problem())
        for value in reference.oracles(problem):
            assert reference.is_matroid(value, reference.copies_of(problem)), seed
    assert min(outcomes["refused"], outcomes["applied"]) > 30


@pytest.mark.parametrize("rule", ["nash", "adams"])
def test_infinite_claims_go_to_the_earlier_agent_whatever_the_weights(rule):
    agents = [agent("small", "all", weight="1/1000"), agent("large", "all", weight=1000)]
    result = onegood.solve({"rule": rule, "goods": [{"id": "flat"}], "agents": agents})
    assert utilities(dump(result)) == [1, 0]
