"""A problem in the form that updates edit, each at a cost that does not grow with the problem."""

from onegood._model.problem import Problem


class Draft:
    def __init__(self, problem: Problem) -> None:
        self.rule = problem.rule
        self.goods = {good.id: good for good in problem.goods}
        self.agents = {agent.id: agent for agent in problem.agents}
        self._added_wants: dict[str, list[str]] = {}  # not yet written into `agents`

    def add_want(self, agent: str, good: str) -> None:
        self._added_wants.setdefault(agent, []).append(good)

    def problem(self) -> Problem:
        for name, goods in self._added_wants.items():
            agent = self.agents[name]
            self.agents[name] = agent.model_copy(
                update={"valuation": agent.valuation.wanting(goods)}
            )
        self._added_wants.clear()
        return Problem.model_construct(
            rule=self.rule, goods=tuple(self.goods.values()), agents=tuple(self.agents.values())
        )
