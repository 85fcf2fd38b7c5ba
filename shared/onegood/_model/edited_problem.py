"""A problem in the form that updates edit, each at a cost that does not grow with the problem."""

from collections.abc import Iterable

from onegood._base.holdings import Holdings, Member, add_to
from onegood._model.allocation import Allocation
from onegood._model.problem import Agent, Problem


class EditedProblem:
    """`allocation` is the allocation, which updates consult but only an entry's moves change."""

    def __init__(self, problem: Problem, allocation: Allocation) -> None:
        self.allocation = allocation
        self.rule = problem.rule
        self.lock_on_assign = problem.lock_on_assign
        self.goods = {good.id: good for good in problem.goods}
        self.agents: dict[str, Agent] = {}  # their wants and locks may lag: see `agent`
        self.locked_copies: dict[str, int] = {}  # by good
        self._locks: dict[str, Holdings] = {}
        self._lagging: dict[str, list[tuple[str, Member]]] = {}  # with the wants to be added
        for agent in problem.agents:
            self.add_agent(agent)

    def add_agent(self, agent: Agent) -> None:
        self.agents[agent.id] = agent
        if agent.locked:
            self._locks[agent.id] = agent.locks()
            for (good, _), copies in self._locks[agent.id].items():
                add_to(self.locked_copies, good, copies)

    def remove_agent(self, name: str) -> None:
        """Its locked copies go with it."""
        for (good, _), copies in self._locks.pop(name, {}).items():
            add_to(self.locked_copies, good, -copies)
            self.add_copies(good, -copies)
        self._lagging.pop(name, None)
        del self.agents[name]

    def add_copies(self, good: str, change: int) -> None:
        self.goods[good] = self.goods[good].with_copies(self.goods[good].copies + change)

    def add_wants(self, good: str, wanters: Iterable[tuple[str, Member]]) -> None:
        for agent, member in wanters:
            self._lagging.setdefault(agent, []).append((good, member))

    def add_lock(self, agent: str, good: str, member: Member, change: int) -> None:
        add_to(self._locks.setdefault(agent, {}), (good, member), change)
        add_to(self.locked_copies, good, change)
        self._lagging.setdefault(agent, [])

    def locks(self, agent: str) -> Holdings:
        return self._locks.get(agent, {})

    def unlocked(self, agent: str) -> Holdings:
        holdings = self.allocation.holdings(agent)
        for key, copies in self.locks(agent).items():
            add_to(holdings, key, -copies)
        return holdings

    def agent(self, name: str) -> Agent:
        """The agent, with all of its wants and locks written in."""
        if (wants := self._lagging.pop(name, None)) is not None:
            agent = self.agents[name].with_locks(self.locks(name))
            if wants:
                agent = agent.model_copy(update={"valuation": agent.valuation.with_wants(wants)})
            self.agents[name] = agent
        return self.agents[name]

    def problem(self) -> Problem:
        for name in list(self._lagging):
            self.agent(name)
        return Problem.model_construct(
            rule=self.rule,
            lock_on_assign=self.lock_on_assign,
            goods=tuple(self.goods.values()),
            agents=tuple(self.agents.values()),
        )
