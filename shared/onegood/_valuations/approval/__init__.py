"""Approval valuations: yes-or-no wants under limits that nest, which is a laminar matroid."""

from collections.abc import Iterable, Sequence
from typing import Literal, Self

from pydantic import Field

from onegood._base.goods import Selection, Selector, extended
from onegood._base.holdings import Member
from onegood._base.models import Several, is_empty, is_none, list_of
from onegood._base.numbers import Count
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._valuations.approval.arcs import ApprovalArcs
from onegood._valuations.approval.laminar import Laminar
from onegood._valuations.approval.quotas import Quota, Quotas
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import AvailableGoods, Matroid
from onegood._valuations.sizes import InputSize, MemoryEstimate, SharedPattern, links_per_good


class Approval(Valuation):
    """The utility of a bundle is the most wanted copies in it that fit all the limits."""

    kind: Literal["approval"] = "approval"
    wants: Selector
    limit: Count | None = Field(default=None, exclude_if=is_none)
    per_good: Count | None = Field(default=None, exclude_if=is_none)
    quotas: Several[Quota] = Field(default=(), exclude_if=is_empty)

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        quotas = Quotas.shared(available.shared, self.quotas)
        key = (Selection.of(self.wants), quotas, self.limit, self.per_good)
        return available.shared(key, lambda: Laminar(available, *key))

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        quotas = Quotas.shared(index.shared, self.quotas)
        wants = Selection.of(self.wants)
        return ApprovalArcs(index, node, wants, quotas, self.limit, self.per_good)

    def check_can_want(self, good: str, member: Member) -> None:
        if member is not None:
            self.check_member(member)

    def with_wants(self, wants: Sequence[tuple[str, Member]]) -> Self:
        return self.model_copy(update={"wants": extended(self.wants, [good for good, _ in wants])})

    def selections(self) -> Iterable[Selection]:
        yield Selection.of(self.wants)
        for quota in self.quotas:
            if quota.goods is not None:
                yield Selection.of(quota.goods)

    @classmethod
    def input_size(cls, given: object) -> InputSize:
        return InputSize("quotas", "quotas", len(list_of(given, "quotas")))

    def estimate_memory(self) -> MemoryEstimate:
        ids, pattern = Selection.of(self.wants)
        shapes = tuple([quota.shape() for quota in self.quotas])
        named = sum([len(Selection.of(q.goods).ids) for q in self.quotas if q.goods])
        if pattern is None:
            return MemoryEstimate(len(ids) * links_per_good(shapes) + named)
        return MemoryEstimate(
            (len(ids) + named) * links_per_good(shapes), [SharedPattern(pattern, shapes)]
        )

    def links_per_new_want(self, member: Member) -> int:
        return len(self.quotas) or 1

    def grouping_tags(self) -> Iterable[str]:
        return [quota.each for quota in self.quotas if quota.each is not None]
