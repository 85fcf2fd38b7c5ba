"""What a kind of valuation must supply. Only `matroid_over` is required; a wiring makes it fast."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import Self

from onegood._base.errors import InvalidInput, quote, suggestion
from onegood._base.goods import Selection
from onegood._base.holdings import Member
from onegood._base.models import Model
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.guessing import GuessedArcs
from onegood._valuations.matroid import AvailableGoods, Matroid
from onegood._valuations.sizes import InputSize, MemoryEstimate


class Valuation(Model):
    """A matroid rank function over the copies of goods."""

    kind: str

    @abstractmethod
    def matroid_over(self, available: AvailableGoods) -> Matroid:
        """Its plain definition, by which the checks judge a bundle."""

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        """Draws the arcs of an agent with an empty bundle, or raises `InvalidInput`."""
        return GuessedArcs(index, node, self.matroid_over(AvailableGoods(index.by_id)).rank)

    def member_ids(self) -> Collection[str] | None:
        """In order, for a kind whose copies are held by members."""
        return None

    def check_member(self, member: Member) -> None:
        members = self.member_ids()
        if member is None or member in (members or ()):
            return
        if members is None:
            raise InvalidInput(f"a valuation of kind {quote(self.kind)} has no members")
        raise InvalidInput(f"there is no member {quote(member)}{suggestion(member, members)}")

    def check_can_want(self, good: str, member: Member) -> None:
        """Raises `InvalidInput` unless an id is enough for it to want a new good."""
        self.check_member(member)
        if not any(good in selection.ids for selection in self.selections()):
            raise InvalidInput(
                f"a valuation of kind {quote(self.kind)} needs more than an id to want a good. "
                f"Describe {quote(good)} in a set_valuation instead."
            )

    def with_wants(self, wants: Sequence[tuple[str, Member]]) -> Self:
        """This valuation, with goods that passed `check_can_want` added to its wants."""
        return self

    def selections(self) -> Iterable[Selection]:
        """Every way in which it refers to goods, to warn of those that match nothing."""
        return ()

    @classmethod
    def input_size(cls, given: object) -> InputSize | None:
        """For the service's limits, ahead of validation: `given` may be data of any shape."""
        return None

    def estimate_memory(self) -> MemoryEstimate:
        """What it costs to keep, for the service's limits."""
        return MemoryEstimate(sum(len(selection.ids) for selection in self.selections()))

    def links_per_new_want(self, member: Member) -> int:
        """At most what one more wanted good adds to its footprint."""
        return 0

    def grouping_tags(self) -> Iterable[str]:
        """The tags by whose values it groups goods."""
        return ()
