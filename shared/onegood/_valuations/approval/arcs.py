"""The arcs of an agent with an approval valuation.

A group is *full* when the agent holds as many copies in it as its limit allows. A wanted good can
be added if none of its groups is full. Otherwise it can replace any held good in the *tightest* of
its full groups, the one with the lowest limit. Groups nest, so that makes room in all of them. Each
good therefore needs only one taker:

- the agent's own node, if none of the good's groups is full;
- or else the circuit of its tightest full group, which has an arc from each held good in the group;
- or none, if the agent has all that `per_good` or its need allows, or a quota of 0 forbids it.

For example, Ana wants logic and algebra on Monday, and poetry on Tuesday. She takes one course a
day, and one copy of each. Her arcs to goods change like this:

    holding nothing    ana -> logic, algebra, poetry
    holding logic      ana -> poetry       logic -> (circuit for Monday) -> algebra

Only a group that fills up or gets room again moves other goods to a new taker, so most changes of
the bundle redraw very few arcs.

The overall `limit` needs no circuit. An agent at its limit has no claim, so no path starts at its
own node. A path can still pass through that node, which swaps one good for another.

A good that is wanted by id has a direct arc. Goods that are wanted by tags are reached through the
bicliques of `patterns`, until the agent holds one or a quota names it, and it gets a direct arc
too.

Which taker a good has is recorded only in the network, since there may be a million agents.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from typing import Any

from onegood._base.goods import Good, Selection
from onegood._base.holdings import Member
from onegood._base.numbers import LARGEST_COUNT
from onegood._exchange.agent_arcs import CountingArcs, NestedLimits, Trade
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Biclique
from onegood._valuations.approval.nesting import NO_SLACK, Slack, find_slack
from onegood._valuations.approval.patterns import PatternBicliques
from onegood._valuations.approval.quotas import Group, Groups, Quotas

_FEW_NAMES = 32  # so many ids are searched about as quickly in a tuple, which takes far less room
_NEVER_FILLED: dict[Any, Any] = {}  # shared by all the agents that have no use for some map


class ApprovalArcs(CountingArcs):
    """Keeps each wanted good linked to the one taker that the agent's full groups decide."""

    # There is one of these for each agent, so slots save much memory.
    __slots__ = (
        "_added",
        "_biclique_takers",
        "_circuits",
        "_held_in",
        "_index",
        "_named",
        "_needs",
        "_pattern",
        "_per_good",
        "_quotas",
        "_slack",
        "is_found_by_arcs",
        "may_refuse_goods",
    )

    def __init__(
        self,
        index: GoodsIndex,
        node: int,
        wants: Selection,
        quotas: Quotas,
        limit: int | None,
        per_good: int | None,
        needs: Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(index.network, node, 0 if per_good == 0 else limit)
        self._index = index
        self._named: tuple[str, ...] | set[str] = wants.ids
        self._added: list[str] | None = None  # ids that are yet to be put among those
        self._per_good = per_good
        self._needs = needs  # by id. These goods are among those that `wants` names
        self._quotas = quotas
        self._slack = NO_SLACK
        self.may_refuse_goods = quotas.may_cross
        self.is_found_by_arcs = wants.pattern is None and not (
            needs or per_good == 0 or quotas.may_forbid
        )
        # How many copies are held in each group, and the circuits of full groups, each of which is
        # opened when it is first needed.
        self._held_in: dict[Group, int] = {} if quotas.shapes else _NEVER_FILLED
        self._circuits: dict[Group, int] = {} if quotas.shapes else _NEVER_FILLED
        # For each biclique, its taker and the goods that are barred in it because they have direct
        # arcs. A biclique that the own node takes whole, as most are, has no entry.
        self._biclique_takers: dict[Biclique, tuple[int | None, set[int]]] = _NEVER_FILLED
        self._pattern: PatternBicliques | None = None

        named = index.find(wants.ids)
        if wants.pattern is not None:
            self._biclique_takers = {}
            self._pattern = PatternBicliques.shared(index, wants.pattern, quotas)
            self._pattern.agents[self] = None
            for biclique, groups in self._pattern.groups_of.items():
                self.redraw_biclique(biclique, groups)
            # A good that a quota names by id is in a group that its biclique does not know of.
            named += tuple(filter(self._is_in_biclique, index.find(quotas.named)))
        self._draw_direct_arcs(named)
        if quotas.may_cross:
            self._set_slack(self._find_slack(None))

    def names(self) -> Collection[str]:
        return {*self._all_named(), *(self._quotas.named if self._pattern else ())}

    def take(self, good: int) -> bool:
        """Adds a copy of a good that the own node takes, as `trade` would but more quickly.

        This is by far the commonest step of a solve. None of the good's groups was full, so no
        circuit has an arc from it yet, and no group can get room again.
        """
        node, bundle = self.node, self._bundle
        if self._pattern and good not in bundle:
            self._draw_direct_arcs({good})
        held = bundle[good] = bundle.get(good, 0) + 1
        if held == self._per_good or (self._needs and held == self._need(good)):
            self._network.reverse(node, good)
        else:
            self._network.link(good, node)
        if groups := self._quotas.groups_of.get(good):
            held_in = self._held_in
            for group in groups:
                held_in[group] = held_in.get(group, 0) + 1
            # The tightest group goes first, so it gets the goods that it shares with a looser one.
            for group in groups:
                if held_in[group] == group.limit:
                    self._redraw_filled_group(group)
        return True

    def hold_first(self, bundle: Mapping[int, int]) -> None:
        if not self.is_found_by_arcs:
            super().hold_first(bundle)
            return
        # As in `take`, no group was full. So goods only move from the own node to new circuits.
        node, network, held_in = self.node, self._network, self._held_in
        self._bundle.update(bundle)
        for good, copies in bundle.items():
            if copies == self._per_good:
                network.reverse(node, good)
            else:
                network.link(good, node)
            for group in self._quotas.groups_of.get(good, ()):
                held_in[group] = held_in.get(group, 0) + copies
        for group in sorted(held_in) if self._quotas.may_cross else held_in:
            if held_in[group] == group.limit:
                self._redraw_filled_group(group)

    def limits_on(self, goods: Set[int]) -> NestedLimits:
        if len(goods) < len(named := self._all_named()):
            wanted = {good for good in goods if self._names(self._index.goods[good].id)}
        else:
            wanted = set(self._index.find(named)) & goods
        if self._pattern:
            wanted |= self._pattern.biclique_of.keys() & goods
            self._quotas.record_groups(wanted, self._index)
        bundle, limits = self._bundle, NestedLimits([], {})
        rooms, place_of = limits.rooms, dict[Group, int]()
        if self.limit is not None:
            rooms.append(self.limit - sum(bundle.values()))
        for good in sorted(wanted):
            places = limits.of_good[good] = [] if self.limit is None else [0]
            for group in self._quotas.groups_of.get(good, ()):
                if group.limit == 0 or group not in self._slack.groups:
                    if group not in place_of:
                        place_of[group] = len(rooms)
                        rooms.append(group.limit - self._held_in.get(group, 0))
                    places.append(place_of[group])
            if (most := self._most_of(good)) is not None:
                places.append(len(rooms))
                rooms.append(most - bundle.get(good, 0))
        return limits

    def most_repeats(self, trades: Sequence[Trade]) -> int:
        (_, gives, takes), *others = trades
        if others or gives is None or takes is None or (copies := self.unlocked(gives, None)) == 1:
            return 1
        rooms, limits_of = self.limits_on({gives, takes})
        return min([copies, *(rooms[n] for n in limits_of[takes] if n not in limits_of[gives])])

    def check(self, good: Good, named: bool) -> None:
        if named or self._wants(good):
            self._find_slack(good)

    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        arrived, quotas = self._index.goods[good], self._quotas
        if not wanted_by:
            if not self._wants(arrived):
                return False
        elif self._added:
            self._added.append(arrived.id)
        else:
            self._added = [arrived.id]
        if self.is_found_by_arcs and not quotas.may_cross:  # as for nearly every agent
            if quotas.shapes and good not in quotas.groups_of:
                quotas.record_groups({good}, self._index)
            taker = self.node
            for group in quotas.groups_of.get(good, ()):
                if self._held_in.get(group) == group.limit:
                    taker = self._circuit_of(group)
                    break
            self._network.link(taker, good)
            return False
        # A new good, or more copies, may change which of the quotas' groups are slack, and so are
        # ignored. `nesting` explains that.
        redrawn = quotas.may_cross and self._set_slack(self._find_slack(arrived))
        # A good that matches the pattern already has its arc through a biclique.
        if (
            not self._is_in_biclique(good)
            or arrived.id in quotas.named
            or arrived.id in (self._needs or ())
        ):
            self._draw_direct_arcs({good})
        return redrawn

    def remove_good(self, good: int) -> None:
        if (taker := self._taker_of(good)) is not None:
            self._network.unlink(taker, good)
        if (
            self._pattern
            and (biclique := self._pattern.biclique_of.get(good)) in self._biclique_takers
        ):
            self._biclique_takers[biclique][1].discard(good)

    def remove_all(self) -> None:
        self._network.isolate(self.node)
        for circuit in self._circuits.values():
            self._network.close_circuit(circuit)
        if self._pattern:
            del self._pattern.agents[self]
            self._pattern.told_of_every_match.pop(self, None)

    def redraw_biclique(self, biclique: Biclique, groups: Groups) -> None:
        """Links a biclique, whose goods are in these `groups`, to the taker that it should have."""
        old, barred = self._biclique_takers.pop(biclique, (self.node, set()))
        if old is not None and old in biclique.takers:  # a new biclique is not linked yet
            self._network.unlink_biclique(old, biclique, barred)
        new = self._taker_for(groups)
        if new is not None:
            self._network.link_biclique(new, biclique, barred)
        if new != self.node or barred:
            self._biclique_takers[biclique] = (new, barred)

    def trade(self, trades: Sequence[Trade]) -> None:
        if self._locked or self._slack is not NO_SLACK or not self.is_found_by_arcs:
            super().trade(trades)
            return
        # The new bundle is usable. So with the old copies gone, the own node takes each new one.
        for _, gives, _ in trades:
            if gives is not None:
                self._give_up(gives)
        for _, _, takes in trades:
            if takes is not None:
                self.take(takes)

    def _give_up(self, good: int) -> None:
        """Undoes `take`. All the good's groups have room now, so their circuits close."""
        node, bundle, network = self.node, self._bundle, self._network
        held = bundle.pop(good)
        if held > 1:
            bundle[good] = held - 1
            if held == self._per_good:
                network.link(node, good)
        elif held == self._per_good:
            network.reverse(good, node)
        else:
            network.unlink(good, node)
        for group in self._quotas.groups_of.get(good, ()):
            self._held_in[group] -= 1
            if (circuit := self._circuits.pop(group, None)) is not None:
                network.link_all(node, network.forward.direct[circuit])
                network.close_circuit(circuit)

    def _exchange(self, copies: Mapping[int, int]) -> None:
        if self._pattern:
            self._draw_direct_arcs(set(copies).difference(self._bundle))
        bundle, held_in = self._bundle, self._held_in
        toggled: list[Group] = []  # groups that became full, or ceased to be
        for good, change in copies.items():
            before, locked = bundle.pop(good, 0), self._locked.get(good, 0)
            if after := before + change:
                bundle[good] = after
            # The good has gained its first unlocked copy, or lost its last.
            if locked in (before, after):
                self._draw_holding(good, after > locked)
            for group in self._quotas.groups_of.get(good, ()):
                count = held_in.get(group, 0)
                held_in[group] = count + change
                if group.limit in (count, count + change):
                    toggled.append(group)
        # Takers are chosen only now, since a group may be over its limit halfway through a swap.
        for good in copies:
            self._redraw_good(good)
        if toggled:
            self._redraw_groups(toggled)

    def _room_for(self, good: int) -> int:
        record = self._index.goods[good]
        if not self._wants(record):
            return 0
        rooms = [group.limit - self._held_in.get(group, 0) for group in self._quotas.groups(record)]
        if self.limit is not None:
            rooms.append(self.limit - sum(self._bundle.values()))
        if (most := self._most_of(good)) is not None:
            rooms.append(most - self._bundle.get(good, 0))
        return min(rooms, default=LARGEST_COUNT)

    def _most_of(self, good: int) -> int | None:
        """Returns the most copies of a good that `per_good` and its need allow, if either says."""
        need = self._need(good)
        if need is None or self._per_good is None:
            return self._per_good if need is None else need
        return min(need, self._per_good)

    def _need(self, good: int) -> int | None:
        return self._needs.get(self._index.goods[good].id) if self._needs else None

    def _circuits_with(self, good: int) -> Iterable[int]:
        circuits = self._circuits
        return [
            circuits[group] for group in self._quotas.groups_of.get(good, ()) if group in circuits
        ]

    def _draw_direct_arcs(self, goods: Collection[int]) -> None:
        """Gives these wanted goods direct arcs, unless they have them, in place of a biclique's."""
        self._quotas.record_groups(goods, self._index)
        if not (self._pattern or self._bundle or self._needs or self._quotas.may_forbid):
            # The usual case for a new agent. No group is full, so the own node takes them all.
            self._network.link_all(self.node, goods)
            return
        for good in goods:
            if self._pattern and (biclique := self._pattern.biclique_of.get(good)):
                taker, barred = self._biclique_takers.setdefault(biclique, (self.node, set()))
                barred.add(good)
                if taker is not None:
                    self._network.bar(taker, good)
            self._redraw_good(good)

    def _redraw_good(self, good: int) -> None:
        """Moves the direct arc to `good` to the taker that it should have now."""
        held = self._bundle.get(good, 0)
        has_room = held != self._per_good and not (self._needs and held == self._need(good))
        new = self._taker_for(self._quotas.groups_of.get(good, ())) if has_room else None
        if new != (old := self._taker_of(good)):
            if old is not None:
                self._network.unlink(old, good)
            if new is not None:
                self._network.link(new, good)

    def _taker_of(self, good: int) -> int | None:
        """Returns the taker that has a direct arc to `good` now, if any has."""
        takers = self._network.backward.direct[good]
        if self.node in takers:
            return self.node
        for group in self._quotas.groups_of.get(good, ()):
            if (circuit := self._circuits.get(group)) in takers:
                return circuit
        return None

    def _taker_for(self, groups: Groups) -> int | None:
        """Returns the taker of a good in these groups, or `None` if a limit of 0 forbids it.

        It opens the circuit of the tightest full group, if that has none yet.
        """
        for group in groups:
            if group.limit == 0:
                return None
            if group in self._held_in and self._is_full(group):
                return self._circuit_of(group)
        return self.node

    def _is_full(self, group: Group) -> bool:
        """Returns whether a group is at its limit. A slack group never counts as full."""
        return self._held_in.get(group) == group.limit and group not in self._slack.groups

    def _redraw_groups(self, groups: list[Group]) -> None:
        """Moves the goods of groups that have filled up, or have room again, to new takers."""
        arcs_from, circuits, quotas = self._network.forward.direct, self._circuits, self._quotas
        for group in groups:
            # A good that has no taker is kept out by something else, and so stays without.
            goods = arcs_from[self.node] & quotas.goods_in[group]
            for other in circuits.keys() & quotas.overlapping.get(group, (group,)):
                goods |= arcs_from[circuits[other]] & quotas.goods_in[group]
            for good in goods:
                self._redraw_good(good)
            if self._pattern:
                for biclique in self._pattern.bicliques_in.get(group, ()):
                    self.redraw_biclique(biclique, self._pattern.groups_of[biclique])
        # Circuits are closed last, when no good or biclique is recorded as theirs any more.
        for group in groups:
            if group in self._circuits and not self._is_full(group):
                self._network.close_circuit(self._circuits.pop(group))

    def _redraw_filled_group(self, group: Group) -> None:
        """Does what `_redraw_groups` would for a group that `take` has just filled, but faster.

        Only the group's goods that the own node took can move, and all of them go to the group's
        circuit. The others are already with a tighter group, or have no taker.
        """
        if self._pattern or (self._slack is not NO_SLACK and group in self._slack.groups):
            self._redraw_groups([group])
        elif goods := self._network.forward.direct[self.node] & self._quotas.goods_in[group]:
            self._network.move_arcs(goods, self.node, self._circuit_of(group))

    def _circuit_of(self, group: Group) -> int:
        """Returns the circuit of a full group, and opens it if there is none yet."""
        if (circuit := self._circuits.get(group)) is None:
            held = self._bundle.keys() & self._quotas.goods_in[group]
            movable = filter(self._can_move, held) if self._locked else held
            circuit = self._circuits[group] = self._network.open_circuit(self.node, movable)
        return circuit

    def _is_in_biclique(self, good: int) -> bool:
        return self._pattern is not None and good in self._pattern.biclique_of

    def _wants(self, good: Good) -> bool:
        if self._pattern and good.matches(self._pattern.pattern):
            return True
        return self._names(good.id)

    def _names(self, good: str) -> bool:
        if len(named := self._all_named()) > _FEW_NAMES and isinstance(named, tuple):
            self._named = set(named)
        return good in self._named

    def _all_named(self) -> Collection[str]:
        """Returns the ids that it names. An arrival only lists its own, which is far quicker."""
        if self._added:
            if isinstance(self._named, set):
                self._named.update(self._added)
            else:
                self._named += tuple(self._added)
            self._added = None
        return self._named

    def _find_slack(self, arriving: Good | None) -> Slack:
        """Returns the slack groups, or raises `InvalidInput` if two groups that bind cross.

        It goes by the wanted goods, with `arriving` added to them or put in place of the good with
        its id.
        """
        index = self._index
        outside_bicliques = set(index.find(self._all_named()))
        if self._pattern:
            outside_bicliques = outside_bicliques.difference(self._pattern.biclique_of)
        # Agents with the same question share the answer. `arriving` need not be part of it, since
        # `scratch` is emptied before another good is asked about.
        others = frozenset(outside_bicliques - {arriving and index.node.get(arriving.id)})
        question = (self._pattern, others, self._quotas, self.limit, self._per_good)
        if question not in index.scratch:
            nodes = sorted(
                [*outside_bicliques, *(self._pattern.biclique_of if self._pattern else ())]
            )
            wanted = {index.goods[node].id: index.goods[node] for node in nodes}
            if arriving:
                wanted[arriving.id] = arriving
            index.scratch[question] = find_slack(
                wanted.values(), self._quotas, self.limit, self._per_good
            )
        slack: Slack = index.scratch[question]
        return slack

    def _set_slack(self, slack: Slack) -> bool:
        """Records which groups are slack, and returns whether that changed any arcs.

        It does when a group that is at its limit becomes slack or ceases to be.
        """
        changed = slack.groups ^ self._slack.groups
        toggled = sorted(group for group in changed if self._held_in.get(group) == group.limit)
        self._slack = slack
        # The agent must be told of each arrival that could make this answer false.
        self._index.told_of_every_good.pop(self, None)
        if slack.needs_few_copies:
            self._index.told_of_every_good[self] = None
        if self._pattern and (slack is not NO_SLACK or self._quotas.named):
            self._pattern.told_of_every_match[self] = None
        self._redraw_groups(toggled)
        return bool(toggled)
