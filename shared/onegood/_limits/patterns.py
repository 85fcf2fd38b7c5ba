"""Counts the links that selectors by tags and `"all"` expand to, without making them.

As in the solver, a view costs its breadth for each good that has the pattern's first tag, and each
of its users costs a link for each shelf.
"""

from collections.abc import Iterable, Iterator, Mapping

from onegood._base.goods import Good
from onegood._base.holdings import add_to
from onegood._limits.bounds import NO_LIMIT
from onegood._valuations.sizes import SharedPattern, links_per_good

_Trigger = tuple[str, str] | None  # a tag with its value, or `None` for every good


class _Tally:
    def __init__(self, view: SharedPattern) -> None:
        self.view = view
        self.links_per_good = links_per_good(view.shapes)
        self.users = 0
        self.goods = 0
        # Goods by their shelf's hash. With no quotas there is one shelf, even for no goods.
        self.shelves: dict[int, int] = {} if view.shapes else {0: 1}

    def biclique_of(self, good: Good) -> int | None:
        view = self.view
        return hash(view.biclique_key(good)) if view.shapes and good.matches(view.pattern) else None

    def links(self, users: int) -> int:
        return self.goods * self.links_per_good + users * len(self.shelves) if users else 0


class Views:
    def __init__(self, goods: Iterable[Good]) -> None:
        self.links = 0
        self.wants = 0  # pairs of a user and a good, were they spelled out
        self._goods: dict[_Trigger, dict[str, Good]] = {}
        self._tallies: dict[SharedPattern, _Tally] = {}
        self._triggered: dict[_Trigger, set[_Tally]] = {}
        for good in goods:
            self._index(good)

    def growth(self, users: Mapping[SharedPattern, int], room: int, effort: int = NO_LIMIT) -> int:
        """The links that these users would add, or some number above `room` if they are more.

        It falls short if it would have to sort goods by a quota over `effort` times.
        """
        growth, fresh = 0, []
        for view, more in users.items():
            if tally := self._tallies.get(view):
                growth += tally.links(tally.users + more) - tally.links(tally.users)
            else:
                goods = self._goods_in(view)
                growth += goods * links_per_good(view.shapes)
                fresh.append((view, goods))
        for view, goods in fresh:  # only now, since this looks at each good
            effort -= goods * len(view.shapes)
            if growth > room or effort < 0:
                break
            growth += users[view] * len(self._tally(view).shelves)
        return growth

    def growth_by(self, good: Good) -> int:
        growth = 0
        for tally in self._triggered_by(good):
            shelf = tally.biclique_of(good)
            is_new = shelf is not None and shelf not in tally.shelves
            growth += tally.links_per_good + is_new * tally.users
        return growth

    def more_wants(self, users: Mapping[SharedPattern, int], good: Good | None = None) -> int:
        """What these users, and a new good, would add to `wants`."""
        wanting = sum(tally.users for tally in self._triggered_by(good)) if good else 0
        return wanting + sum(more * self._goods_in(view) for view, more in users.items())

    def add_users(self, users: Mapping[SharedPattern, int]) -> None:
        for view, more in users.items():
            if not (tally := self._tallies.get(view)):
                tally = self._tallies[view] = self._tally(view)
                for trigger in _triggers(view):
                    self._triggered.setdefault(trigger, set()).add(tally)
            self.links += tally.links(tally.users + more) - tally.links(tally.users)
            self.wants += more * tally.goods
            tally.users += more
            if not tally.users:
                del self._tallies[view]
                for trigger in _triggers(view):
                    self._triggered[trigger].remove(tally)

    def count_good(self, good: Good, change: int) -> None:
        """`change` is 1 for a good that comes, and -1 for one that goes."""
        if change > 0:
            self._index(good)
        else:
            for trigger in (None, *good.tags.items()):
                del self._goods[trigger][good.id]
        for tally in self._triggered_by(good):
            self.links -= tally.links(tally.users)
            self.wants += change * tally.users
            tally.goods += change
            if (shelf := tally.biclique_of(good)) is not None:
                add_to(tally.shelves, shelf, change)
            self.links += tally.links(tally.users)

    def _index(self, good: Good) -> None:
        for trigger in (None, *good.tags.items()):
            self._goods.setdefault(trigger, {})[good.id] = good

    def _tally(self, view: SharedPattern) -> _Tally:
        tally = _Tally(view)
        for goods in self._candidates(view):
            tally.goods += len(goods)
            for good in goods.values() if view.shapes else ():
                if (shelf := tally.biclique_of(good)) is not None:
                    add_to(tally.shelves, shelf, 1)
        return tally

    def _goods_in(self, view: SharedPattern) -> int:
        return sum(map(len, self._candidates(view)))

    def _candidates(self, view: SharedPattern) -> Iterator[Mapping[str, Good]]:
        return filter(None, map(self._goods.get, _triggers(view)))

    def _triggered_by(self, good: Good) -> list[_Tally]:
        if not self._tallies:
            return []
        triggers = (None, *good.tags.items())
        return [tally for trigger in triggers for tally in self._triggered.get(trigger, ())]


def _triggers(view: SharedPattern) -> list[_Trigger]:
    if not view.pattern:
        return [None]
    tag, values = view.pattern[0]
    return [(tag, value) for value in values]
