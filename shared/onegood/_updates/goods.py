"""The updates with which goods arrive and leave."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, cast

from pydantic import Field, SerializeAsAny

from onegood._base.errors import InvalidInput, counted, listing, quote, suggestion
from onegood._base.goods import Good
from onegood._base.holdings import Member
from onegood._base.models import USUALLY_IDS, Id, Model, Several, is_none, one_of
from onegood._base.numbers import LARGEST_COUNT, Count
from onegood._model.edited_problem import EditedProblem
from onegood._model.report import minimum_warnings
from onegood._solver.engine import Engine
from onegood._updates.base import DirectUpdate, require_known
from onegood._updates.difference import Difference


class WantingMember(Model):
    """One member of a matching agent."""

    agent: Id
    member: Id


# An item of `wanted_by`: an agent's id, or one member of an agent.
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


class AddGood(DirectUpdate):
    """A new good arrives. For each copy, one agent gains 1 or it stays unallocated.

    Attributes:
        good: The whole good, as in a problem.
        wanted_by: The agents that add it to their wants, each as an id or as `{"agent": ...,
            "member": ...}`. The id of a matching agent means all its members. Agents whose
            selectors cover the good want it anyway. A valuation that has no wants, such as a
            `graphic` one, must describe the good itself.
    """

    type: Literal["add_good"]
    good: Good
    wanted_by: Annotated[Several[Wanter], USUALLY_IDS] = Field(
        default=(), description="Who adds it to their wants."
    )

    def differences(self, edited: EditedProblem) -> list[Difference]:
        if self.good.id in edited.goods:
            return []
        agents, links = edited.agents, 0
        for agent, members in self._wanters().items():
            for member in members if agent in agents else ():
                links += agents[agent].valuation.links_per_new_want(member)
        return [Difference(self.good.copies, links, new_good=self.good)]

    def check(self, edited: EditedProblem) -> None:
        if self.good.id in edited.goods:
            raise InvalidInput(
                f"good.id: there is already a good {quote(self.good.id)}. "
                "To add more of it, send add_copies."
            )
        agents, good = edited.agents, self.good.id
        if not edited.needing_more_than_ids and all(map(agents.__contains__, self.wanted_by)):
            return  # each is a whole agent that is there, so its valuation need not be looked at
        for place, (agent, member) in enumerate(map(_agent_and_member, self.wanted_by)):
            if agent not in agents:  # so that the place is spelled out only for a fault
                require_known("agent", agent, agents, f"wanted_by[{place}]")
            try:
                agents[agent].valuation.check_can_want(good, member)
            except InvalidInput as error:
                raise InvalidInput(f"wanted_by[{place}] {quote(agent)}: {error}") from None

    def warnings(self, edited: EditedProblem) -> list[str]:
        return list(minimum_warnings([self.good], []))

    def is_plain(self, edited: EditedProblem) -> bool:
        return not self.good.traits()

    def check_in_engine(self, edited: EditedProblem, engine: Engine) -> None:
        engine.check_good(self.good, (_agent_and_member(one)[0] for one in self.wanted_by))

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        engine.add_good(self.good, self._wanters())

    def edit(self, edited: EditedProblem) -> None:
        edited.add_good(self.good)
        edited.add_wants(self.good.id, self._wanters())

    def _wanters(self) -> Mapping[str, Sequence[Member]]:
        """Returns the members in `wanted_by`, by agent. `None` stands for the whole agent."""
        if WantingMember not in set(map(type, self.wanted_by)):
            return dict.fromkeys(cast(tuple[str, ...], self.wanted_by), (None,))
        wanters: dict[str, list[Member]] = {}
        for agent, member in map(_agent_and_member, self.wanted_by):
            wanters.setdefault(agent, []).append(member)
        return wanters


def _agent_and_member(wanter: Wanter) -> tuple[str, Member]:
    return (wanter, None) if isinstance(wanter, str) else (wanter.agent, wanter.member)


class AddCopies(DirectUpdate):
    """More copies of a good arrive. For each, one agent gains 1 or it stays unallocated."""

    type: Literal["add_copies"]
    good: Id
    copies: Count = 1

    def differences(self, edited: EditedProblem) -> list[Difference]:
        return [Difference(self.copies)] if self.good in edited.goods else []

    def check(self, edited: EditedProblem) -> None:
        if self.good not in edited.goods:
            raise InvalidInput(
                f"good: there is no good {quote(self.good)}{suggestion(self.good, edited.goods)}. "
                "To bring in a new good, send add_good."
            )
        if edited.goods[self.good].copies + self.copies > LARGEST_COUNT:
            raise InvalidInput(f"copies: {quote(self.good)} would have over {LARGEST_COUNT} copies")

    def check_in_engine(self, edited: EditedProblem, engine: Engine) -> None:
        engine.check_copies(self.good, self.copies)

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        engine.add_copies(self.good, self.copies)

    def edit(self, edited: EditedProblem) -> None:
        edited.add_copies(self.good, self.copies)


class RemoveGood(DirectUpdate):
    """Copies go, the free ones first, or with no `copies` the good itself. Nobody gains.

    Attributes:
        copies: How many copies go. Locked ones cannot.
    """

    type: Literal["remove_good"]
    good: Id
    copies: Count | None = Field(default=None, exclude_if=is_none)

    def differences(self, edited: EditedProblem) -> list[Difference]:
        if self.copies is None and (good := edited.goods.get(self.good)):
            return [Difference(-good.copies, old_good=good)]
        return [Difference(-(self.copies or 0))]

    def check(self, edited: EditedProblem) -> None:
        require_known("good", self.good, edited.goods)
        if self.copies is None:
            require_unlocked(edited, self.good, edited.goods[self.good].copies, "good")
        else:
            require_unlocked(edited, self.good, self.copies, "copies")

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        if self.copies is None:
            engine.remove_good(self.good)
        else:
            engine.remove_copies(self.good, self.copies)

    def edit(self, edited: EditedProblem) -> None:
        if self.copies is None:
            edited.remove_good(self.good)
        else:
            edited.add_copies(self.good, -self.copies)


def require_unlocked(edited: EditedProblem, good: str, copies: int, field: str) -> None:
    """Raises `InvalidInput`, which names `field`, unless `good` has that many unlocked copies."""
    total, locked = edited.goods[good].copies, edited.locked_copies.get(good, 0)
    has = f"{field}: {quote(good)} has {counted(total, 'copy', 'copies')}"
    if copies > total:
        raise InvalidInput(f"{has}, fewer than {copies}")
    if copies > total - locked:
        holders = edited.locking_agents(good)
        raise InvalidInput(
            f"{has}, and {locked} of them {'is' if locked == 1 else 'are'} locked to "
            f"{listing(holders)}. A locked copy cannot be taken away; unlock it first."
        )
