"""Arcs for the kinds that name all their goods, and have no use for a second copy of any.

Such a kind works by ids alone, and need not care which of its goods have arrived yet. This module
turns its answers into the arcs of `CircuitArcs`.
"""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence

from onegood._base.holdings import Member
from onegood._exchange.circuits import CircuitArcs
from onegood._exchange.goods_index import GoodsIndex


class NamedArcs(CircuitArcs):
    """Asks a subclass what each named good could replace, and draws that for the goods here."""

    def __init__(self, index: GoodsIndex, node: int, names: Collection[str]) -> None:
        """Draws the first arcs, so a subclass must be ready to answer before it calls this."""
        super().__init__(index, node)
        self._names = names
        self._redraw(names)

    @abstractmethod
    def _change_held(self, given: list[str], taken: list[str]) -> Iterable[str]:
        """Records a change of the held goods, and returns the goods whose arcs it may affect."""

    @abstractmethod
    def _replaceable_by(self, good: str) -> Iterable[str] | None:
        """Returns the held goods that `good` could replace, or `None` if it can be added."""

    def names(self) -> Collection[str]:
        return self._names

    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        self._redraw([self._index.goods[good].id])
        return False

    def _exchange(self, copies: Mapping[int, int]) -> None:
        goods = self._index.goods
        for good, change in copies.items():
            self._change_count(good, change)
        given = [goods[good].id for good, change in copies.items() if change < 0]
        taken = [goods[good].id for good, change in copies.items() if change > 0]
        self._redraw(self._change_held(given, taken))
        self._close_unheld(copies)

    def _redraw(self, names: Iterable[str]) -> None:
        """Draws the arcs to each of these goods again, and skips those that are not here."""
        node = self._index.node
        for name in names:
            if name in node:
                held = self._replaceable_by(name)
                replaced = None if held is None else map(node.__getitem__, held)
                self._draw_replacing(node[name], replaced)
