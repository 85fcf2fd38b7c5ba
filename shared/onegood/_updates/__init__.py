"""The updates that a live instance takes. To add one, write an `Update` and list it below."""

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
    return validated(_adapter().validate_python, data, within)
