"""Wants given by a pattern, stored once for all the agents that share it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from onegood._base.goods import Good, Pattern
from onegood._exchange.goods_index import Catalogue
from onegood._exchange.network import Shelf
from onegood._valuations.approval.quotas import Group, Groups, Quotas

if TYPE_CHECKING:
    from onegood._valuations.approval.arcs import ApprovalWiring


class Shelving:
    """The goods that match a pattern, on one shelf for each combination of quota groups."""

    def __init__(self, catalogue: Catalogue, pattern: Pattern, quotas: Quotas) -> None:
        self.pattern = pattern
        self.users: dict[ApprovalWiring, None] = {}
        self.wary: dict[ApprovalWiring, None] = {}  # whose quotas overlap, or name goods by id
        self.shelf_of: dict[int, Shelf] = {}
        self.groups_of: dict[Shelf, Groups] = {}
        self.shelves_in: dict[Group, list[Shelf]] = {}
        self._shelves: dict[Groups, Shelf] = {}
        self._catalogue = catalogue
        self._quotas = quotas
        catalogue.subscribe(pattern, self)

    @classmethod
    def shared(cls, catalogue: Catalogue, pattern: Pattern, quotas: Quotas) -> "Shelving":
        key = (cls, pattern, quotas.scopes)
        return catalogue.shared(key, lambda: cls(catalogue, pattern, quotas))

    def concerned(self, good: Good) -> Iterable["ApprovalWiring"]:
        """Whether groups nest depends only on which combinations of them have goods."""
        if not self._quotas.may_cross:
            return ()
        shelf = self._shelves.get(self._quotas.groups(good, by_id=False))
        return self.wary if shelf and shelf.goods else self.users

    def add(self, good: int) -> None:
        groups = self._quotas.groups(self._catalogue.goods[good], by_id=False)
        shelf = self._shelves.get(groups)
        if shelf is None:
            shelf = self._shelves[groups] = Shelf()
            self.groups_of[shelf] = groups
            for group in groups:
                self.shelves_in.setdefault(group, []).append(shelf)
            for user in self.users:
                user.place_shelf(shelf, groups)
        self.shelf_of[good] = shelf
        self._catalogue.network.stock(shelf, good)

    def remove(self, good: int) -> None:
        del self.shelf_of[good]
