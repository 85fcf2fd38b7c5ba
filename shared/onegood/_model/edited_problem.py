"""A problem in the form that updates edit, each at a cost that does not grow with the problem."""

from collections.abc import Iterable

from onegood._base.holdings import Holdings, Member, add_to
from onegood._model.allocation import Allocation
from onegood._model.problem import Agent, Problem


class EditedProblem:
    """An instance's problem with all its updates so far, and beside it the present allocation.

    Updates read the allocation, but only an entry's moves change it.

    An `Agent` is immutable, and copying a hundred of them for each arriving good would cost more
    than AddOneGood does. So new wants and locks are kept beside the agents, and `agent` writes them
    in when somebody needs the whole agent.
    """

    def __init__(self, problem: Problem, allocation: Allocation) -> None:
        self.allocation = allocation
        self.rule = problem.rule
        self.lock_on_assign = problem.lock_on_assign
        self.goods = {good.id: good for good in problem.goods}
        self.agents: dict[str, Agent] = {}  # perhaps without their latest wants and locks
        self.locked_copies: dict[str, int] = {}  # by good
        self._locks: dict[str, Holdings] = {}
        # The agents that are out of date in `agents`, each with the wants that it lacks there.
        self._unwritten: dict[str, list[tuple[str, Member]]] = {}
        for agent in problem.agents:
            self.add_agent(agent)

    def add_agent(self, agent: Agent) -> None:
        """Adds an agent, last in the tie order, with its locks."""
        self.agents[agent.id] = agent
        if agent.locked:
            self._locks[agent.id] = agent.locks()
            for (good, _), copies in self._locks[agent.id].items():
                add_to(self.locked_copies, good, copies)

    def remove_agent(self, name: str) -> None:
        """Removes an agent. Its locked copies were handed over, so they leave with it."""
        for (good, _), copies in self._locks.pop(name, {}).items():
            add_to(self.locked_copies, good, -copies)
            self.add_copies(good, -copies)
        self._unwritten.pop(name, None)
        del self.agents[name]

    def add_copies(self, good: str, change: int) -> None:
        """Adds copies of a good, or takes them away if `change` is negative."""
        self.goods[good] = self.goods[good].with_copies(self.goods[good].copies + change)

    def add_wants(self, good: str, wanters: Iterable[tuple[str, Member]]) -> None:
        """Adds `good` to the wants of each of these agents, or of the member that is named."""
        for agent, member in wanters:
            self._unwritten.setdefault(agent, []).append((good, member))

    def add_lock(self, agent: str, good: str, member: Member, change: int) -> None:
        """Locks copies, or unlocks them if `change` is negative."""
        add_to(self._locks.setdefault(agent, {}), (good, member), change)
        add_to(self.locked_copies, good, change)
        self._unwritten.setdefault(agent, [])

    def locks(self, agent: str) -> Holdings:
        """Returns the agent's locked copies. The caller must not change the map."""
        return self._locks.get(agent, {})

    def unlocked(self, agent: str) -> Holdings:
        """Returns the copies that the agent holds and that may still move."""
        holdings = self.allocation.holdings(agent)
        for key, copies in self.locks(agent).items():
            add_to(holdings, key, -copies)
        return holdings

    def agent(self, name: str) -> Agent:
        """Returns the agent with all of its wants and locks written in."""
        if (wants := self._unwritten.pop(name, None)) is not None:
            agent = self.agents[name].with_locks(self.locks(name))
            if wants:
                agent = agent.model_copy(update={"valuation": agent.valuation.with_wants(wants)})
            self.agents[name] = agent
        return self.agents[name]

    def problem(self) -> Problem:
        """Returns the whole problem. Each part was validated as it came, so none is again."""
        for name in list(self._unwritten):
            self.agent(name)
        return Problem.model_construct(
            rule=self.rule,
            lock_on_assign=self.lock_on_assign,
            goods=tuple(self.goods.values()),
            agents=tuple(self.agents.values()),
        )
