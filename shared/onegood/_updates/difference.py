"""What an update adds to a problem and takes from it, as far as the limits care."""

from typing import NamedTuple

from onegood._base.goods import Good
from onegood._valuations.base import Valuation


class Difference(NamedTuple):
    copies: int = 0
    links: int = 0  # at most, for wants that are added to valuations that stay
    new_good: Good | None = None
    old_good: Good | None = None
    agent: str = ""  # whose valuation comes, goes or is replaced
    new_valuation: Valuation | None = None
    old_valuation: Valuation | None = None


NO_DIFFERENCE = Difference()
