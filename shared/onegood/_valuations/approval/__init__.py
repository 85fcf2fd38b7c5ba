"""Approval valuations: yes-or-no wants under limits that nest, which is a laminar matroid."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field

from onegood._model.base import is_empty, is_none
from onegood._model.goods import Selection, Selector, extended
from onegood._model.numbers import Count
from onegood._solver.catalogue import Catalogue
from onegood._solver.wiring import Wiring
from onegood._valuations.approval.quotas import Quota, Quotas
from onegood._valuations.approval.wiring import ApprovalWiring
from onegood._valuations.base import Valuation


class Approval(Valuation):
    """The utility of a bundle is the most wanted copies in it that fit all the limits."""

    kind: Literal["approval"] = "approval"
    wants: Selector
    limit: Count | None = Field(default=None, exclude_if=is_none)
    per_good: Count | None = Field(default=None, exclude_if=is_none)
    quotas: tuple[Quota, ...] = Field(default=(), exclude_if=is_empty)

    def wire(self, catalogue: Catalogue) -> Wiring:
        quotas = Quotas.shared(catalogue, self.quotas)
        return ApprovalWiring(
            catalogue, Selection.of(self.wants), quotas, self.limit, self.per_good
        )

    def wanting(self, goods: list[str]) -> Self:
        return self.model_copy(update={"wants": extended(self.wants, goods)})

    def selections(self) -> Iterable[Selection]:
        yield Selection.of(self.wants)
        for quota in self.quotas:
            if quota.goods is not None:
                yield Selection.of(quota.goods)

    def grouping_tags(self) -> Iterable[str]:
        return [quota.each for quota in self.quotas if quota.each is not None]
