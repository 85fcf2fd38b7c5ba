"""The exchange graph of an allocation, in compressed form.

Nodes are ints. A node is a good, or a *taker* that belongs to one agent: the agent's own node, or a
circuit (goods it holds, any of which it could give up to make room for others). Arcs alternate:

    taker -> good    the agent could use one more copy of the good
    good -> taker    the agent holds a copy, and could give it up for any good that the taker takes

So a path from an agent's own node to a free copy is a chain of swaps that gains that agent 1, and
its length counts the copies moved. Swapping along a *shortest* path keeps every bundle independent
(Lemma 2.3 of the paper). A path that ends at an agent's own node costs that agent 1. Copies are
never nodes, and a locked copy gives no arc.

Agents' nodes and goods are numbered in order of arrival, so their numbers are the tie order.
"""

from collections.abc import Callable, Iterable
from itertools import filterfalse, islice
from operator import attrgetter

_NOTHING: frozenset[int] = frozenset()
_PLACE_BITS = 32
_SAMPLE = 12
_NODE_COST = 4  # of finding its arcs in memory, in arcs followed


class Biclique:
    """Arcs from each of `takers` to each of `goods`, stored as a sum and not as a product."""

    __slots__ = ("goods", "takers")

    def __init__(self) -> None:
        self.goods: set[int] = set()
        self.takers: set[int] = set()


# For each shelf that a traversal has met, the far ends that it has yet to reach.
Unreached = dict[Biclique, set[int]]


class Adjacency:
    """The graph, seen in one direction. Loops over whole levels are left to set operations."""

    __slots__ = ("_sides", "barred", "bicliques", "direct")

    def __init__(self, near: str, far: str) -> None:
        self.direct: list[set[int]] = []
        self.bicliques: dict[
            int, dict[Biclique, None]
        ] = {}  # in order, for a batch to be repeatable
        self.barred: dict[int, set[int]] = {}  # node -> far ends that its shelves do not lead to
        self._sides: Callable[[Biclique], tuple[set[int], set[int]]] = attrgetter(near, far)

    def expand(self, nodes: set[int], unreached: Unreached) -> set[int]:
        """The nodes one arc on. A traversal passes one `unreached`, to pay for each shelf once."""
        reached: set[int] = set().union(*map(self.direct.__getitem__, nodes))
        for biclique in self._bicliques_of(nodes):
            near, far = self._sides(biclique)
            if left := unreached.get(biclique, far):
                unreached[biclique] = self._barred_to_all(near & nodes, left)
                reached |= left - unreached[biclique]
        return reached

    def among(self, nodes: set[int], candidates: set[int]) -> set[int]:
        """The `candidates` that are one arc on from `nodes`."""
        touching = filterfalse(candidates.isdisjoint, map(self.direct.__getitem__, nodes))
        found: set[int] = set().union(*map(candidates.intersection, touching))
        for near, far in map(self._sides, self._bicliques_of(nodes)):
            if ends := far & candidates:
                found |= ends - self._barred_to_all(near & nodes, ends)
        return found

    def cost(self, nodes: set[int]) -> int:
        """About how many arcs `expand` would follow, going by a few of the nodes."""
        sample = set(islice(nodes, _SAMPLE)) if len(nodes) > _SAMPLE else nodes
        shelved = sum(len(self._sides(biclique)[1]) for biclique in self._bicliques_of(sample))
        direct = sum(map(len, map(self.direct.__getitem__, sample))) + _NODE_COST * len(sample)
        return direct * len(nodes) // len(sample) + shelved

    def _bicliques_of(self, nodes: set[int]) -> Iterable[Biclique]:
        if not self.bicliques:
            return ()
        return set[Biclique]().union(*filter(None, map(self.bicliques.get, nodes)))

    def _barred_to_all(self, nodes: set[int], ends: set[int]) -> set[int]:
        for node in nodes:
            if not (ends := ends & self.barred.get(node, _NOTHING)):
                break
        return ends


