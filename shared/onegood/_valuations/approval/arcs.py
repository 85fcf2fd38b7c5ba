"""The arcs of an agent with an approval valuation.

Each wanted good with room under `per_good` is taken by one node: the circuit of its tightest full
group, or the agent's own node if none of its groups is full. A circuit holds the agent's goods in
its group, and the agent's node holds them all.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

from onegood._base.goods import Good, Selection
from onegood._base.holdings import Member
from onegood._base.numbers import LARGEST_COUNT
from onegood._exchange.agent_arcs import CountingArcs
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Biclique
from onegood._valuations.approval.nesting import NO_SLACK, Slack, find_slack
from onegood._valuations.approval.patterns import PatternBicliques
from onegood._valuations.approval.quotas import Group, Groups, Quotas


class ApprovalArcs(CountingArcs):
    __slots__ = (
        "_biclique_takers",
        "_circuits",
        "_held_in",
        "_index",
        "_named",
        "_pattern",
        "_per_good",
        "_quotas",
        "_slack",
        "_takers",
    )

    def __init__(
        self,
        index: GoodsIndex,
        node: int,
        wants: Selection,
        quotas: Quotas,
        limit: int | None,
        per_good: int | None,
    ) -> None:
        super().__init__(index.network, node, 0 if per_good == 0 else limit)
        self._index = index
        self._named: Collection[str] = wants.ids  # a set once it is first asked
        self._per_good = per_good
        self._quotas = quotas
        self._slack = NO_SLACK
        self._held_in: dict[Group, int] = {}  # copies held
        self._circuits: dict[Group, int] = {}  # of the full groups that take something
        # The goods handled one by one, each with the node that takes it, if any does.
        self._takers: dict[int, int | None] = {}
        # Where a shelf is taken, if not by the agent's node, and its goods handled one by one.
        self._biclique_takers: dict[Biclique, tuple[int | None, set[int]]] = {}
        self._pattern: PatternBicliques | None = None

        named = index.find(wants.ids)
        if wants.pattern is not None:
            self._pattern = PatternBicliques.shared(index, wants.pattern, quotas)
            self._pattern.agents[self] = None
            for biclique, groups in self._pattern.groups_of.items():
                self.redraw_biclique(biclique, groups)
            named.update(filter(self._is_in_biclique, index.find(quotas.named)))
        self._draw_direct_arcs(named)
        if quotas.may_cross:
            self._set_slack(self._find_slack(None))

    def names(self) -> Collection[str]:
        return {*self._named, *(self._quotas.named if self._pattern else ())}

    def take(self, good: int) -> bool:
        """The commonest step by far. None of the good's groups was full, so it is in no circuit."""
        node, takers, network = self.node, self._takers, self._network
        if good not in takers:
            self._draw_direct_arcs({good})
        held = self._bundle[good] = self._bundle.get(good, 0) + 1
        if held == self._per_good:
            takers[good] = None
            network.reverse(node, good)
        else:
            network.link(good, node)
        groups, held_in = self._quotas.groups_of.get(good, ()), self._held_in
        for group in groups:
            held_in[group] = held_in.get(group, 0) + 1
        for group in groups:
            if held_in[group] == group.limit:
                self._redraw_filled_group(group)
        return True

    def bulk_range(self, good: int) -> tuple[int, int]:
        return self.unlocked(good, None), self._room_for(good)

    def check(self, good: Good, named: bool) -> None:
        if self._quotas.may_cross and (named or self._wants(good)):
            self._find_slack(good)

    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        described, quotas = self._index.goods[good], self._quotas
        if wanted_by:
            self._named_set().add(described.id)
        elif not self._wants(described):
            return False
        redrawn = quotas.may_cross and self._set_slack(self._find_slack(described))
        if good not in self._takers and (
            described.id in quotas.named or not self._is_in_biclique(good)
        ):
            self._draw_direct_arcs({good})
        return redrawn

    def remove_good(self, good: int) -> None:
        if (taker := self._takers.pop(good, None)) is not None:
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
        """Links a shelf to the node that takes it now."""
        old, barred = self._biclique_takers.pop(biclique, (self.node, set()))
        if old is not None and old in biclique.takers:
            self._network.unlink_biclique(old, biclique, barred)
        new = self._taker_for(groups)
        if new is not None:
            self._network.link_biclique(new, biclique, barred)
        if new != self.node or barred:
            self._biclique_takers[biclique] = (new, barred)

    def _exchange(self, copies: Mapping[int, int]) -> None:
        if self._pattern:
            self._draw_direct_arcs(set(copies).difference(self._takers))
        bundle, held_in = self._bundle, self._held_in
        toggled: list[Group] = []  # groups that became full, or ceased to be
        for good, change in copies.items():
            before, locked = bundle.pop(good, 0), self._locked.get(good, 0)
            if after := before + change:
                bundle[good] = after
            if locked in (before, after):
                self._draw_holding(good, after > locked)
            for group in self._quotas.groups_of.get(good, ()):
                count = held_in.get(group, 0)
                held_in[group] = count + change
                if group.limit in (count, count + change):
                    toggled.append(group)
        for good in copies:
            self._redraw_good(good)
        if toggled:
            self._redraw_groups(toggled)

    def _room_for(self, good: int) -> int:
        described = self._index.goods[good]
        if not self._wants(described):
            return 0
        rooms = [
            group.limit - self._held_in.get(group, 0) for group in self._quotas.groups(described)
        ]
        if self.limit is not None:
            rooms.append(self.limit - sum(self._bundle.values()))
        if self._per_good is not None:
            rooms.append(self._per_good - self._bundle.get(good, 0))
        return min(rooms, default=LARGEST_COUNT)

    def _circuits_with(self, good: int) -> Iterable[int]:
        circuits = self._circuits
        return [
            circuits[group] for group in self._quotas.groups_of.get(good, ()) if group in circuits
        ]

    def _draw_direct_arcs(self, goods: set[int]) -> None:
        """Gives wanted goods arcs of their own, in place of any that a shelf gave them."""
        self._quotas.record_groups(goods, self._index.goods)
        if not (self._pattern or self._bundle or self._quotas.may_forbid):
            self._takers.update(dict.fromkeys(goods, self.node))
            self._network.link_all(self.node, goods)
            return
        for good in goods:
            if self._pattern and (biclique := self._pattern.biclique_of.get(good)):
                taker, barred = self._biclique_takers.setdefault(biclique, (self.node, set()))
                barred.add(good)
                if taker is not None:
                    self._network.bar(taker, good)
            self._takers[good] = None
            self._redraw_good(good)

    def _redraw_good(self, good: int) -> None:
        has_room = self._bundle.get(good, 0) != self._per_good
        new = self._taker_for(self._quotas.groups_of.get(good, ())) if has_room else None
        old = self._takers[good]
        if new != old:
            self._takers[good] = new
            if old is not None:
                self._network.unlink(old, good)
            if new is not None:
                self._network.link(new, good)

    def _taker_for(self, groups: Groups) -> int | None:
        for group in groups:
            if group.limit == 0:
                return None
            if self._is_full(group):
                return self._circuit_of(group)
        return self.node

    def _is_full(self, group: Group) -> bool:
        return self._held_in.get(group) == group.limit and group not in self._slack.groups

    def _redraw_groups(self, groups: list[Group]) -> None:
        """Moves the goods of groups that filled up or opened again to their new takers."""
        takers, bundle = self._takers, self._bundle
        for group in groups:
            for good in takers.keys() & self._quotas.goods_in[group]:
                if bundle.get(good, 0) != self._per_good:
                    self._redraw_good(good)
            if self._pattern:
                for biclique in self._pattern.bicliques_in.get(group, ()):
                    self.redraw_biclique(biclique, self._pattern.groups_of[biclique])
        for group in groups:
            if group in self._circuits and not self._is_full(group):
                self._network.close_circuit(self._circuits.pop(group))

    def _redraw_filled_group(self, group: Group) -> None:
        """`_redraw` for a group that has just filled up: only what could be added is affected."""
        if self._pattern or group in self._slack.groups:
            self._redraw_groups([group])
        elif goods := self._network.forward.direct[self.node] & self._quotas.goods_in[group]:
            circuit = self._circuit_of(group)
            self._network.hand_over(goods, self.node, circuit)
            self._takers.update(dict.fromkeys(goods, circuit))

    def _circuit_of(self, group: Group) -> int:
        if group not in self._circuits:
            held = self._bundle.keys() & self._quotas.goods_in[group]
            movable = filter(self._can_move, held) if self._locked else held
            self._circuits[group] = self._network.open_circuit(self.node, movable)
        return self._circuits[group]

    def _is_in_biclique(self, good: int) -> bool:
        return self._pattern is not None and good in self._pattern.biclique_of

    def _wants(self, good: Good) -> bool:
        if self._pattern and good.matches(self._pattern.pattern):
            return True
        return good.id in self._named_set()

    def _named_set(self) -> set[str]:
        if not isinstance(self._named, set):
            self._named = set(self._named)
        return self._named

    def _find_slack(self, arriving: Good | None) -> Slack:
        """Over the wanted goods, with `arriving` added or put in place of its old self."""
        index = self._index
        outside_bicliques = frozenset(
            good for good in self._takers if not self._is_in_biclique(good)
        )
        question = (self._pattern, outside_bicliques, self._quotas, self.limit, self._per_good)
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
        """True if a group at its limit was set aside or taken up again, which redraws arcs."""
        changed = slack.groups ^ self._slack.groups
        toggled = sorted(group for group in changed if self._held_in.get(group) == group.limit)
        self._slack = slack
        self._index.told_of_every_good.pop(self, None)
        if slack.needs_few_copies:
            self._index.told_of_every_good[self] = None
        if self._pattern and (slack is not NO_SLACK or self._quotas.named):
            self._pattern.told_of_every_match[self] = None
        self._redraw_groups(toggled)
        return bool(toggled)
