"""Distance labels, which lead each claim of the first solve to a free copy.

A breadth-first search for each claim would make a solve take about quadratic time. So, as in the
shortest-augmenting-path method for maximum flows, each node has a *label* that is a lower bound on
its distance to a free copy. Along an arc, a label never falls by more than 1. So a walk whose
labels fall by 1 at each step, down to a free copy, is a shortest path:

    ben (3) -> logic (2) -> ana (1) -> robotics (0)

Swapping along a shortest path shortens no distance, so the labels stay lower bounds. A node from
which the walk finds no way down has its label raised. Once there have been so many raises that
measuring would have cost no more, all the labels are measured afresh.
"""

from onegood._exchange.network import Biclique, Unreached
from onegood._exchange.search import Path
from onegood._solver.state import SolverState

_CUT_OFF = 1 << 60  # the label of a node that has no path to a free copy
_PASSED_A_FIND = 8


class DistanceLabels:
    """The label of each node, for the length of one solve."""

    def __init__(self, state: SolverState) -> None:
        self._network = state.network
        self._free_goods = state.free_goods
        self._label: list[int] = []  # empty until a path is first needed, which may be never

    def path_from(self, agent: int) -> Path | None:
        """Returns a shortest path from an agent's own node to a free copy, if there is one."""
        if not self._label:
            self._measure()
        elif self._network.opened:
            self._label_opened()
        path, label = [agent], self._label
        while label[agent] != _CUT_OFF:
            node = path[-1]
            if node in self._free_goods:
                return path
            if (nearer := self._nearer_neighbour(node)) is not None:
                path.append(nearer)
            elif self._raises_left:
                self._raise(node)
                if node != agent:
                    path.pop()
            else:
                self._measure()
                path, label = [agent], self._label
        return None

    def _label_opened(self) -> None:
        """Labels the circuits that swaps have opened or changed since the last path.

        A held good is at most 1 further away than its circuit. No swap has shortened the good's
        distance, so its label gives a lower bound for the circuit.
        """
        network, label = self._network, self._label
        label.extend([_CUT_OFF] * (len(network) - len(label)))
        for circuit in set(network.opened):
            farthest = 0 if (held := network.backward.direct[circuit]) else _CUT_OFF
            for good in held:  # as a rule one, for which `max` would be slower
                if label[good] > farthest:
                    farthest = label[good]
            if (new := _CUT_OFF if farthest == _CUT_OFF else max(1, farthest - 1)) != label[
                circuit
            ]:
                self._set(circuit, new)
        network.opened.clear()

    def _measure(self) -> None:
        """Sets every label to the exact distance, by one search backwards from the free copies."""
        network = self._network
        network.opened.clear()
        self._label = label = [_CUT_OFF] * len(network)
        self._levels: list[set[int]] = []  # the nodes that have each label
        # Each node's neighbours one level down, as they were last seen, and the earliest last.
        self._ways_down: dict[int, list[int]] = {}
        self._biclique_goods: dict[tuple[Biclique, int], list[int]] = {}  # by biclique and label
        self._raises_left = len(network) // 5 + 10
        level, seen = set(self._free_goods), set(self._free_goods)
        unreached: Unreached = {}
        while level:
            distance = len(self._levels)
            for node in level:
                label[node] = distance
            self._levels.append(level)
            level = network.backward.expand(level, unreached) - seen
            seen |= level
        for good in sorted(network.backward.bicliques, reverse=True):
            self._list_in_bicliques(good)

    def _nearer_neighbour(self, node: int) -> int | None:
        """Returns a node that `node` has an arc to and whose label is 1 less, if there is any."""
        label, forward = self._label, self._network.forward
        below = label[node] - 1
        if below < 0:
            return None
        direct = forward.direct[node]
        # Both kinds of list may be out of date, so each node is checked before it is used.
        ways_down = self._ways_down.get(node)
        while ways_down:
            nearer = ways_down[-1]
            if label[nearer] == below and (nearer in direct or self._shares_biclique(node, nearer)):
                return nearer
            ways_down.pop()
        if node in forward.bicliques and (goods := self._through_bicliques(node, below)):
            if len(goods) > 1:
                self._ways_down[node] = goods
            return goods[-1]
        if not (found := direct & self._levels[below]):
            return None
        ways_down = self._ways_down[node] = sorted(found, reverse=True)
        return ways_down[-1]

    def _through_bicliques(self, taker: int, level: int) -> list[int]:
        """Returns the first goods at `level` in the taker's bicliques, and the earliest last.

        An agent that holds many goods passes over them all to find the next. So the more it has
        passed, the more it finds for later, or its gains would take quadratic time.
        """
        label, forward = self._label, self._network.forward
        barred, passed = forward.barred.get(taker, ()), 0
        found: list[int] = []
        for biclique in forward.bicliques[taker]:
            goods = self._biclique_goods.get((biclique, level), [])
            while goods and label[goods[-1]] != level:
                goods.pop()
            passed += not goods
            for good in reversed(goods):
                if label[good] != level or good in barred:
                    passed += 1
                    continue
                found.append(good)
                if len(found) > passed // _PASSED_A_FIND:
                    return found[::-1]
        return found[::-1]

    def _shares_biclique(self, taker: int, good: int) -> bool:
        """Returns whether there is an arc from `taker` to `good` through a biclique."""
        network = self._network
        for biclique in network.backward.bicliques.get(good, ()):
            if taker in biclique.takers:
                return good not in network.forward.barred.get(taker, ())
        return False

    def _raise(self, node: int) -> None:
        """Raises the label of a node that has no neighbour one level down."""
        self._raises_left -= 1
        old = self._label[node]
        if len(self._levels[old]) > 1:
            self._set(node, old + 2)  # goods and takers alternate, so a label stays odd or even
            if self._network.backward.bicliques:
                self._list_in_bicliques(node)
            return
        # It was the last at its level. A path cannot skip a level, so all above it are cut off.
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

    def _list_in_bicliques(self, good: int) -> None:
        """Lists a good under its present label in each of its bicliques."""
        for biclique in self._network.backward.bicliques.get(good, ()):
            self._biclique_goods.setdefault((biclique, self._label[good]), []).append(good)
