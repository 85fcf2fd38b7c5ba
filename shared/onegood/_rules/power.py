"""Maximum weighted p-mean welfare: f(k) = k^p for 0 < p < 1, and -k^p for p < 0."""

import math
from decimal import Context
from fractions import Fraction
from typing import Literal

from pydantic import field_validator

from onegood._base.numbers import Rational, spell
from onegood._rules.base import Rule, Strength, sign

_LOWEST = -100  # further down, a float's logarithm of a gain is too coarse to order claims

# A sum of terms c n^p, as the c for each whole number n.
_Terms = dict[int, Fraction]


class Power(Rule):
    """Claims are w |(k + 1)^p - k^p|. The lower p is, the more equal the utilities are."""

    name: Literal["power"]
    p: Rational

    @field_validator("p")
    @classmethod
    def _is_concave(cls, p: Fraction) -> Fraction:
        if p == 0 or p >= 1 or p < _LOWEST:
            instead = "nash" if p == 0 else "utilitarian" if p >= 1 else "leximin"
            raise ValueError(
                f"must be from {_LOWEST} to under 1, and not 0, but is {spell(p)}. "
                f'The nearest rule is "{instead}".'
            )
        return p

    def log_gain(self, held: int) -> float:
        p = float(self.p)
        if not held:
            return 0.0 if p > 0 else math.inf
        # The gain is k^p |(1 + 1/k)^p - 1|. In this form no digits cancel when k is large.
        return p * math.log(held) + math.log(abs(math.expm1(p * math.log1p(1 / held))))

    def compare(self, first: Strength, second: Strength) -> int:
        """Writes the difference of the two claims as a sum of terms c n^p, and finds its sign."""
        terms: _Terms = {}
        for claim, side in ((first, 1), (second, -1)):
            self._add(terms, claim.held + 1, side * claim.weight)
            if claim.held:
                self._add(terms, claim.held, -side * claim.weight)
        # Roots with irrational ratios are linearly independent (Besicovitch). So unless all the
        # terms cancel, their sum is not 0, and some precision shows its sign.
        digits = 50
        while any(terms.values()):
            values = [factor * self._power(base, digits) for base, factor in terms.items()]
            if abs(sum(values)) * 10**digits > sum(map(abs, values)):
                return sign(sum(values)) * sign(self.p)  # for p < 0, f is -k^p
            digits *= 2
        return 0

    def _add(self, terms: _Terms, base: int, factor: Fraction) -> None:
        """Adds factor * base^p to `terms`, merged with any term that it is a fraction of."""
        for other in terms:
            above, below = (
                _root(part, self.p.denominator) for part in Fraction(base, other).as_integer_ratio()
            )
            if above and below:
                terms[other] += factor * Fraction(above, below) ** self.p.numerator
                return
        terms[base] = factor

    def _power(self, base: int, digits: int) -> Fraction:
        """Returns base^p, with a relative error under 10^-digits."""
        context = Context(prec=digits + 10)
        return Fraction(context.power(base, context.divide(*self.p.as_integer_ratio())))


def _root(number: int, degree: int) -> int | None:
    """Returns the whole root, if there is one. `number` is a count, so a float is near enough."""
    if degree == 1 or number == 1:
        return number
    if degree >= number.bit_length():  # even 2^degree is too large
        return None
    root = round(math.pow(number, 1 / degree))
    return root if root**degree == number else None
