"""The arcs of an agent with members, each of which takes one copy.

The agent's matching of members to copies is kept in the network itself, so that the solver's search
also finds the swaps between members. A member is *idle* if it has no copy.

- The agent's own node takes every good that some idle member wants.
- Each member with an unlocked copy is a circuit, which takes every good that the member wants.
- A member whose copy is locked has no arcs.

For example, in a village h1 wants east or west, and h2 wants only east. At first h1 has the one
copy of east, and h2 is idle. When west arrives, this path gains the village a good:

    village -> east -> (circuit of h1) -> west

So h1 takes west and passes east to h2.

The own node stands for many members. Where it is on a path, the earliest idle member that wants the
good receives it, and the latest member with an unlocked copy of the other good gives that up.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import chain, filterfalse
from typing import TypeVar

from onegood._base.goods import Selection, Selector
from onegood._base.holdings import Member
from onegood._base.scores import Score
from onegood._exchange.agent_arcs import AgentArcs, GoodValues, Held, Trade
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Biclique

K = TypeVar("K")


class MatchingArcs(AgentArcs):
    """Keeps which member has which good, and the arcs that follow from that.

    A member is known here by its place in the valuation. Every list of members is kept sorted, so
    that the earliest and the latest are at its ends.
    """

    def __init__(self, index: GoodsIndex, node: int, wants: Mapping[str, Selector]) -> None:
        self.node = node
        self.limit = len(wants)
        self._index = index
        self._network = network = index.network
        self._ids = list(wants)
        self._named_goods: list[tuple[int, ...]] = []  # by member, and only those that are here
        self._bicliques: dict[int, Biclique] = {}  # of the members that want by tags
        self._naming: dict[str, list[int]] = defaultdict(list)  # the members that name each id
        # The idle members that want each good or biclique. The own node has an arc to just these
        # keys, so a list that becomes empty is removed. A good's list may also have members that
        # have been served since, but its first is always idle.
        self._idle: dict[int | Biclique, list[int]] = {}
        self._good_of: dict[int, int] = {}  # by member, whether its copy is locked or not
        self._holders: dict[int, list[int]] = {}  # the members with an unlocked copy, by good
        self._circuit_of: dict[int, int] = {}  # of those members
        self._member_at: dict[int, int] = {}  # by circuit
        self._values: list[GoodValues] = []  # by member, if there are scores
        self._best_idle: dict[int, int] = {}  # by good, as far as it has been asked since a change
        naming = self._naming
        for member, selector in enumerate(wants.values()):
            names, pattern = (selector, None) if type(selector) is tuple else Selection.of(selector)
            if len(set(names)) < len(names):
                names = tuple(dict.fromkeys(names))
            self._named_goods.append(index.find(names))
            for name in names:
                naming[name].append(member)
            if pattern is not None:
                biclique = self._bicliques[member] = index.biclique(pattern)
                self._idle.setdefault(biclique, []).append(member)
                network.link_biclique(node, biclique)
        here = {index.node[name]: list(naming[name]) for name in naming if name in index.node}
        self._idle.update(here.items())
        network.link_all(node, here)

    @cached_property
    def _place(self) -> dict[str, int]:
        return {member: place for place, member in enumerate(self._ids)}

    def bundle(self) -> Mapping[int, int]:
        return Counter(self._good_of.values())

    def goods_by_member(self) -> Mapping[str, int]:
        return {self._ids[member]: self._good_of[member] for member in sorted(self._good_of)}

    def hold(self, copies: Held) -> None:
        for (good, member), count in copies.items():
            if count > 0:
                self._assign(self._place_of(member), good)
            else:
                self._release(self._place_of(member))

    def keep(self, copies: Held) -> Held:
        """Lets each member keep its copy if it still wants it, and gives the rest to idle members.

        No member is moved to make room. A copy that would need that is not kept, and the solver
        hands it out again by a path.
        """
        kept: Held = {}
        left = []
        for (good, name), count in copies.items():
            member = None if name is None else self._place.get(name)
            if member is not None and member not in self._good_of and self._wants(member, good):
                self._assign(member, good)
                kept[good, name] = 1
            else:
                left.append((good, count))
        for good, count in left:
            while count and (member := self._first_idle(good)) is not None:
                self._assign(member, good)
                kept[good, self._ids[member]] = 1
                count -= 1
        return kept

    def trade(self, trades: Sequence[Trade]) -> None:
        # All the members are chosen before any copy moves, so they are those that `members_in`
        # named.
        for (giver, receiver), (_, _, takes) in [
            (self._giver_and_receiver(trade), trade) for trade in trades
        ]:
            if giver is not None and giver == receiver and takes is not None:
                # The member swaps one good for another, and so keeps its circuit.
                self._give_up(giver)
                self._receive(giver, takes)
                continue
            if giver is not None:
                self._release(giver)
            if receiver is not None and takes is not None:
                self._assign(receiver, takes)

    def take(self, good: int) -> bool:
        member = self._first_idle(good) if self._values or self._bicliques else self._idle[good][0]
        assert member is not None  # the own node takes only what some idle member wants
        self._unmark_idle(member)
        self._open_circuit(member, good)
        return True

    def choose_members_by(self, values: Mapping[Member, GoodValues]) -> None:
        self._values = [values[member] for member in self._ids]
        self._best_idle.clear()

    def values_at(self, taker: int) -> tuple[GoodValues, GoodValues]:
        if taker == self.node:
            return _ByMember(self, taking=True), _ByMember(self, taking=False)
        values = self._values[self._member_at[taker]] if taker in self._member_at else {}
        return values, values

    def value_at_own_node(self, good: int, taking: bool) -> Score:
        """Returns what a good is worth to the member that would get it, or give it up."""
        member = self._first_idle(good) if taking else self._last_holder(good)
        assert member is not None
        return self._values[member][good]

    def members_in(self, trade: Trade) -> tuple[Member, Member]:
        (giver, receiver), ids = self._giver_and_receiver(trade), self._ids
        return None if giver is None else ids[giver], None if receiver is None else ids[receiver]

    def unlocked(self, good: int, member: Member) -> int:
        # A member has one copy at most, and has a circuit just when that copy is unlocked.
        return self._place_of(member) in self._circuit_of

    def lock(self, good: int, member: Member, copies: int) -> None:
        self._lock(self._place_of(member))

    def lock_all(self) -> None:
        for member in list(self._circuit_of):
            self._lock(member)

    def unlock(self, good: int, member: Member, copies: int) -> list[int]:
        place = self._place_of(member)
        is_first = good not in self._holders  # if not, the good has its arc to the own node already
        self._open_circuit(place, good)
        return [self._circuit_of[place], *[self.node] * is_first]

    def names(self) -> Collection[str]:
        return self._naming.keys()

    def forget(self, name: str) -> None:
        del self._naming[name]

    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        naming = self._naming.setdefault(self._index.goods[good].id, [])
        added = range(len(self._ids)) if None in wanted_by else map(self._place_of, wanted_by)
        self._best_idle.pop(good, None)
        naming[:] = sorted({*naming, *added})
        for member in naming:
            if good not in self._named_goods[member]:
                self._named_goods[member] += (good,)
            if member in self._circuit_of:
                self._network.link(self._circuit_of[member], good)
        if idle := [member for member in naming if member not in self._good_of]:
            self._idle[good] = idle
            self._network.link(self.node, good)
        return False

    def remove_good(self, good: int) -> None:
        self._best_idle.pop(good, None)
        for member in self._naming.get(self._index.goods[good].id, ()):
            if good in self._named_goods[member] and member in self._circuit_of:
                self._network.unlink(self._circuit_of[member], good)
            self._named_goods[member] = tuple(set(self._named_goods[member]) - {good})
        if self._idle.pop(good, None):
            self._network.unlink(self.node, good)

    def remove_all(self) -> None:
        self._network.isolate(self.node)
        for circuit in self._member_at:
            self._network.close_circuit(circuit)

    def _giver_and_receiver(self, trade: Trade) -> tuple[int | None, int | None]:
        """Returns the member that gives up a copy in `trade`, and the member that gets one."""
        taker, gives, takes = trade
        if taker != self.node:
            return self._member_at[taker], self._member_at[taker]
        giver = None if gives is None else self._last_holder(gives)
        return giver, None if takes is None else self._first_idle(takes)

    def _last_holder(self, good: int) -> int:
        """Returns the latest member with an unlocked copy, of those that value it least."""
        if not self._values:
            return self._holders[good][-1]
        return min(reversed(self._holders[good]), key=lambda member: self._values[member][good])

    def _first_idle(self, good: int) -> int | None:
        """Returns the earliest idle member that wants `good`, of those that value it most."""
        if self._values:
            if good not in self._best_idle:
                keys: list[int | Biclique] = [good, *self._network.backward.bicliques.get(good, ())]
                listed = chain.from_iterable(self._idle.get(key, ()) for key in keys)
                idle = sorted(filterfalse(self._good_of.__contains__, listed))
                if not idle:
                    return None
                self._best_idle[good] = max(idle, key=lambda member: self._values[member][good])
            return self._best_idle[good]
        if not self._bicliques:
            return self._idle[good][0] if good in self._idle else None
        wanted: list[int | Biclique] = [good, *self._network.backward.bicliques.get(good, ())]
        return min((self._idle[key][0] for key in wanted if key in self._idle), default=None)

    def _assign(self, member: int, good: int) -> None:
        """Gives an idle member an unlocked copy of `good`."""
        self._unmark_idle(member)
        self._open_circuit(member, good)

    def _release(self, member: int) -> None:
        """Takes a member's unlocked copy away, which leaves it idle."""
        self._give_up(member)
        self._close_circuit(member)
        self._mark_idle(member)

    def _lock(self, member: int) -> None:
        """Removes all of a member's arcs. It keeps its copy, and so does not become idle."""
        good = self._good_of[member]
        self._give_up(member)
        self._close_circuit(member)
        self._good_of[member] = good

    def _receive(self, member: int, good: int) -> None:
        """Gives a copy to a member that has a circuit, and draws the arcs from the good."""
        self._good_of[member] = good
        self._network.link(good, self._circuit_of[member])
        if _insert(self._holders, good, member):
            self._network.link(good, self.node)

    def _give_up(self, member: int) -> None:
        """Takes a member's copy away with the arcs from it, and leaves its circuit open."""
        good = self._good_of.pop(member)
        self._network.unlink(good, self._circuit_of[member])
        if _remove(self._holders, good, member):
            self._network.unlink(good, self.node)

    def _open_circuit(self, member: int, good: int) -> None:
        """Gives a member a copy and a circuit, which has an arc to each good that it wants."""
        network = self._network
        circuit = self._circuit_of[member] = network.open_circuit(self.node, (good,), member)
        self._member_at[circuit] = member
        self._good_of[member] = good
        if _insert(self._holders, good, member):
            network.link(good, self.node)
        network.link_all(circuit, self._named_goods[member])
        if member in self._bicliques:
            self._network.link_biclique(circuit, self._bicliques[member])

    def _close_circuit(self, member: int) -> None:
        circuit = self._circuit_of.pop(member)
        del self._member_at[circuit]
        self._network.close_circuit(circuit)

    def _mark_idle(self, member: int) -> None:
        """Lists a member as idle, so that the own node takes all that it wants."""
        self._forget_best_idle(member)
        for good in self._named_goods[member]:
            if _insert(self._idle, good, member):
                self._network.link(self.node, good)
        if (biclique := self._bicliques.get(member)) and _insert(self._idle, biclique, member):
            self._network.link_biclique(self.node, biclique)

    def _unmark_idle(self, member: int) -> None:
        """Undoes `_mark_idle`. The own node keeps its arcs to what other idle members want."""
        idle, good_of = self._idle, self._good_of
        if self._best_idle:
            self._forget_best_idle(member)
        for good in self._named_goods[member]:
            if (members := idle[good])[0] == member:
                del members[0]
                while members and members[0] in good_of:
                    del members[0]
                if not members:
                    del idle[good]
                    self._network.unlink(self.node, good)
        if member in self._bicliques and _remove(idle, self._bicliques[member], member):
            self._network.unlink_biclique(self.node, self._bicliques[member])

    def _forget_best_idle(self, member: int) -> None:
        if member in self._bicliques:
            self._best_idle.clear()
        for good in self._named_goods[member] if self._best_idle else ():
            self._best_idle.pop(good, None)

    def _wants(self, member: int, good: int) -> bool:
        biclique = self._bicliques.get(member)
        return good in self._named_goods[member] or (
            biclique is not None and good in biclique.goods
        )

    def _place_of(self, member: Member) -> int:
        assert member is not None
        return self._place[member]


class _ByMember(dict[int, Score]):
    """The values at an agent's own node, which change with its members' goods. It keeps none."""

    def __init__(self, arcs: MatchingArcs, taking: bool) -> None:
        self._arcs = arcs
        self._taking = taking

    def __missing__(self, good: int) -> Score:
        return self._arcs.value_at_own_node(good, self._taking)


def _insert(lists: dict[K, list[int]], key: K, member: int) -> bool:
    """Puts `member` in the sorted list at `key` if need be, and returns whether the list is new."""
    if (members := lists.get(key)) is None:
        lists[key] = [member]
        return True
    if member > members[-1]:
        members.append(member)
    elif members[place := bisect_left(members, member)] != member:
        members.insert(place, member)
    return False


def _remove(lists: dict[K, list[int]], key: K, member: int) -> bool:
    """Takes `member` out of the sorted list at `key`, and returns whether that list is now gone."""
    members = lists[key]
    del members[bisect_left(members, member)]
    if not members:
        del lists[key]
    return not members
