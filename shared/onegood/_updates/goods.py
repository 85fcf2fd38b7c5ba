"""Goods that come and go."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field, SerializeAsAny

from onegood._base.errors import InvalidInput, counted, listing, quote, suggestion
from onegood._base.goods import Good
from onegood._base.holdings import Member, bundle_of
from onegood._base.models import Id, Model, Several, is_none, one_of
from onegood._base.numbers import LARGEST_COUNT, Count
from onegood._model.edited_problem import Draft
from onegood._solver.engine import Engine
from onegood._updates.base import Update, require
from onegood._updates.difference import NO_DIFFERENCE, Difference


class WantingMember(Model):
    """One member of a matching agent."""

    agent: Id
    member: Id


if TYPE_CHECKING:
    Wanter = str | WantingMember
else:
    Wanter = SerializeAsAny[
        one_of(
            {"agent": Id, "member": WantingMember},
            lambda value: "member" if isinstance(value, dict) else "agent",
            'must be an agent\'s id, or {"agent": ..., "member": ...}',
        )
    ]


class AddGood(Update):
    """A new good arrives. For each copy, one agent gains 1 or it stays unallocated."""

    type: Literal["add_good"]
    good: Good
    wanted_by: Several[Wanter] = Field(default=(), description="Who adds it to their wants.")

    def difference(self, draft: Draft) -> Difference:
        if self.good.id in draft.goods:
            return NO_DIFFERENCE
        agents, links = draft.agents, 0
        for agent, member in self._wanters():
            if agent in agents:
                links += agents[agent].valuation.links_of_wanting(member)
        return Difference(self.good.copies, links, new_good=self.good)

    def check(self, draft: Draft) -> None:
        if self.good.id in draft.goods:
            raise InvalidInput(
                f"good.id: there is already a good {quote(self.good.id)}. "
                "To add more of it, send add_copies."
            )
        agents, good = draft.agents, self.good.id
        for place, (agent, member) in enumerate(self._wanters()):
            if agent not in agents:
                require("agent", agent, agents, f"wanted_by[{place}]")
            try:
                agents[agent].valuation.check_wanting(good, member)
            except InvalidInput as error:
                raise InvalidInput(f"wanted_by[{place}] {quote(agent)}: {error}") from None

    def vet(self, draft: Draft, engine: Engine) -> None:
        engine.check_good(self.good, [agent for agent, _ in self._wanters()])

    def perform(self, draft: Draft, engine: Engine) -> None:
        wanted_by: dict[str, list[Member]] = {}
        for agent, member in self._wanters():
            wanted_by.setdefault(agent, []).append(member)
        engine.add_good(self.good, wanted_by)

    def edit(self, draft: Draft) -> None:
        draft.goods[self.good.id] = self.good
        draft.add_wants(self.good.id, self._wanters())

    def _wanters(self) -> list[tuple[str, Member]]:
        return [
            (wanter, None) if isinstance(wanter, str) else (wanter.agent, wanter.member)
            for wanter in self.wanted_by
        ]


class AddCopies(Update):
    """More copies of a good arrive. For each, one agent gains 1 or it stays unallocated."""

    type: Literal["add_copies"]
    good: Id
    copies: Count = 1

    def difference(self, draft: Draft) -> Difference:
        return Difference(self.copies) if self.good in draft.goods else NO_DIFFERENCE

    def check(self, draft: Draft) -> None:
        if self.good not in draft.goods:
            raise InvalidInput(
                f"good: there is no good {quote(self.good)}{suggestion(self.good, draft.goods)}. "
                "To bring in a new good, send add_good."
            )
        if draft.goods[self.good].copies + self.copies > LARGEST_COUNT:
            raise InvalidInput(f"copies: {quote(self.good)} would have over {LARGEST_COUNT} copies")

    def vet(self, draft: Draft, engine: Engine) -> None:
        engine.check_copies(self.good, self.copies)

    def perform(self, draft: Draft, engine: Engine) -> None:
        engine.add_copies(self.good, self.copies)

    def edit(self, draft: Draft) -> None:
        draft.add_copies(self.good, self.copies)


class RemoveGood(Update):
    """Copies go, the free ones first, or with no `copies` the good itself. Nobody gains."""

    type: Literal["remove_good"]
    good: Id
    copies: Count | None = Field(default=None, exclude_if=is_none)

    def difference(self, draft: Draft) -> Difference:
        if self.copies is None and (good := draft.goods.get(self.good)):
            return Difference(-good.copies, old_good=good)
        return Difference(-(self.copies or 0))

    def check(self, draft: Draft) -> None:
        require("good", self.good, draft.goods)
        if self.copies is None:
            require_unlocked(draft, self.good, draft.goods[self.good].copies, "good")
        else:
            require_unlocked(draft, self.good, self.copies, "copies")

    def perform(self, draft: Draft, engine: Engine) -> None:
        if self.copies is None:
            engine.remove_good(self.good)
        else:
            engine.remove_copies(self.good, self.copies)

    def edit(self, draft: Draft) -> None:
        if self.copies is None:
            del draft.goods[self.good]
        else:
            draft.add_copies(self.good, -self.copies)


def require_unlocked(draft: Draft, good: str, copies: int, field: str) -> None:
    total, locked = draft.goods[good].copies, draft.locked_copies.get(good, 0)
    has = f"{field}: {quote(good)} has {counted(total, 'copy', 'copies')}"
    if copies > total:
        raise InvalidInput(f"{has}, fewer than {copies}")
    if copies > total - locked:
        holders = [agent for agent in draft.agents if good in bundle_of(draft.locks(agent))]
        raise InvalidInput(
            f"{has}, and {locked} of them {'is' if locked == 1 else 'are'} locked to "
            f"{listing(holders)}. A locked copy cannot be taken away; unlock it first."
        )
