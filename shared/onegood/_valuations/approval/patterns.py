"""Wants given by a pattern, stored once for all the agents that share it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from onegood._base.goods import Good, Pattern
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Biclique
from onegood._valuations.approval.quotas import Group, Groups, Quotas

if TYPE_CHECKING:
    from onegood._valuations.approval.arcs import ApprovalArcs


class PatternBicliques:
    """The goods that match a pattern, on one shelf for each combination of quota groups."""

    def __init__(self, index: GoodsIndex, pattern: Pattern, quotas: Quotas) -> None:
        self.pattern = pattern
        self.agents: dict[ApprovalArcs, None] = {}
        self.told_of_every_match: dict[
            ApprovalArcs, None
        ] = {}  # whose quotas overlap, or name goods by id
        self.biclique_of: dict[int, Biclique] = {}
        self.groups_of: dict[Biclique, Groups] = {}
        self.bicliques_in: dict[Group, list[Biclique]] = {}
        self._bicliques: dict[Groups, Biclique] = {}
        self._index = index
        self._quotas = quotas
        index.subscribe(pattern, self)

    @classmethod
    def shared(cls, index: GoodsIndex, pattern: Pattern, quotas: Quotas) -> "PatternBicliques":
        key = (cls, pattern, quotas.shapes)
        return index.shared(key, lambda: cls(index, pattern, quotas))

    def concerned(self, good: Good) -> Iterable["ApprovalArcs"]:
        """Whether groups nest depends only on which combinations of them have goods."""
        if not self._quotas.may_cross:
            return ()
        biclique = self._bicliques.get(self._quotas.groups(good, by_id=False))
        return self.told_of_every_match if biclique and biclique.goods else self.agents

    def add(self, good: int) -> None:
        groups = self._quotas.groups(self._index.goods[good], by_id=False)
        biclique = self._bicliques.get(groups)
        if biclique is None:
            biclique = self._bicliques[groups] = Biclique()
            self.groups_of[biclique] = groups
            for group in groups:
                self.bicliques_in.setdefault(group, []).append(biclique)
            for agent in self.agents:
                agent.redraw_biclique(biclique, groups)
        self.biclique_of[good] = biclique
        self._index.network.add_to_biclique(biclique, good)

    def remove(self, good: int) -> None:
        del self.biclique_of[good]

    def close(self) -> None:
        self.agents.clear()
        self.told_of_every_match.clear()
