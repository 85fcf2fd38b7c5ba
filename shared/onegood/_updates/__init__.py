"""The updates that a live instance takes, with a file for each family of them.

An arriving good is `AddGood` or `AddCopies`, in `goods`. To add an update:

1. Write a subclass of `Update` (see `base`) with its check, its steps on the engine, and its edit
   of the problem. Its docstring is its description in the OpenAPI document. If it changes the
   problem's size, override `difference`, for the service's limits.
2. List it in `UPDATES` below. The API, the client and the command line follow from that.
3. Give it a generator in `tests/support/updates.py`, so that the random histories include it. A
   test fails until you do.
"""

from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from onegood._base.errors import listing
from onegood._base.models import field_of, one_of, validated
from onegood._updates.agents import AddAgent, RemoveAgent, SetValuation, SetWeight
from onegood._updates.base import Update
from onegood._updates.goods import AddCopies, AddGood, RemoveGood
from onegood._updates.locks import Lock, Unlock
from onegood._updates.rule import SetRule

__all__ = ["UPDATES", "AnyUpdate", "Update", "parse_update"]

UPDATES: dict[str, type[Update]] = {
    "add_good": AddGood,
    "add_copies": AddCopies,
    "remove_good": RemoveGood,
    "add_agent": AddAgent,
    "remove_agent": RemoveAgent,
    "set_weight": SetWeight,
    "set_valuation": SetValuation,
    "set_rule": SetRule,
    "lock": Lock,
    "unlock": Unlock,
}

# A field of this type takes any update. mypy cannot read a union that is built as the module loads.
if TYPE_CHECKING:
    AnyUpdate = Update
else:
    AnyUpdate = one_of(
        UPDATES,
        lambda update: field_of(update, "type"),
        'an update must be an object whose "type" is '
        + listing(list(UPDATES), most=len(UPDATES), conjunction="or"),
    )


@cache
def _adapter() -> TypeAdapter[Update]:
    return TypeAdapter(AnyUpdate)


def parse_update(data: Any, within: str = "") -> Update:
    """Returns the update that `data` spells, or raises `InvalidInput` that starts at `within`."""
    return validated(_adapter().validate_python, data, within)
