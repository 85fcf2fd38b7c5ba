"""The updates with which agents join, leave and change."""

from typing import Literal

from onegood._base.errors import InvalidInput, quote, within
from onegood._base.holdings import bundle_of
from onegood._base.models import Id
from onegood._base.numbers import Positive
from onegood._model.edited_problem import EditedProblem
from onegood._model.problem import Agent
from onegood._solver.engine import Engine
from onegood._updates.base import Update, require_known
from onegood._updates.difference import NO_DIFFERENCE, Difference
from onegood._updates.goods import require_unlocked
from onegood._valuations import AnyValuation
from onegood._valuations.matroid import AvailableGoods


class AddAgent(Update):
    """An agent joins, last in the tie order. No other agent gains."""

    type: Literal["add_agent"]
    agent: Agent

    def difference(self, edited: EditedProblem) -> Difference:
        if self.agent.id in edited.agents:
            return NO_DIFFERENCE
        return Difference(agent=self.agent.id, new_valuation=self.agent.valuation)

    def check(self, edited: EditedProblem) -> None:
        if self.agent.id in edited.agents:
            raise InvalidInput(
                f"agent.id: there is already an agent {quote(self.agent.id)}. "
                "To change it, send set_weight or set_valuation."
            )
        with within(f"agent {quote(self.agent.id)}"):
            for good, copies in bundle_of(self.agent.locks()).items():
                require_known("good", good, edited.goods, "locked")
                require_unlocked(edited, good, copies, "locked")
            matroid = self.agent.valuation.matroid_over(AvailableGoods(edited.goods))
            matroid.check_is_matroid()
            self.agent.check_locks(matroid)

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        engine.add_agent(self.agent)

    def edit(self, edited: EditedProblem) -> None:
        edited.add_agent(self.agent)


class _AboutAnAgent(Update):
    agent: Id

    def check(self, edited: EditedProblem) -> None:
        require_known("agent", self.agent, edited.agents)


class RemoveAgent(_AboutAnAgent):
    """An agent leaves, with its locked copies. No other agent loses."""

    type: Literal["remove_agent"]

    def difference(self, edited: EditedProblem) -> Difference:
        if self.agent not in edited.agents:
            return NO_DIFFERENCE
        locked = sum(edited.locks(self.agent).values())
        old = edited.agent(self.agent).valuation
        return Difference(-locked, agent=self.agent, old_valuation=old)

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        engine.remove_agent(self.agent, edited.locks(self.agent))

    def edit(self, edited: EditedProblem) -> None:
        edited.remove_agent(self.agent)


class SetWeight(_AboutAnAgent):
    """More weight never costs that agent, except under leximin."""

    type: Literal["set_weight"]
    weight: Positive

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        engine.set_weight(self.agent, self.weight)

    def edit(self, edited: EditedProblem) -> None:
        agents = edited.agents
        agents[self.agent] = agents[self.agent].model_copy(update={"weight": self.weight})


class SetValuation(_AboutAnAgent):
    """The agent keeps its place in the tie order, its locks, and the copies that can stay."""

    type: Literal["set_valuation"]
    valuation: AnyValuation

    def difference(self, edited: EditedProblem) -> Difference:
        if self.agent not in edited.agents:
            return NO_DIFFERENCE
        old = edited.agent(self.agent).valuation
        return Difference(agent=self.agent, new_valuation=self.valuation, old_valuation=old)

    def check(self, edited: EditedProblem) -> None:
        super().check(edited)
        with within("valuation"):
            matroid = self.valuation.matroid_over(AvailableGoods(edited.goods))
            matroid.check_is_matroid()
            # Locked copies cannot move, so the new valuation must be able to use them as they are.
            locks = edited.locks(self.agent)
            has_members = self.valuation.member_ids() is not None
            if any((member is not None) != has_members for _, member in locks):
                fault: str | None = "would gain or lose members"
            else:
                fault = matroid.why_unusable(locks) if locks else None
            if fault:
                raise InvalidInput(
                    f"with its locked copies, {quote(self.agent)} {fault}. Unlock them first."
                )

    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        engine.set_valuation(self._changed(edited))

    def edit(self, edited: EditedProblem) -> None:
        edited.agents[self.agent] = self._changed(edited)

    def _changed(self, edited: EditedProblem) -> Agent:
        return edited.agent(self.agent).model_copy(update={"valuation": self.valuation})
