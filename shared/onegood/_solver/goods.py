"""How a good enters the network, changes its number of copies, and leaves.

This draws arcs and sets prices, and moves no copy. The reallocator hands out the copies after a
good has entered, and takes them back before it leaves.
"""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from onegood._base.errors import InvalidInput
from onegood._base.goods import Good
from onegood._base.holdings import Member
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._solver.allocator import Misfit
from onegood._solver.reallocator import Reallocator
from onegood._solver.state import SolverState

# Agents, each with its members that add a good to their wants. `None` stands for the whole agent.
WantedBy = Mapping[AgentArcs, Sequence[Member]]


class GoodsInNetwork:
    """Tells the index, the agents' arcs and the prices of each change among the goods."""

    def __init__(self, state: SolverState, index: GoodsIndex, reallocator: Reallocator) -> None:
        self.departures = 0  # each leaves a node behind, which is never used again
        self._state = state
        self._index = index
        self._reallocator = reallocator

    def check(self, good: Good, wanted_by: Iterable[AgentArcs]) -> None:
        """Raises `Misfit` if a new good, or more copies, would make a valuation no matroid.

        That happens when a good makes two of an agent's quotas cross. Nothing is changed.
        """
        self._index.scratch.clear()
        if not self._index.some_may_refuse:
            return
        named = set(wanted_by)
        agents = filter(attrgetter("may_refuse_goods"), named.union(self._concerned(good)))
        order = self._state.network.order
        # In tie order, so that the refusal names the same agent in every process.
        for arcs in sorted(agents, key=lambda arcs: order[arcs.node]):
            try:
                arcs.check(good, arcs in named)
            except InvalidInput as error:
                raise Misfit(error, self._state.agents[arcs.node].id, good.id) from None

    def add(self, good: Good, node: int, wanted_by: WantedBy) -> None:
        """Puts a new good at `node`, with an arc from each taker that could use it, and a price."""
        concerned = dict.fromkeys(self._concerned(good), ())
        self._index.add(good, node)
        self._index.register_for(good.id, wanted_by)
        self._reallocator.undo_log.goods.setdefault(good.id, node)
        if self._reallocator.chains:
            self._reallocator.chains.enter_good(node)
        self._draw_arcs_to(node, {**concerned, **wanted_by}, had_copies=False)

    def change_copies(self, name: str, change: int) -> None:
        """Records that a good has more copies in all, or fewer if `change` is negative.

        Its arcs are drawn already, but for the few agents whose arcs depend on how many there are.
        """
        node, before = self._index.node[name], self._index.by_id[name].copies
        self._index.set_copies(node, before + change)
        self._reallocator.undo_log.goods.setdefault(name, node)
        if change > 0:
            self._draw_arcs_to(node, dict.fromkeys(self._index.told_of_every_good, ()), before > 0)

    def remove(self, name: str) -> None:
        """Removes a good that has no copy left, held or free."""
        node = self._index.node[name]
        self._reallocator.undo_log.goods.setdefault(name, node)
        agents = self._state.agents
        wanting = [agents[own].arcs for own in sorted(self._state.network.wanting_directly(node))]
        # An agent may name the good and yet have no arc to it, as under a quota of 0.
        for arcs in (*wanting, *self._index.naming(name)):
            arcs.remove_good(node)
        self._index.remove(node)
        self._index.register_for(name, [arcs for arcs in wanting if arcs.is_found_by_arcs])
        self.departures += 1

    def _draw_arcs_to(self, good: int, agents: WantedBy, had_copies: bool) -> None:
        redrawn = [arcs.add_good(good, members) for arcs, members in agents.items()]
        self._index.scratch.clear()
        if any(redrawn):  # arcs between other goods changed too, which is rare
            self._reallocator.reprice()
        self._reallocator.prices.price_opened()
        if not had_copies:
            # A good with no copies may have any price. With copies, it must obey the arcs into it.
            self._reallocator.prices.set_lowest(good)

    def _concerned(self, good: Good) -> Iterable[AgentArcs]:
        """Returns the agents to which this good, or a new count of its copies, could matter."""
        index = self._index
        return index.told_of_every_good if good.id in index.node else index.concerned(good)
