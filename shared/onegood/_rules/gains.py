"""Rules whose gains f(k+1) - f(k) are rational numbers that can be looked up."""

import math
from abc import abstractmethod
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator

from onegood._base.models import Several
from onegood._base.numbers import Positive, spell
from onegood._rules.base import Rule, Strength, log, sign

NOT_CONCAVE = "Gains that rise make f not concave, and the fairness guarantees fail for it."


class RationalGains(Rule):
    """A rule whose gains are fractions. It needs only `gain`, from which the rest follows."""

    @abstractmethod
    def gain(self, held: int) -> Fraction | None:
        """Returns f(held + 1) - f(held), or None if that is infinite."""

    def log_gain(self, held: int) -> float:
        gain = self.gain(held)
        return math.inf if gain is None else log(gain)

    def compare(self, first: Strength, second: Strength) -> int:
        # Both claims are finite, so `or 0` is there only for the type checker.
        a, b = (claim.weight * (self.gain(claim.held) or 0) for claim in (first, second))
        return sign(a - b)


class Utilitarian(RationalGains):
    """Claims are w, however much an agent holds."""

    name: Literal["utilitarian"]

    def gain(self, held: int) -> Fraction:
        return Fraction(1)


def _split(value: Any) -> Any:
    """Lets the gains be written as one text, as in `"gains:10,6,3"`."""
    return value.split(",") if isinstance(value, str) else value


class Gains(RationalGains):
    """Claims are w gains[k], with the last gain repeating."""

    name: Literal["gains"]
    gains: Annotated[Several[Positive], BeforeValidator(_split)]

    @field_validator("gains")
    @classmethod
    def _never_rise(cls, gains: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
        if not gains:
            raise ValueError("must not be empty")
        for place, (earlier, later) in enumerate(pairwise(gains)):
            if later > earlier:
                raise ValueError(
                    f"gains[{place + 1}] is {spell(later)}, above the {spell(earlier)} before it. "
                    f"{NOT_CONCAVE} List what each further good adds, from most to least."
                )
        return gains

    def gain(self, held: int) -> Fraction:
        return self.gains[min(held, len(self.gains) - 1)]
