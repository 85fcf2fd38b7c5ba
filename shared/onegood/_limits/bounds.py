"""The limits as numbers, and the refusal that names one."""

import sys
from dataclasses import dataclass

from onegood._base.errors import InvalidInput

NO_LIMIT = sys.maxsize**2  # above any sum of counts

# What a limit counts, in a refusal's words, where its name alone would not say.
_COUNTED = {
    "values": "JSON values",
    "holdings": "pairs of an agent and a good that a result could list",
    "expansion": "links that selectors, valuations and long ids expand to",
    "bases_size": "goods listed in the bases",
    "vectors_size": "numbers in the vectors",
}


class OverLimit(InvalidInput):
    """More than the service is set to take. The message names the setting."""


@dataclass(frozen=True)
class Bounds:
    """The most that is allowed of each thing. The setting for `goods` is `ONEGOOD_MAX_GOODS`."""

    values: int = NO_LIMIT  # in one body
    # In one problem:
    agents: int = NO_LIMIT
    members: int = NO_LIMIT
    goods: int = NO_LIMIT
    copies: int = NO_LIMIT
    holdings: int = NO_LIMIT
    expansion: int = NO_LIMIT
    # In one valuation or rule:
    quotas: int = NO_LIMIT
    bases_size: int = NO_LIMIT
    vectors_size: int = NO_LIMIT
    gains: int = NO_LIMIT

    def require(self, limit: str, count: int, place: str = "") -> None:
        """Raises `OverLimit` if `count` is above the field named `limit`."""
        if count > (most := getattr(self, limit)):
            cause = f"over the limit of {most} {_COUNTED.get(limit, limit)}"
            raise OverLimit(f"{place}{': ' * bool(place)}{cause} (ONEGOOD_MAX_{limit.upper()})")
