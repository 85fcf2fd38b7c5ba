"""The kinds of valuation. To add one, write a `Valuation` and list it in `KINDS`."""

from typing import TYPE_CHECKING

from onegood._base.errors import listing
from onegood._base.models import field_of, one_of, or_function
from onegood._valuations.approval import Approval
from onegood._valuations.base import Valuation
from onegood._valuations.bases import Bases
from onegood._valuations.function import RankFunction
from onegood._valuations.graphic import Graphic
from onegood._valuations.linear import Linear
from onegood._valuations.matching import Matching

KINDS: dict[str, type[Valuation]] = {
    "approval": Approval,
    "matching": Matching,
    "graphic": Graphic,
    "linear": Linear,
    "bases": Bases,
}

if TYPE_CHECKING:
    AnyValuation = Valuation
else:
    _Described = one_of(
        KINDS,
        lambda valuation: field_of(valuation, "kind", "approval"),
        f"its kind must be {listing(list(KINDS), most=len(KINDS), conjunction='or')}",
    )
    AnyValuation = or_function(_Described, RankFunction, "rank")
