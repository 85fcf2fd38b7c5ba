"""Distance labels, which lead a batch's claims to the free copies.

A label is a lower bound on a node's distance to a free copy. No arc descends by more than 1, so a
path that descends at each step is a shortest one. Labels are raised where a walk gets stuck, and
measured afresh once that has cost as much as measuring.
"""

from onegood._exchange.network import Biclique, Unreached
from onegood._exchange.search import Path
from onegood._solver.state import SolverState

_CUT_OFF = 1 << 60


class Labels:
    def __init__(self, state: SolverState) -> None:
        self._network = state.network
        self._free = state.free_goods
        self._label: list[int] = []  # first measured when a path is first needed

    def path_from(self, agent: int) -> Path | None:
        if not self._label:
            self._measure()
        elif self._network.opened:
            self._label_opened()
        path = [agent]
        while self._label[agent] != _CUT_OFF:
            node = path[-1]
            if node in self._free:
                return path
            step = self._descend(node)
            if step is not None:
                path.append(step)
            elif self._raises_left:
                self._raise(node)
                path = path[:-1] or path
            else:
                self._measure()
                path = [agent]
        return None

    def _label_opened(self) -> None:
        """Swapping along a shortest path shortens no distance, so the held goods give a bound."""
        network, label = self._network, self._label
        label.extend([_CUT_OFF] * (len(network) - len(label)))
        for circuit in set(network.opened):
            held = network.backward.direct[circuit]
            farthest = max(map(label.__getitem__, held), default=_CUT_OFF)
            self._set(circuit, farthest if farthest == _CUT_OFF else max(1, farthest - 1))
        network.opened.clear()

    def _measure(self) -> None:
        network = self._network
        network.opened.clear()
        self._label = [_CUT_OFF] * len(network)
        self._levels: list[set[int]] = []
        self._options: dict[int, list[int]] = {}  # a node's ways down, as last seen
        self._shelved: dict[tuple[Biclique, int], list[int]] = {}  # a shelf's goods, by label
        self._raises_left = len(network) // 5 + 10
        level, seen = set(self._free), set(self._free)
        unreached: Unreached = {}
        while level:
            for node in level:
                self._label[node] = len(self._levels)
            self._levels.append(level)
            level = network.backward.expand(level, unreached) - seen
            seen |= level
        for good in sorted(network.backward.bicliques, reverse=True):
            self._shelve(good)

    def _descend(self, node: int) -> int | None:
        """A neighbour that is one step nearer, if there is any."""
        label, forward = self._label, self._network.forward
        below = label[node] - 1
        if below < 0:
            return None
        direct = forward.direct[node]
        options = self._options.get(node)
        while options:
            if label[options[-1]] == below and options[-1] in direct:
                return options[-1]
            options.pop()
        for biclique in forward.bicliques.get(node, ()):
            goods = self._shelved.get((biclique, below), [])
            while goods and label[goods[-1]] != below:
                goods.pop()
            barred = forward.barred.get(node, ())
            for good in reversed(goods):
                if label[good] == below and good not in barred:
                    return good
        options = self._options[node] = sorted(direct & self._levels[below], reverse=True)
        return options[-1] if options else None

    def _raise(self, node: int) -> None:
        self._raises_left -= 1
        old = self._label[node]
        if len(self._levels[old]) > 1:
            self._set(node, old + 2)  # goods and takers alternate, so labels keep their parity
            self._shelve(node)
            return
        # Every path down would cross the level that this empties: all above it are cut off.
        for level in self._levels[old:]:
            for stranded in level:
                self._label[stranded] = _CUT_OFF
        del self._levels[old:]

    def _set(self, node: int, new: int) -> None:
        if (old := self._label[node]) != _CUT_OFF:
            self._levels[old].remove(node)
        self._label[node] = new
        if new != _CUT_OFF:
            while len(self._levels) <= new:
                self._levels.append(set())
            self._levels[new].add(node)

    def _shelve(self, good: int) -> None:
        for biclique in self._network.backward.bicliques.get(good, ()):
            self._shelved.setdefault((biclique, self._label[good]), []).append(good)
