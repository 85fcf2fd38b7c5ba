"""Counts the links that selectors by tags and `"all"` expand to, without making them.

The count follows what the solver would build. Agents or members with the same pattern and the same
quotas are the *users* of one `SharedPattern`. Its goods are stored once for all of them, in one
biclique for each combination of quota groups. So a shared pattern costs a link or a few for each of
its goods, and each user costs a link for each biclique.

For example, 1,000 agents want `"all"` of 50 goods. That is 50 + 1,000 links. If each may take only
one good for each of 5 days, there are 5 bicliques, and 50 + 5,000 links.

As in the solver, a good counts for a pattern if it has an accepted value of the pattern's first
tag, even if another tag rules it out.
"""

from collections.abc import Iterable, Iterator, Mapping

from onegood._base.goods import Good
from onegood._base.holdings import add_to
from onegood._limits.bounds import NO_LIMIT
from onegood._valuations.sizes import SharedPattern, links_per_good

_TagValue = tuple[str, str] | None  # a tag with its value, or `None` for every good


class _PatternCount:
    """The numbers of users, goods and bicliques of one shared pattern."""

    def __init__(self, shared: SharedPattern) -> None:
        self.shared = shared
        self.links_per_good = links_per_good(shared.shapes)
        self.users = 0
        self.goods = 0
        # How many goods each biclique has. With no quotas there is just one, even with no goods.
        self.bicliques: dict[int, int] = {} if shared.shapes else {0: 1}

    def biclique_of(self, good: Good) -> int | None:
        """Returns a hash for the good's biclique, or None with no quotas or no match."""
        if self.shared.shapes and good.matches(self.shared.pattern):
            return hash(self.shared.biclique_key(good))
        return None

    def links(self, users: int) -> int:
        """Returns the links that the pattern would cost with this many users."""
        return self.goods * self.links_per_good + users * len(self.bicliques) if users else 0


class PatternLinks:
    """The links of all of a problem's shared patterns, kept current as users and goods change."""

    def __init__(self, goods: Iterable[Good]) -> None:
        self.links = 0
        self.wants = 0  # pairs of a user and a good, were they spelled out
        self._goods: dict[_TagValue, dict[str, Good]] = {}
        self._counts: dict[SharedPattern, _PatternCount] = {}
        self._counts_by_tag: dict[_TagValue, set[_PatternCount]] = {}
        for good in goods:
            self._index(good)

    def growth(self, users: Mapping[SharedPattern, int], room: int, effort: int = NO_LIMIT) -> int:
        """Returns the links that these further users would add, without adding them.

        The count stops early, and is then too low, once it is above `room` or once it would have
        to sort a good by a quota more than `effort` times.
        """
        growth, new_patterns = 0, []
        for shared, more in users.items():
            if count := self._counts.get(shared):
                growth += count.links(count.users + more) - count.links(count.users)
            else:
                goods = self._goods_in(shared)
                growth += goods * links_per_good(shared.shapes)
                new_patterns.append((shared, goods))
        for shared, goods in new_patterns:  # last, since this looks at each good
            effort -= goods * len(shared.shapes)
            if growth > room or effort < 0:
                break
            growth += users[shared] * len(self._new_count(shared).bicliques)
        return growth

    def growth_by(self, good: Good) -> int:
        """Returns the links that a new good would add, without adding it."""
        growth = 0
        for count in self._counts_for(good):
            biclique = count.biclique_of(good)
            is_new = biclique is not None and biclique not in count.bicliques
            growth += count.links_per_good + is_new * count.users
        return growth

    def more_wants(self, users: Mapping[SharedPattern, int], good: Good | None = None) -> int:
        """Returns what these further users, and a new good, would add to `wants`."""
        wanting = sum(count.users for count in self._counts_for(good)) if good else 0
        return wanting + sum(more * self._goods_in(shared) for shared, more in users.items())

    def add_users(self, users: Mapping[SharedPattern, int]) -> None:
        """Adds users of each pattern, or removes them where the number is negative."""
        for shared, more in users.items():
            if not (count := self._counts.get(shared)):
                count = self._counts[shared] = self._new_count(shared)
                for tag_value in _first_tag_values(shared):
                    self._counts_by_tag.setdefault(tag_value, set()).add(count)
            self.links += count.links(count.users + more) - count.links(count.users)
            self.wants += more * count.goods
            count.users += more
            if not count.users:
                del self._counts[shared]
                for tag_value in _first_tag_values(shared):
                    self._counts_by_tag[tag_value].remove(count)

    def count_good(self, good: Good, change: int) -> None:
        """Adds a good if `change` is 1, and removes it if `change` is -1."""
        if change > 0:
            self._index(good)
        else:
            for tag_value in (None, *good.tags.items()):
                del self._goods[tag_value][good.id]
        for count in self._counts_for(good):
            self.links -= count.links(count.users)
            self.wants += change * count.users
            count.goods += change
            if (biclique := count.biclique_of(good)) is not None:
                add_to(count.bicliques, biclique, change)
            self.links += count.links(count.users)

    def _index(self, good: Good) -> None:
        for tag_value in (None, *good.tags.items()):
            self._goods.setdefault(tag_value, {})[good.id] = good

    def _new_count(self, shared: SharedPattern) -> _PatternCount:
        """Counts the goods and bicliques of a pattern that has no users yet."""
        count = _PatternCount(shared)
        for goods in self._candidates(shared):
            count.goods += len(goods)
            for good in goods.values() if shared.shapes else ():
                if (biclique := count.biclique_of(good)) is not None:
                    add_to(count.bicliques, biclique, 1)
        return count

    def _goods_in(self, shared: SharedPattern) -> int:
        return sum(map(len, self._candidates(shared)))

    def _candidates(self, shared: SharedPattern) -> Iterator[Mapping[str, Good]]:
        """Yields the goods that count for a pattern, in a map for each value of its first tag."""
        return filter(None, map(self._goods.get, _first_tag_values(shared)))

    def _counts_for(self, good: Good) -> list[_PatternCount]:
        """Returns the counts of the patterns in use for which this good counts."""
        if not self._counts:
            return []
        keys = (None, *good.tags.items())
        return [count for key in keys for count in self._counts_by_tag.get(key, ())]


def _first_tag_values(shared: SharedPattern) -> list[_TagValue]:
    """Returns the keys under which a pattern's goods are indexed."""
    if not shared.pattern:
        return [None]
    tag, values = shared.pattern[0]
    return [(tag, value) for value in values]
