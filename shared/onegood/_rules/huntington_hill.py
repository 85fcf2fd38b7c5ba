"""The method of equal proportions, by which the US House is apportioned."""

import math
from typing import Literal

from onegood._rules.base import Rule, Strength, sign


class HuntingtonHill(Rule):
    """Claims are w / sqrt(k(k + 1)), infinite at k = 0."""

    name: Literal["huntington-hill"]

    def log_gain(self, held: int) -> float:
        return -math.log(held * (held + 1)) / 2 if held else math.inf

    def compare(self, first: Strength, second: Strength) -> int:
        # Squaring both claims keeps their order and removes the roots.
        return sign(
            first.weight**2 * second.held * (second.held + 1)
            - second.weight**2 * first.held * (first.held + 1)
        )
