"""The wiring of a valuation that is known only by its rank, which it asks as seldom as it can.

It draws every arc that may be real, and asks about one only when a path would use it. A shortest
path whose arcs are all real is a shortest real path. A guess that a swap adds joins two arcs
through the swapped goods, so guesses obey the prices and the distance labels as real arcs do.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from onegood._base.holdings import Bundle, Member, add_to
from onegood._exchange.agent_arcs import Trade
from onegood._exchange.circuits import CircuitArcs
from onegood._exchange.goods_index import GoodsIndex


class GuessedArcs(CircuitArcs):
    def __init__(
        self,
        index: GoodsIndex,
        node: int,
        rank: Callable[[Bundle], int],
        usable: Iterable[str] | None = None,
    ) -> None:
        """`usable`, if it is known, has all the goods that are worth anything."""
        super().__init__(index, node)
        self._rank = rank
        self._names = frozenset(usable or ())
        self._seen = set(index.goods) if usable is None else index.find(self._names)
        self._good_of: dict[int, int] = {}  # the good of each circuit
        self._confirmed: set[tuple[int, int]] = set()  # since the bundle last changed
        self._asked_together: set[int] = (
            set()
        )  # the takers whose goods were asked about together, likewise
        index.network.has_guesses = True
        if usable is None:
            index.told_of_every_good[self] = None
            self._guess_usable(list(index.goods))
        else:
            for good in self._seen:
                self._draw_replacing(good, None)

    def names(self) -> Collection[str]:
        return self._names

    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        if good not in self._seen:
            self._seen.add(good)
            self._draw_replacing(good, None)
        return False

    def remove_good(self, good: int) -> None:
        super().remove_good(good)
        self._seen.discard(good)

    def confirm(self, taker: int, good: int) -> bool:
        if (taker, good) in self._confirmed:
            return True
        rest = dict(self._bundle)
        if taker != self.node:
            add_to(rest, self._good_of[taker], -1)
        if self._any_adds_to(rest, [good]):
            self._confirmed.add((taker, good))
            return True
        false_arcs = [good]
        if (
            taker not in self._asked_together
        ):  # a full agent turns down all of them for one question
            self._asked_together.add(taker)
            goods = sorted(self._network.forward.direct[taker] - {self._good_of.get(taker)})
            if len(goods) > 2 and not self._any_adds_to(rest, goods):
                false_arcs = goods
        for other in false_arcs:
            if taker == self.node:
                self._draw_replacing(other, self._bundle)
            else:
                self._draw(other, self._takers[other] - {taker})
        return False

    def trade(self, trades: Sequence[Trade]) -> None:
        for taker, gives, takes in sorted(trades, key=lambda trade: trade[0] == self.node):
            if taker != self.node and gives is not None and takes is not None:
                self._swap(gives, takes)
                continue
            if takes is not None:
                self._exchange({takes: 1})
            if gives is not None:
                self._exchange({gives: -1})

    def _exchange(self, copies: Mapping[int, int]) -> None:
        """Of copies that can be added, or are given up for nothing."""
        for good, change in copies.items():
            self._change_count(good, change)
            if change < 0:
                for freed in list(self._network.forward.direct[self._circuit_of[good]]):
                    self._draw_replacing(freed, None)
        self._close_unheld(copies)

    def _swap(self, gives: int, takes: int) -> None:
        old, new_takers = self._circuit_of[gives], set(self._takers[takes])
        self._change_count(gives, -1)
        self._change_count(takes, 1)
        new_takers.add(self._circuit_of[takes])
        closing = set() if self._bundle[gives] else {old}
        for good in list(self._network.forward.direct[old]):
            self._draw(good, (new_takers | self._takers[good]) - closing)
        self._close_unheld([gives])

    def _change_count(self, good: int, change: int) -> None:
        if change > 0 and good in self._circuit_of:
            # Copies of a good replace the same goods, and the new one has yet to replace any.
            circuit = self._circuit_of[good]
            for other in list(self._network.forward.direct[circuit]):
                self._draw(other, self._takers[other] - {circuit})
        super()._change_count(good, change)
        self._good_of[self._circuit_of[good]] = good
        self._confirmed.clear()
        self._asked_together.clear()

    def _guess_usable(self, goods: list[int]) -> None:
        """Halves the goods to find those worth nothing, until most of a part must be usable."""
        rank = self._ask(dict.fromkeys(goods, 1)) if goods else 0
        if rank and len(goods) > 4 * rank:
            self._guess_usable(goods[: len(goods) // 2])
            self._guess_usable(goods[len(goods) // 2 :])
        elif rank:
            for good in goods:
                self._draw_replacing(good, None)

    def _any_adds_to(self, independent: dict[int, int], goods: list[int]) -> bool:
        larger = dict(independent)
        for good in goods:
            add_to(larger, good, 1)
        return self._ask(larger) > sum(independent.values())

    def _ask(self, bundle: Mapping[int, int]) -> int:
        return self._rank(self._in_ids(bundle))

    def _in_ids(self, bundle: Mapping[int, int]) -> Bundle:
        goods = self._index.goods
        return {goods[good].id: copies for good, copies in bundle.items()}
