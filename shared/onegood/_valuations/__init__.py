"""The kinds of valuation. To add one, write a `Valuation` and list it in `KINDS`."""

from typing import TYPE_CHECKING

from onegood._errors import listing
from onegood._model.base import field_of, one_of
from onegood._valuations.approval import Approval
from onegood._valuations.base import Valuation

KINDS: dict[str, type[Valuation]] = {"approval": Approval}

if TYPE_CHECKING:
    AnyValuation = Valuation
else:
    AnyValuation = one_of(
        KINDS,
        lambda valuation: field_of(valuation, "kind", "approval"),
        f"its kind must be {listing(list(KINDS), most=len(KINDS), conjunction='or')}",
    )
