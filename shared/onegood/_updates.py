"""The updates that a live instance takes. To add one, write an `Update` and list it below."""

from abc import abstractmethod
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, TypeAdapter

from onegood._draft import Draft
from onegood._errors import InvalidInput, listing, quote, suggestion
from onegood._model.base import Id, Model, field_of, one_of, validated
from onegood._model.goods import Good
from onegood._model.numbers import LARGEST_COUNT, Count
from onegood._solver.allocation import Progress
from onegood._solver.engine import Engine, Transfers


class Update(Model):
    """A change to a problem."""

    type: str

    @abstractmethod
    def check(self, draft: Draft) -> None:
        """Raises `InvalidInput` if it does not fit the problem as it stands."""

    @abstractmethod
    def edit(self, draft: Draft) -> None:
        """Changes the problem."""

    @abstractmethod
    def perform(self, engine: Engine, progress: Progress) -> Transfers:
        """Makes the allocation optimal again."""


class AddGood(Update):
    """A new good arrives. For each copy, one agent gains 1 or it stays unallocated."""

    type: Literal["add_good"]
    good: Good
    wanted_by: tuple[Id, ...] = Field(default=(), description="Agents that add it to their wants.")

    def check(self, draft: Draft) -> None:
        if self.good.id in draft.goods:
            raise InvalidInput(
                f"good.id: there is already a good {quote(self.good.id)}. "
                "To add more of it, send add_copies."
            )
        for place, agent in enumerate(self.wanted_by):
            if agent not in draft.agents:
                raise InvalidInput(
                    f"wanted_by[{place}]: there is no agent {quote(agent)}"
                    + suggestion(agent, draft.agents)
                )

    def edit(self, draft: Draft) -> None:
        draft.goods[self.good.id] = self.good
        for agent in self.wanted_by:
            draft.add_want(agent, self.good.id)

    def perform(self, engine: Engine, progress: Progress) -> Transfers:
        return engine.add_good(self.good, self.wanted_by, progress)


class AddCopies(Update):
    """More copies of a good arrive. For each, one agent gains 1 or it stays unallocated."""

    type: Literal["add_copies"]
    good: Id
    copies: Count = 1

    def check(self, draft: Draft) -> None:
        if self.good not in draft.goods:
            raise InvalidInput(
                f"good: there is no good {quote(self.good)}{suggestion(self.good, draft.goods)}. "
                "To bring in a new good, send add_good."
            )
        if draft.goods[self.good].copies + self.copies > LARGEST_COUNT:
            raise InvalidInput(f"copies: {quote(self.good)} would have over {LARGEST_COUNT} copies")

    def edit(self, draft: Draft) -> None:
        good = draft.goods[self.good]
        draft.goods[self.good] = good.with_copies(good.copies + self.copies)

    def perform(self, engine: Engine, progress: Progress) -> Transfers:
        return engine.add_copies(self.good, self.copies, progress)


UPDATES: dict[str, type[Update]] = {"add_good": AddGood, "add_copies": AddCopies}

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
