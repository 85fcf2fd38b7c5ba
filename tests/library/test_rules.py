"""Claims are compared exactly, and ties go to the earlier agent."""

import math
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


@pytest.mark.parametrize(
    "rule",
    [
        "huntington-hill",
        "utilitarian",
        "power:0.5",
        "power:-1",
        "power:-100",
        "gains:3,2",
        math.log,
    ],
)
def test_the_fiftieth_digit_decides_under_every_rule(rule):
    first, second = (seats(rule, 3, 10**49, 10**49 + more) for more in (0, 1))
    assert first[0] > first[1] and second == first[::-1]


def test_exact_ties_between_different_utilities_go_to_the_earlier_agent():
    # 1 / sqrt(1 * 2) = 6 / sqrt(8 * 9), and 1 (1/1 - 1/2) = 3 (1/2 - 1/3).
    assert seats("huntington-hill", 10, 1, 6) == [2, 8]
    assert seats("huntington-hill", 10, 6, 1) == [9, 1]
    assert seats("power:-1", 4, 1, 3) == [2, 2]
    assert seats("power:-1", 4, 3, 1) == [3, 1]


@pytest.mark.parametrize("digits", [17, 50, 95])
def test_power_near_ties_between_different_utilities(digits):
    # The second seat weighs w (sqrt 2 - 1) against 1, which tie at w = sqrt 2 + 1.
    with localcontext(prec=200):
        below = int((Decimal(2).sqrt() + 1) * 10**digits)
    assert seats("power:0.5", 2, Fraction(below, 10**digits), 1) == [1, 1]
    assert seats("power:0.5", 2, Fraction(below + 1, 10**digits), 1) == [2, 0]


def test_leximin_serves_the_lower_weight_of_equal_shares():
    assert seats("leximin", 1, 2, 1) == [0, 1]
    assert seats("leximin", 4, 2, 1) == [2, 2]


def test_rounding_in_a_python_f_neither_breaks_ties_nor_passes_for_a_rise():
    assert seats(lambda k: 0.1 * k, 50, 1, 1) == [50, 0]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("gains:3,3,4", r"rule\.gains: gains\[2\] is 4, above the 3 before it\. Gains that rise"),
        ("gains:3,0", r"rule\.gains\[1\]: must be more than 0, not 0"),
        ({"name": "gains", "gains": []}, r"rule\.gains: must not be empty"),
        ("power:0", r'rule\.p: must be from -100 to under 1, and not 0, but is 0\. .* "nash"'),
        ("power:2", r'rule\.p: .* "utilitarian"'),
        ("power", r"rule\.p: is required"),
        (lambda k: k + (k > 3), r"rule: f\(4\) - f\(3\) is 2, above f\(3\) - f\(2\), which is 1\."),
        (lambda k: min(k, 2), r"rule: f must rise with each good, but f\(2\) is 2 and f\(3\) is 2"),
        (lambda k: None, r"rule: f\(1\) must be a finite number, not null"),
    ],
)
def test_a_rule_that_is_refused(rule, message):
    with pytest.raises(onegood.InvalidInput, match=f"^{message}"):
        seats(rule, 5, 1)


def test_an_f_that_turns_out_not_concave_leaves_the_instance_as_it_was():
    problem = {"goods": [{"id": "seat"}], "agents": [agent("ana", "all")]}
    live = onegood.Instance({**problem, "rule": lambda k: k + (k > 5)})
    with pytest.raises(onegood.InvalidInput, match="not concave"):
        live.apply({"type": "add_copies", "good": "seat", "copies": 9})
    assert live.apply({"type": "add_copies", "good": "seat"}).changes[0].after == 2


def test_a_float_f_ties_where_the_exact_one_does():
    def harmonic(k):
        return sum(1 / i for i in range(1, k + 1)) - 2

    for weight in range(1, 7):
        for copies in range(1, 12):
            assert seats(harmonic, copies, weight, 1) == seats("harmonic", copies, weight, 1)
    assert seats(lambda k: 0.1 * k - 1, 50, 1, 1) == [50, 0]
    for fading in math.tanh, lambda k: 1 - 0.5**k:
        with pytest.raises(onegood.InvalidInput, match="too fine for floats; return a Fraction"):
            seats(fading, 100, 1, 1)
