"""Claims are compared exactly, and ties go to the earlier agent."""

from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

import onegood
from tests.support.problems import agent


def seats(rule, copies, *weights):
    agents = [agent(f"a{i}", "all", weight) for i, weight in enumerate(weights)]
    problem = {"rule": rule, "goods": [{"id": "seat", "copies": copies}], "agents": agents}
    live = onegood.Instance({**problem, "goods": []})
    live.apply({"type": "add_good", "good": problem["goods"][0]})
    assert live.result().agents == onegood.solve(problem).agents
    return [share.utility for share in live.result().agents]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("harmonic", [4, 3, 1, 0]),
        ("dhondt", [4, 3, 1, 0]),
        ("sainte-lague", [3, 3, 1, 1]),
        ("harmonic:0.5", [3, 3, 1, 1]),
        ({"name": "harmonic", "x": "1/2"}, [3, 3, 1, 1]),
        ("adams", [3, 3, 1, 1]),
    ],
)
def test_divisor_methods(rule, expected):
    assert seats(rule, 8, 100_000, 80_000, 30_000, 20_000) == expected


def test_adams_differs_from_sainte_lague_for_a_small_agent():
    assert seats("adams", 3, 100, 1) == [2, 1]
    assert seats("sainte-lague", 3, 100, 1) == [3, 0]


def test_a_decimal_weight_means_what_it_says():
    # As floats 0.3 / 3 < 0.1 / 1. Exactly, they tie, and the order decides.
    assert seats("harmonic", 3, 0.3, 0.1) == [3, 0]
    assert seats("harmonic", 3, 0.1, 0.3) == [1, 2]
    assert seats("harmonic", 3, "1/3", 1) == [1, 2]


@pytest.mark.parametrize("rule", ["nash", "harmonic"])
def test_the_fiftieth_digit_of_a_weight_decides(rule):
    assert seats(rule, 3, 10**49, 10**49 + 1) == [1, 2]
    assert seats(rule, 3, 10**49, 10**49) == [2, 1]


@pytest.mark.parametrize("digits", [17, 50, 95])
def test_nash_near_ties_between_different_utilities(digits):
    # The fourth seat weighs w ln(3/2) against 1 ln 2, which tie at w = ln 2 / ln(3/2).
    with localcontext(prec=200):
        below = int(Decimal(2).ln() / Decimal("1.5").ln() * 10**digits)
    assert seats("nash", 4, Fraction(below, 10**digits), 1) == [2, 2]
    assert seats("nash", 4, Fraction(below + 1, 10**digits), 1) == [3, 1]


def test_weights_far_apart():
    assert seats("nash", 5, "1e-99", "1e99") == [1, 4]
    assert seats("harmonic", 5, "1e-99", "1e99") == [0, 5]
