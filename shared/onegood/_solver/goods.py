"""The goods in the network: how wirings and prices learn that one has come, grown or gone.

Nothing here moves a copy. The market does, after a good is stocked and before it is dropped.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import attrgetter

from onegood._base.errors import InvalidInput, blaming
from onegood._base.goods import Good
from onegood._base.holdings import Member
from onegood._exchange.agent_arcs import AgentArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._solver.reallocator import Reallocator
from onegood._solver.state import SolverState

# Wirings, each with its members that add a good to their wants. `None` is the whole agent.
Wanting = Mapping[AgentArcs, Sequence[Member]]


class GoodsInNetwork:
    def __init__(self, state: SolverState, index: GoodsIndex, reallocator: Reallocator) -> None:
        self.departures = 0
        self._state = state
        self._index = index
        self._reallocator = reallocator

    def check(self, good: Good, named: Collection[AgentArcs]) -> None:
        """Refuses a good, new or with more copies, that would spoil a matroid. Changes nothing."""
        self._index.scratch.clear()
        for arcs in sorted({*named, *self._concerned(good)}, key=attrgetter("node")):
            try:
                arcs.check(good, arcs in named)
            except InvalidInput as error:
                agents = self._state.agents
                place = sum(node < arcs.node for node in agents)
                raise blaming(place, agents[arcs.node].id, error) from None

    def stock(self, good: Good, node: int, named: Wanting) -> None:
        concerned = dict.fromkeys(self._concerned(good), ())
        self._index.add(good, node)
        self._index.register_for(good.id, named)
        self._reallocator.undo_log.goods[good.id] = node
        self._admit(node, {**concerned, **named}, had_copies=False)

    def recount(self, name: str, change: int) -> None:
        node, before = self._index.node[name], self._index.by_id[name].copies
        self._index.recount(node, before + change)
        self._reallocator.undo_log.goods[name] = node
        if change > 0:
            self._admit(node, dict.fromkeys(self._index.told_of_every_good, ()), before > 0)

    def drop(self, name: str) -> None:
        """Of a good that has no copy left, held or free."""
        node = self._index.node[name]
        for owner in self._state.network.wanting_directly(node):
            self._state.agents[owner].arcs.remove_good(node)
        for arcs in self._index.naming(name):
            arcs.remove_good(node)
        self._index.remove(node)
        self.departures += 1

    def _admit(self, good: int, concerned: Wanting, had_copies: bool) -> None:
        redrawn = [arcs.add_good(good, members) for arcs, members in concerned.items()]
        self._index.scratch.clear()
        if any(redrawn):
            self._reallocator.reprice()
        self._reallocator.prices.price_opened()
        if not had_copies:
            self._reallocator.prices.price_by_tails(good)

    def _concerned(self, good: Good) -> Iterable[AgentArcs]:
        index = self._index
        return index.told_of_every_good if good.id in index.node else index.concerned(good)
