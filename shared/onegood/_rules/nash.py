"""Maximum weighted Nash welfare: f(k) = ln k."""

import math
from decimal import Context
from fractions import Fraction
from typing import Literal

from onegood._rules.base import Rule, Strength, sign


class Nash(Rule):
    """Claims are w ln(1 + 1/k), infinite at k = 0."""

    name: Literal["nash"]

    def log_gain(self, held: int) -> float:
        return math.log(math.log1p(1 / held)) if held else math.inf

    def compare(self, first: Strength, second: Strength) -> int:
        if first.held == second.held:
            return sign(first.weight - second.weight)
        # A tie would mean (1 + 1/j)^p = (1 + 1/k)^q for whole p and q. With j != k, that needs two
        # consecutive numbers that are perfect powers of one degree, and there are none. So the
        # claims differ, and the loop ends when the precision is enough to tell them apart.
        digits = 50
        while True:
            a, b = _approximate(first, digits), _approximate(second, digits)
            if abs(a - b) * 10**digits > first.weight + second.weight:
                return sign(a - b)
            digits *= 2


def _approximate(strength: Strength, digits: int) -> Fraction:
    """Returns the claim, to within its weight times 10^-digits."""
    context = Context(prec=digits + 5)
    ratio = context.divide(strength.held + 1, strength.held)
    return strength.weight * Fraction(context.ln(ratio))
