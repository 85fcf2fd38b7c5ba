"""Weighted leximin, which makes the lowest utility per weight as high as it can, then the next.

It is no sum of w f(k), so the paper's theorems do not cover it. But it too serves claims in an
order in which each agent's own only get weaker, so the solver can treat it as any other rule. A
claim counts as w / k, and of equal ones the lighter agent's is the stronger.
"""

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
        # Agents with nothing all have k/w = 0, but do not tie as infinite claims would. They get
        # finite estimates above all others, the highest for the lowest weight.
        return super().estimate(weight, held) if held else _ABOVE_ALL - log(weight)

    def compare(self, first: Strength, second: Strength) -> int:
        lower_share = sign(second.held * first.weight - first.held * second.weight)
        return lower_share or sign(second.weight - first.weight)
