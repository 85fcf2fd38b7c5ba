"""Arcs for a valuation that is known only by its rank function, which is asked as seldom as can be.

To draw the true arcs would take a question for every pair of a held good and another good, after
each change of the bundle. Few of those arcs are ever used. So every arc that *may* be real is drawn
as a guess, and `confirm` asks about one only when a path would use it. If it is false, it is
removed and the solver searches again.

For example, Ana can use any one of a, b and c, and holds a. Her own node still has arcs to all
three, as it had when she held nothing. Now a path would use

    ana -> b

so `confirm` asks for the rank of {a, b}. It is 1, so the arc is false. A second question, about one
more copy of all three goods at once, shows that she can add none of them. Each might still replace
a, so the arcs become these guesses, about which nothing is asked until a path needs them:

    a -> (circuit of a) -> a, b, c

The invariant is that every real swap has arcs: from the held good's circuit, or else from the
agent's own node, which stands for a swap with any held good. So a shortest path whose arcs all
prove real is a shortest path of the real graph.

A swap adds new guesses, but each is a short cut for two old arcs through the swapped goods. So
guesses obey the solver's prices and distance labels just as real arcs do.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from onegood._base.holdings import Bundle, Member, add_to
from onegood._exchange.agent_arcs import Trade
from onegood._exchange.circuits import CircuitArcs
from onegood._exchange.goods_index import GoodsIndex


class GuessedArcs(CircuitArcs):
    """Draws every arc that may be real, and removes those that `rank` shows to be false."""

    def __init__(
        self,
        index: GoodsIndex,
        node: int,
        rank: Callable[[Bundle], int],
        usable: Iterable[str] | None = None,
    ) -> None:
        """Guesses that every good that is worth anything can be added.

        `usable` has the ids of all such goods, if the caller knows them. If not, `rank` is asked,
        and the agent is told of every good that arrives.
        """
        super().__init__(index, node)
        self._rank = rank
        self._names = frozenset(usable or ())
        # The goods whose first arcs are drawn. Further copies of them must not reset those arcs.
        self._seen = set(index.goods) if usable is None else set(index.find(self._names))
        self._good_of: dict[int, int] = {}  # by circuit
        # The arcs that proved real, and the takers whose goods were asked about all at once. Both
        # are forgotten whenever the bundle changes.
        self._confirmed: set[tuple[int, int]] = set()
        self._asked_together: set[int] = set()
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
        # The arc is real if the good can be added to what is left after the taker's good has gone.
        rest = dict(self._bundle)
        if taker != self.node:
            add_to(rest, self._good_of[taker], -1)
        if self._any_adds_to(rest, [good]):
            self._confirmed.add((taker, good))
            return True
        false_arcs = [good]
        # Often the agent is full, and then one question removes all the taker's arcs. A circuit's
        # own good is left out of it, since that can always replace itself.
        if taker not in self._asked_together:
            self._asked_together.add(taker)
            goods = sorted(self._network.forward.direct[taker] - {self._good_of.get(taker)})
            if len(goods) > 2 and not self._any_adds_to(rest, goods):
                false_arcs = goods
        for other in false_arcs:
            if taker == self.node:
                # It cannot be added, but it may yet replace any held good.
                self._draw_replacing(other, self._bundle)
            else:
                self._draw(other, self._takers[other] - {taker})
        return False

    def trade(self, trades: Sequence[Trade]) -> None:
        # Swaps at circuits go first. They do not change which goods can be added, whereas a trade
        # at the own node may remove the circuits' arcs that `_swap` goes by.
        for taker, gives, takes in sorted(trades, key=lambda trade: trade[0] == self.node):
            if taker != self.node and gives is not None and takes is not None:
                self._swap(gives, takes)
                continue
            if takes is not None:
                self._exchange({takes: 1})
            if gives is not None:
                self._exchange({gives: -1})

    def _exchange(self, copies: Mapping[int, int]) -> None:
        """Adds copies that are known to fit, or gives copies up for nothing.

        Adding a copy makes no new swap possible that has no arc yet. After a copy is given up, any
        good that might have replaced it may fit, so the own node takes those.
        """
        for good, change in copies.items():
            self._change_count(good, change)
            if change < 0:
                for freed in list(self._network.forward.direct[self._circuit_of[good]]):
                    self._draw_replacing(freed, None)
        self._close_unheld(copies)

    def _swap(self, gives: int, takes: int) -> None:
        """Replaces a copy of `gives` with one of `takes`, and guesses the swaps that this allows.

        Only the goods that might have replaced `gives` are affected. By the circuit elimination
        axiom, each can now replace at most what it could before, what `takes` could, and `takes`
        itself.
        """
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
            # No good could replace the copy that is being added. Copies are alike, so none can
            # replace the copies that are already held either, and those guesses were false.
            circuit = self._circuit_of[good]
            for other in list(self._network.forward.direct[circuit]):
                self._draw(other, self._takers[other] - {circuit})
        super()._change_count(good, change)
        self._good_of[self._circuit_of[good]] = good
        self._confirmed.clear()
        self._asked_together.clear()

    def _guess_usable(self, goods: list[int]) -> None:
        """Gives the own node an arc to each of `goods`, except in parts that are worth nothing.

        It halves the list until a part has rank 0, or until its rank shows that at least a quarter
        of it is usable. Further questions about such a part would remove few arcs.
        """
        rank = self._ask(dict.fromkeys(goods, 1)) if goods else 0
        if rank and len(goods) > 4 * rank:
            self._guess_usable(goods[: len(goods) // 2])
            self._guess_usable(goods[len(goods) // 2 :])
        elif rank:
            for good in goods:
                self._draw_replacing(good, None)

    def _any_adds_to(self, independent: dict[int, int], goods: list[int]) -> bool:
        """Returns whether a copy of any of `goods` would add to a non-redundant bundle.

        One question is enough, since copies that add nothing one by one add nothing together.
        """
        larger = dict(independent)
        for good in goods:
            add_to(larger, good, 1)
        return self._ask(larger) > sum(independent.values())

    def _ask(self, bundle: Mapping[int, int]) -> int:
        return self._rank(self._in_ids(bundle))

    def _in_ids(self, bundle: Mapping[int, int]) -> Bundle:
        goods = self._index.goods
        return {goods[good].id: copies for good, copies in bundle.items()}