class Network:
    """The nodes, and their arcs both ways."""

    def __init__(self) -> None:
        self.forward = Adjacency("takers", "goods")
        self.backward = Adjacency("goods", "takers")
        self.owner: list[int] = []  # a taker's agent; a good's is itself
        self.order: list[int] = []  # by owner, and then by a circuit's place within its agent
        self.opened: list[int] = []  # circuits with new arcs, until they get a price or a label
        self.has_guesses = False  # arcs that may prove false: see `AgentArcs.confirm`
        self._closed: list[int] = []

    def __len__(self) -> int:
        return len(self.owner)

    def add_node(self) -> int:
        node = len(self.owner)
        self.owner.append(node)
        self.order.append(node << _PLACE_BITS)
        self.forward.direct.append(set())
        self.backward.direct.append(set())
        return node

    def open_circuit(self, agent: int, held: Iterable[int], place: int = 0) -> int:
        """`place` orders an agent's circuits, where several of them can take one good."""
        circuit = self._closed.pop() if self._closed else self.add_node()
        self.owner[circuit] = agent
        self.order[circuit] = (agent << _PLACE_BITS) + place + 1
        self.opened.append(circuit)
        for good in held:
            self.link(good, circuit)
        return circuit

    def close_circuit(self, circuit: int) -> None:
        self.isolate(circuit)
        self._closed.append(circuit)

    def isolate(self, taker: int) -> None:
        """Removes all of a taker's arcs."""
        forward, backward = self.forward, self.backward
        for good in backward.direct[taker]:
            forward.direct[good].remove(taker)
        for good in forward.direct[taker]:
            backward.direct[good].remove(taker)
        forward.direct[taker], backward.direct[taker] = set(), set()
        for biclique in forward.bicliques.pop(taker, ()):
            biclique.takers.remove(taker)
        for good in forward.barred.pop(taker, ()):
            backward.barred[good].remove(taker)

    def wanting_directly(self, good: int) -> set[int]:
        """The agents that have an arc to `good`, or a bar on it, apart from any shelf."""
        takers = self.backward.direct[good].union(self.backward.barred.get(good, ()))
        return set(map(self.owner.__getitem__, takers))

    def link(self, tail: int, head: int) -> None:
        self.forward.direct[tail].add(head)
        self.backward.direct[head].add(tail)

    def link_all(self, tail: int, heads: set[int]) -> None:
        self.forward.direct[tail] |= heads
        tails_of = self.backward.direct
        for head in heads:
            tails_of[head].add(tail)

    def unlink(self, tail: int, head: int) -> None:
        self.forward.direct[tail].remove(head)
        self.backward.direct[head].remove(tail)

    def hand_over(self, goods: set[int], old: int, new: int) -> None:
        """Moves the arcs to these goods from one taker to another."""
        self.forward.direct[old] -= goods
        self.forward.direct[new] |= goods
        for takers in map(self.backward.direct.__getitem__, goods):
            takers.remove(old)
            takers.add(new)

    def reverse(self, tail: int, head: int) -> None:
        heads, tails = self.forward.direct, self.backward.direct
        heads[tail].remove(head)
        tails[head].remove(tail)
        heads[head].add(tail)
        tails[tail].add(head)

    def add_to_biclique(self, biclique: Biclique, good: int) -> None:
        biclique.goods.add(good)
        self.backward.bicliques.setdefault(good, {})[biclique] = None

    def remove_from_bicliques(self, good: int) -> None:
        for biclique in self.backward.bicliques.pop(good, ()):
            biclique.goods.remove(good)
        for taker in self.backward.barred.pop(good, ()):
            self.forward.barred[taker].remove(good)

    def link_biclique(self, taker: int, biclique: Biclique, but: Iterable[int] = ()) -> None:
        biclique.takers.add(taker)
        self.forward.bicliques.setdefault(taker, {})[biclique] = None
        for good in but:
            self.bar(taker, good)

    def unlink_biclique(self, taker: int, biclique: Biclique, but: Iterable[int] = ()) -> None:
        biclique.takers.remove(taker)
        del self.forward.bicliques[taker][biclique]
        for good in but:
            self.forward.barred[taker].remove(good)
            self.backward.barred[good].remove(taker)

    def bar(self, taker: int, good: int) -> None:
        """Takes the arc from `taker` to `good` out of the shelf that they share."""
        self.forward.barred.setdefault(taker, set()).add(good)
        self.backward.barred.setdefault(good, set()).add(taker)
