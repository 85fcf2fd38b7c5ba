"""A wiring for any matroid, drawn from its fundamental circuits.

A good is taken by the agent's node if it can be added to the bundle. Otherwise each held good that
it could replace has a node of its own, which takes it.
"""

from collections.abc import Iterable, Set

from onegood._exchange.agent_arcs import CountingArcs
from onegood._exchange.goods_index import GoodsIndex

_NOTHING: frozenset[int] = frozenset()


class CircuitArcs(CountingArcs):
    def __init__(self, index: GoodsIndex, node: int) -> None:
        super().__init__(index.network, node)
        self._index = index
        self._circuit_of: dict[int, int] = {}  # by held good
        self._takers: dict[int, Set[int]] = {}  # by good

    def remove_good(self, good: int) -> None:
        self._draw(good, _NOTHING)

    def remove_all(self) -> None:
        self._network.isolate(self.node)
        for circuit in self._circuit_of.values():
            self._network.close_circuit(circuit)

    def _circuits_with(self, good: int) -> Iterable[int]:
        return [self._circuit_of[good]]

    def _room_for(self, good: int) -> int:
        return self.node in self._takers.get(good, ()) and self.confirm(self.node, good)

    def _change_count(self, good: int, change: int) -> None:
        """Changes the bundle. Call `_close_unheld` once the arcs are redrawn."""
        could_move = self._can_move(good)
        self._bundle[good] = self._bundle.get(good, 0) + change
        if good not in self._circuit_of:
            self._circuit_of[good] = self._network.open_circuit(self.node, (), place=good)
        if self._can_move(good) != could_move:
            self._draw_holding(good, not could_move)
            self._network.opened.append(self._circuit_of[good])

    def _close_unheld(self, goods: Iterable[int]) -> None:
        for good in goods:
            if not self._bundle[good]:
                del self._bundle[good]
                self._network.close_circuit(self._circuit_of.pop(good))

    def _draw_replacing(self, good: int, held: Iterable[int] | None) -> None:
        """`held` has the goods that `good` could replace, or is `None` if it can be added."""
        takers = {self.node} if held is None else set(map(self._circuit_of.__getitem__, held))
        self._draw(good, takers)

    def _draw(self, good: int, takers: Set[int]) -> None:
        network, old = self._network, self._takers.pop(good, _NOTHING)
        if takers:
            self._takers[good] = takers
        for taker in old - takers:
            network.unlink(taker, good)
        for taker in takers - old:
            network.link(taker, good)
            if taker != self.node:
                network.opened.append(taker)
