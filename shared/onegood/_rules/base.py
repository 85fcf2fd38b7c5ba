"""What a rule must supply, and the exact order of claims that follows from it."""

import math
from abc import abstractmethod
from fractions import Fraction
from typing import Any

from pydantic import SerializerFunctionWrapHandler, model_serializer

from onegood._model.base import Model

# Estimates err by less than 1e-12, so a wider gap than this settles a comparison.
_NEAR_TIE = 1e-10


class Rule(Model):
    """A concave f. An agent of weight w holding k goods claims one more with w(f(k+1) - f(k))."""

    name: str

    @abstractmethod
    def log_gain(self, held: int) -> float:
        """ln(f(held + 1) - f(held)) to within 1e-13, or infinity."""

    @abstractmethod
    def compare(self, first: "Strength", second: "Strength") -> int:
        """The exact sign of the first finite claim minus the second. Asked only in near ties."""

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
        above, below = weight.as_integer_ratio()
        self._estimate = math.log(above) - math.log(below) + rule.log_gain(held)

    def __lt__(self, other: "Strength") -> bool:
        gap = self._estimate - other._estimate
        return gap > _NEAR_TIE or (gap >= -_NEAR_TIE and self._rule.compare(self, other) > 0)

    def __eq__(self, other: Any) -> bool:
        gap = self._estimate - other._estimate
        if gap > _NEAR_TIE or gap < -_NEAR_TIE:
            return False
        return math.isnan(gap) or self._rule.compare(self, other) == 0


def sign(number: Fraction | int) -> int:
    return (number > 0) - (number < 0)
