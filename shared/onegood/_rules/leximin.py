"""Weighted leximin. It is no sum of w f(k), so the paper's theorems do not cover it."""

import math
from fractions import Fraction
from typing import Literal

from onegood._rules.base import Rule, Strength, log, sign

_ABOVE_ALL = 1000.0  # weights have at most 100 digits, so their logarithms are within 231 of 0


class Leximin(Rule):
    """The lowest k/w goes first, and then the lowest w, whose k/w one more good lifts furthest."""

    name: Literal["leximin"]

    def log_gain(self, held: int) -> float:
        return -math.log(held) if held else math.inf

    def estimate(self, weight: Fraction, held: int) -> float:
        return super().estimate(weight, held) if held else _ABOVE_ALL - log(weight)

    def compare(self, first: Strength, second: Strength) -> int:
        lower_share = sign(second.held * first.weight - first.held * second.weight)
        return lower_share or sign(second.weight - first.weight)
