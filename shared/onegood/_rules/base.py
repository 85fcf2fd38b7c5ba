"""What a rule must supply, and the exact order of claims that follows from it."""

import math
from abc import abstractmethod
from fractions import Fraction
from typing import Any

from pydantic import SerializerFunctionWrapHandler, model_serializer

from onegood._base.models import Model
from onegood._base.numbers import spell

# Estimates err by less than 1e-11, so a wider gap than this settles a comparison.
_NEAR_TIE = 1e-10
_ENDINGS = {1: "st", 2: "nd", 3: "rd"}


class Rule(Model):
    """A concave f. An agent of weight w holding k goods claims one more with w(f(k+1) - f(k))."""

    name: str

    @abstractmethod
    def log_gain(self, held: int) -> float:
        """ln(f(held + 1) - f(held)) to within 2e-12, or infinity."""

    @abstractmethod
    def compare(self, first: "Strength", second: "Strength") -> int:
        """The exact sign of the first finite claim minus the second. Asked only in near ties."""

    def estimate(self, weight: Fraction, held: int) -> float:
        """A number that orders claims, except in near ties."""
        return log(weight) + self.log_gain(held)

    def offset(self) -> Fraction | None:
        """The x of a harmonic rule."""
        return None

    @model_serializer(mode="wrap")
    def _as_name_alone(self, dump: SerializerFunctionWrapHandler) -> Any:
        fields = dump(self)
        return self.name if len(fields) == 1 else fields


class Strength:
    """The size of a claim. The stronger sorts first, and all infinite claims are equal."""

    __slots__ = ("_estimate", "_rule", "held", "weight")

    def __init__(self, rule: Rule, weight: Fraction, held: int) -> None:
        self._rule = rule
        self.weight = weight
        self.held = held
        self._estimate = rule.estimate(weight, held)

    @classmethod
    def infinite(cls, sign: int) -> "Strength":
        """As strong as any claim, or weaker than all, under every rule."""
        strength = cls.__new__(cls)
        strength._estimate = sign * math.inf
        return strength

    def __lt__(self, other: "Strength") -> bool:
        gap = self._estimate - other._estimate
        return gap > _NEAR_TIE or (gap >= -_NEAR_TIE and self._compare(other) > 0)

    def __eq__(self, other: Any) -> bool:
        gap = self._estimate - other._estimate
        if gap > _NEAR_TIE or gap < -_NEAR_TIE:
            return False
        return math.isnan(gap) or self._compare(other) == 0

    def __str__(self) -> str:
        return describe_claim(self.weight, self.held)

    def _compare(self, other: "Strength") -> int:
        if self.held == other.held and self.weight == other.weight:
            return 0
        return self._rule.compare(self, other)


def describe_claim(weight: Fraction, held: int) -> str:
    """Returns a claim in words, such as `a 3rd good at weight 2`."""
    number = held + 1
    ending = "th" if number % 100 in (11, 12, 13) else _ENDINGS.get(number % 10, "th")
    digits = str(number)
    # Read aloud, these start with a vowel: eight, eighty, eleven, eighteen thousand.
    is_an = digits[0] == "8" or (len(digits) % 3 == 2 and digits[:2] in ("11", "18"))
    return f"{'an' if is_an else 'a'} {number}{ending} good at weight {spell(weight)}"


def log(number: Fraction) -> float:
    """Also of a number that is too large or too small for a float."""
    above, below = number.as_integer_ratio()
    return math.log(above) - math.log(below)


def sign(number: Fraction | int) -> int:
    return (number > 0) - (number < 0)
