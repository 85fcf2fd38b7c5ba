"""The goods in the network: how wirings and prices learn that one has come, grown or gone.

Nothing here moves a copy. The market does, after a good is stocked and before it is dropped.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import attrgetter

from onegood._base.errors import InvalidInput, blaming
from onegood._base.goods import Good
from onegood._base.holdings import Member
from onegood._exchange.agent_arcs import Wiring
from onegood._exchange.goods_index import Catalogue
from onegood._solver.reallocator import Market
from onegood._solver.state import Allocation

# Wirings, each with its members that add a good to their wants. `None` is the whole agent.
Wanting = Mapping[Wiring, Sequence[Member]]


class Inventory:
    def __init__(self, allocation: Allocation, catalogue: Catalogue, market: Market) -> None:
        self.departures = 0
        self._allocation = allocation
        self._catalogue = catalogue
        self._market = market

    def check(self, good: Good, named: Collection[Wiring]) -> None:
        """Refuses a good, new or with more copies, that would spoil a matroid. Changes nothing."""
        self._catalogue.scratch.clear()
        for wiring in sorted({*named, *self._concerned(good)}, key=attrgetter("node")):
            try:
                wiring.check(good, wiring in named)
            except InvalidInput as error:
                agents = self._allocation.agents
                place = sum(node < wiring.node for node in agents)
                raise blaming(place, agents[wiring.node].id, error) from None

    def stock(self, good: Good, node: int, named: Wanting) -> None:
        concerned = dict.fromkeys(self._concerned(good), ())
        self._catalogue.add(good, node)
        self._catalogue.enrol_for(good.id, named)
        self._market.journal.goods[good.id] = node
        self._admit(node, {**concerned, **named}, had_copies=False)

    def recount(self, name: str, change: int) -> None:
        node, before = self._catalogue.node[name], self._catalogue.by_id[name].copies
        self._catalogue.recount(node, before + change)
        self._market.journal.goods[name] = node
        if change > 0:
            self._admit(node, dict.fromkeys(self._catalogue.attentive, ()), before > 0)

    def drop(self, name: str) -> None:
        """Of a good that has no copy left, held or free."""
        node = self._catalogue.node[name]
        for owner in self._allocation.network.wanting_directly(node):
            self._allocation.agents[owner].wiring.dismiss(node)
        for wiring in self._catalogue.naming(name):
            wiring.dismiss(node)
        self._catalogue.remove(node)
        self.departures += 1

    def _admit(self, good: int, concerned: Wanting, had_copies: bool) -> None:
        redrawn = [wiring.admit(good, members) for wiring, members in concerned.items()]
        self._catalogue.scratch.clear()
        if any(redrawn):
            self._market.reprice()
        self._market.prices.price_opened()
        if not had_copies:
            self._market.prices.price_by_tails(good)

    def _concerned(self, good: Good) -> Iterable[Wiring]:
        catalogue = self._catalogue
        return catalogue.attentive if good.id in catalogue.node else catalogue.concerned(good)
