"""The exchange graph of an allocation (section 2.1 of the paper), in compressed form.

The paper's graph has a vertex for each copy, and an edge from g to g' when the holder of g could
swap it for g'. That is too large to keep. Here all the copies of a good share one node, and an edge
is split in two at a *taker*, which is a node that belongs to one agent. There are two sorts:

- The agent's own node takes the goods that the agent could add to its bundle, which the paper calls
  F_i(A_i). The agent could also swap any good that it holds for one of those.
- A *circuit* takes goods that fit only if the agent gives something up. It stands for the held
  goods that would make room, such as those under a quota that is full.

There is one exception. A valuation may have a `limit` on its number of goods, and at that limit F_i
is empty. The agent's own node keeps its arcs even then, since each is still a possible swap. The
solver just never starts a path there.

Arcs alternate between takers and goods:

    taker -> good    the agent could take a copy of the good, by adding it or by a swap
    good -> taker    the agent holds a copy, and could give it up for any good that the taker takes

For example, Ben wants logic. Ana holds the only copy of logic, and wants logic or robotics but not
both. If a copy of robotics is free, a path gains Ben a good and costs Ana nothing. Which of her
takers it passes depends on what keeps her from having both:

    ben -> logic -> ana -> robotics                 a `limit` of 1
    ben -> logic -> (ana's circuit) -> robotics     a quota of 1 on those two goods

A path may also end at an agent's own node, and then that agent gives up a good for nothing. After
the swaps along a *shortest* path, every bundle is still non-redundant (Lemma 2.3). A locked copy
has no arc to its holder, so no path moves it.

Nodes are ints. Agents and goods are numbered in order of arrival, which as a rule is the
tie order. Where it is not, `set_turn` says so.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import compress, filterfalse, islice
from operator import attrgetter, not_

_NOTHING: frozenset[int] = frozenset()
_PLACE_BITS = 32  # the low bits of a node's `order`, which hold a circuit's place in its agent
_SMALL_SET = 18  # a set of up to this many would be no smaller as a copy
_SAMPLE = 12  # nodes, from which the cost of a whole level is estimated
_NODE_COST = 4  # looking a node up takes about as long as following this many arcs


class Biclique:
    """An arc from each of `takers` to each of `goods`, stored as those two sets.

    When 10,000 agents want all of 1,000 goods, that is 11,000 entries and not ten million arcs.
    """

    __slots__ = ("goods", "takers")

    def __init__(self) -> None:
        self.goods: set[int] = set()
        self.takers: set[int] = set()


# For each biclique that a traversal has entered, the nodes on its far side that are not yet
# reached.
Unreached = dict[Biclique, set[int]]


class Adjacency:
    """The arcs of the network as seen in one direction, forward or backward.

    Its methods take a whole level of a search at once, so that the loops run inside Python's set
    operations, which are many times faster than a loop written here.
    """

    __slots__ = ("_sides", "barred", "bicliques", "direct")

    def __init__(self, near: str, far: str) -> None:
        """`near` and `far` name the sides of a biclique at which this direction enters and ends."""
        # For each node, its neighbours by arcs that are stored one by one.
        self.direct: list[set[int]] = []
        # For each node, the bicliques that it enters. A dict keeps them in order, where a set would
        # let a solve give other bundles in another process.
        self.bicliques: dict[int, dict[Biclique, None]] = {}
        # For each node, the exceptions: those on the far side of its bicliques that it has no arc
        # to.
        self.barred: dict[int, set[int]] = {}
        self._sides: Callable[[Biclique], tuple[set[int], set[int]]] = attrgetter(near, far)

    def expand(self, nodes: set[int], unreached: Unreached) -> set[int]:
        """Returns the neighbours of `nodes`.

        A traversal passes the same `unreached` to each call. What a biclique has given once is then
        left out, so the whole traversal pays for that biclique only once.
        """
        reached: set[int] = set().union(*map(self.direct.__getitem__, nodes))
        for biclique in self._bicliques_of(nodes) if self.bicliques else ():
            near, far = self._sides(biclique)
            if left := unreached.get(biclique, far):
                unreached[biclique] = self._barred_to_all(near & nodes, left)
                reached |= left - unreached[biclique]
        return reached

    def among(self, nodes: set[int], candidates: set[int]) -> set[int]:
        """Returns those of `candidates` that are neighbours of `nodes`."""
        if len(nodes) == 1:
            [node] = nodes
            found = self.direct[node] & candidates
        else:
            touching = filterfalse(candidates.isdisjoint, map(self.direct.__getitem__, nodes))
            found = set().union(*map(candidates.intersection, touching))
        for near, far in map(self._sides, self._bicliques_of(nodes)) if self.bicliques else ():
            if ends := far & candidates:
                found |= ends - self._barred_to_all(near & nodes, ends)
        return found

    def touching(self, nodes: set[int], targets: set[int]) -> Iterator[int]:
        """Yields those of `nodes` that have a neighbour among `targets`, some maybe twice."""
        is_apart = map(targets.isdisjoint, map(self.direct.__getitem__, nodes))
        yield from compress(nodes, map(not_, is_apart))
        for near, far in map(self._sides, self._bicliques_of(nodes)) if self.bicliques else ():
            if ends := far & targets:
                yield from (n for n in near & nodes if not ends <= self.barred.get(n, _NOTHING))

    def cost(self, nodes: set[int]) -> int:
        """Estimates how many arcs `expand` would follow, from a sample of the nodes."""
        sample = list(islice(nodes, _SAMPLE))
        direct = sum(map(len, map(self.direct.__getitem__, sample)))
        cost = (direct // len(sample) + _NODE_COST) * len(nodes)
        if self.bicliques:
            cost += sum(len(self._sides(biclique)[1]) for biclique in self._bicliques_of(sample))
        return cost

    def _bicliques_of(self, nodes: Iterable[int]) -> Iterable[Biclique]:
        found: set[Biclique] = set().union(*filter(None, map(self.bicliques.get, nodes)))
        return found

    def _barred_to_all(self, nodes: set[int], ends: set[int]) -> set[int]:
        """Returns those of `ends` that none of `nodes` reaches through their biclique."""
        for node in nodes:
            if not (ends := ends & self.barred.get(node, _NOTHING)):
                break
        return ends


class Network:
    """The exchange graph: its nodes, and each arc in both directions.

    It only stores arcs. Each agent's `AgentArcs` decides which there are, and draws them here.
    """

    def __init__(self) -> None:
        self.forward = Adjacency("takers", "goods")
        self.backward = Adjacency("goods", "takers")
        # For each circuit, its agent's own node. Every other node owns itself.
        self.owner: list[int] = []
        # For each node, the key by which a search chooses among equally short paths. A circuit's
        # number depends on the network's past, so its key is made of its agent and its place.
        self.order: list[int] = []
        # The circuits that have new arcs. The solver gives each a price or a distance label before
        # it next searches, and empties this list.
        self.opened: list[int] = []
        # The same circuits again, if there are scores, until each has been given a potential.
        self.new_takers: set[int] | None = None
        # Whether some arcs are only guesses, which `AgentArcs.confirm` may find to be false.
        self.has_guesses = False
        self._closed: list[int] = []  # circuits whose numbers can be used again

    def __len__(self) -> int:
        return len(self.owner)

    def add_node(self) -> int:
        """Returns a new node with no arcs, for a good or an agent."""
        node = len(self.owner)
        self.owner.append(node)
        self.order.append(node << _PLACE_BITS)
        self.forward.direct.append(set())
        self.backward.direct.append(set())
        return node

    def add_nodes(self, count: int) -> list[int]:
        """Returns many new nodes, far more quickly than `add_node` would."""
        nodes = list(range(len(self.owner), len(self.owner) + count))
        self.owner += nodes
        self.order += [node << _PLACE_BITS for node in nodes]
        self.forward.direct += [set() for _ in nodes]
        self.backward.direct += [set() for _ in nodes]
        return nodes

    def set_turn(self, agent: int, turn: int) -> None:
        """Sorts an agent's node by `turn` in place of its number, before it has any circuit."""
        self.order[agent] = turn << _PLACE_BITS

    def open_circuit(self, agent: int, held: Iterable[int], place: int = 0) -> int:
        """Returns a new circuit of `agent`, with an arc into it from each of the `held` goods.

        `place` orders the agent's circuits, which matters where several can take one good.
        """
        heads, tails, order = self.forward.direct, self.backward.direct, self.order
        if self._closed:
            circuit = self._closed.pop()
            self.owner[circuit], order[circuit] = agent, order[agent] + place + 1
        else:  # this does without calls, since a solve opens about a circuit for each agent
            circuit = len(order)
            self.owner.append(agent)
            order.append(order[agent] + place + 1)
            heads.append(set())
            tails.append(set())
        self.opened.append(circuit)
        if self.new_takers is not None:
            self.new_takers.add(circuit)
        for good in held:
            heads[good].add(circuit)
            tails[circuit].add(good)
        return circuit

    def mark_opened(self, circuit: int) -> None:
        """Takes note that a circuit has new arcs."""
        self.opened.append(circuit)
        if self.new_takers is not None:
            self.new_takers.add(circuit)

    def close_circuit(self, circuit: int) -> None:
        """Removes a circuit with all its arcs."""
        self.isolate(circuit)
        self._closed.append(circuit)

    def isolate(self, taker: int) -> None:
        """Removes every arc into or out of a taker."""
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

    def trim(self) -> None:
        """Frees the room that large sets of arcs gained as they grew, which is over half of it."""
        for direct in self.forward.direct, self.backward.direct:
            for node, arcs in enumerate(direct):  # one by one, so each can use the last one's room
                if len(arcs) > _SMALL_SET:
                    direct[node] = set(arcs)

    def wanting_directly(self, good: int) -> set[int]:
        """Returns the agents that keep a record of `good` itself: a direct arc to it, or a bar."""
        takers = self.backward.direct[good].union(self.backward.barred.get(good, ()))
        return set(map(self.owner.__getitem__, takers))

    def link(self, tail: int, head: int) -> None:
        """Draws the arc `tail -> head`."""
        self.forward.direct[tail].add(head)
        self.backward.direct[head].add(tail)

    def link_all(self, tail: int, heads: Collection[int]) -> None:
        """Draws an arc from `tail` to each of `heads`."""
        self.forward.direct[tail].update(heads)
        tails_of = self.backward.direct
        for head in heads:
            tails_of[head].add(tail)

    def unlink(self, tail: int, head: int) -> None:
        """Removes the arc `tail -> head`, which must be there."""
        self.forward.direct[tail].remove(head)
        self.backward.direct[head].remove(tail)

    def move_arcs(self, goods: set[int], old: int, new: int) -> None:
        """Moves the arcs to these goods from the taker `old` to the taker `new`."""
        heads, tails = self.forward.direct, self.backward.direct
        heads[old] -= goods
        heads[new] |= goods
        for good in goods:
            tails[good].remove(old)
            tails[good].add(new)

    def reverse(self, tail: int, head: int) -> None:
        """Replaces the arc `tail -> head` with `head -> tail`."""
        heads, tails = self.forward.direct, self.backward.direct
        heads[tail].remove(head)
        tails[head].remove(tail)
        heads[head].add(tail)
        tails[tail].add(head)

    def add_to_biclique(self, biclique: Biclique, good: int) -> None:
        """Gives every taker of the biclique an arc to `good`."""
        biclique.goods.add(good)
        self.backward.bicliques.setdefault(good, {})[biclique] = None

    def remove_from_bicliques(self, good: int) -> None:
        """Takes a good that is leaving out of every biclique, with the bars on it."""
        for biclique in self.backward.bicliques.pop(good, ()):
            biclique.goods.remove(good)
        for taker in self.backward.barred.pop(good, ()):
            self.forward.barred[taker].remove(good)

    def link_biclique(self, taker: int, biclique: Biclique, but: Iterable[int] = ()) -> None:
        """Gives `taker` an arc to every good of the biclique, except those in `but`."""
        biclique.takers.add(taker)
        self.forward.bicliques.setdefault(taker, {})[biclique] = None
        for good in but:
            self.bar(taker, good)

    def unlink_biclique(self, taker: int, biclique: Biclique, but: Iterable[int] = ()) -> None:
        """Undoes `link_biclique`. `but` has those of its goods that `taker` is barred from."""
        biclique.takers.remove(taker)
        del self.forward.bicliques[taker][biclique]
        for good in but:
            self.forward.barred[taker].remove(good)
            self.backward.barred[good].remove(taker)

    def bar(self, taker: int, good: int) -> None:
        """Leaves the one arc `taker -> good` out of the biclique that they are both in."""
        self.forward.barred.setdefault(taker, set()).add(good)
        self.backward.barred.setdefault(good, set()).add(taker)
