"""A matching valuation by its definition: each copy goes to a member of its own who wants it."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain

from onegood._base.errors import counted, listing, quote, suggestion
from onegood._base.goods import Selection
from onegood._base.holdings import Bundle, Holdings, add_to
from onegood._valuations.matroid import AvailableGoods, Matroid, Swap, SwapFinder

# The goods that match a member's pattern, and the others that it names. Kept apart, since their
# union would be a copy of the first for each member.
_Wants = tuple[frozenset[str], frozenset[str]]


class Transversal(Matroid):
    def __init__(self, available: AvailableGoods, wants: Mapping[str, Selection]) -> None:
        super().__init__(available)
        self._selections = wants

    def rank(self, bundle: Bundle) -> int:
        return len(self._match(bundle, self._selections))

    def usable_goods(self) -> Iterable[frozenset[str]]:
        return chain.from_iterable(map(self._wants, self._selections))

    def assign_to_members(self, bundle: Bundle, locks: Holdings) -> Holdings:
        """Copies that no member is left for stay with the member `None`."""
        left = dict(bundle)
        holdings: Holdings = {}
        for good, member in locks:
            if good in left:
                add_to(left, good, -1)
                holdings[good, member] = 1
        locked = {member for _, member in holdings}
        for member, good in self._match(left, (m for m in self._selections if m not in locked)):
            add_to(left, good, -1)
            holdings[good, member] = 1
        return holdings | {(good, None): copies for good, copies in left.items()}

    def why_unusable(self, holdings: Holdings) -> str | None:
        with_copy: set[str] = set()
        for (good, member), copies in holdings.items():
            if member is None:
                return f"has no member left who wants {quote(good)}"
            if member not in self._selections:
                return f"has no member {quote(member)}{suggestion(member, self._selections)}"
            if member in with_copy or copies > 1:
                return f"has more than one copy for the member {quote(member)}"
            names, pattern = self._selections[member]
            if good not in names and (
                pattern is None or not self._available.goods[good].matches(pattern)
            ):
                return f"has {quote(good)} for the member {quote(member)}, who does not want it"
            with_copy.add(member)
        return None

    def binding_limits(self, holdings: Holdings) -> list[str]:
        with_copy = {member for _, member in holdings}
        idle = [member for member in self._selections if member not in with_copy]
        if not idle:
            return [f"one good for each member, and it has {counted(len(with_copy), 'member')}"]
        available = self._available.copies.keys()
        if with_copy and not any(_among(self._wants(member), available) for member in idle):
            return [f"one good for each member, and nothing here suits {listing(idle, 3, 'or')}"]
        return []

    def swap_finder(self, holdings: Holdings, locks: Holdings) -> SwapFinder:
        """A good's holder could take another instead, or leave it so that an idle member takes."""
        holders: dict[str, list[str]] = {}
        for good, member in holdings:
            if member is not None and (good, member) not in locks:
                holders.setdefault(good, []).append(member)
        with_copy = {member for _, member in holdings}
        idle = [member for member in self._selections if member not in with_copy]
        tried: set[Selection] = set()

        def swaps(given: str | None, candidates: Set[str]) -> Iterator[Swap]:
            leaving = [] if given is None else holders[given]
            pairs = [(leaving[-1] if leaving else None, member) for member in idle]
            idle.clear()
            for giver, receiver in [*pairs, *zip(leaving, leaving, strict=True)]:
                if self._selections[receiver] not in tried:
                    tried.add(self._selections[receiver])
                    goods = _among(self._wants(receiver), candidates)
                    yield from (Swap(good, giver, receiver) for good in goods)

        return swaps

    def addable_to_holdings(
        self, holdings: Holdings, locks: Holdings, candidates: Set[str]
    ) -> set[str]:
        """Also those that make room for an idle member, by moving others within the bundle."""
        swaps, held = (
            self.swap_finder(holdings, locks),
            {good for good, _ in holdings.keys() - locks},
        )
        unseen, found = held | candidates, set[str]()
        given: list[str | None] = [None]
        while given:
            reached = {swap.good for swap in swaps(given.pop(), unseen)}
            unseen -= reached
            found |= reached
            given.extend(reached & held)
        return found & candidates

    def _wants(self, member: str) -> _Wants:
        available, (names, pattern) = self._available, self._selections[member]

        def wants() -> _Wants:
            matching = available.goods_matching(pattern)
            return matching, frozenset(filter(available.goods.__contains__, names)) - matching

        return available.shared((Transversal, names, pattern), wants)

    def _match(self, bundle: Bundle, members: Iterable[str]) -> list[tuple[str, str]]:
        """A largest matching. Members with equal wants count as one class."""
        classes: dict[_Wants, list[str]] = {}
        for member in members:
            classes.setdefault(self._wants(member), []).append(member)
        place = self._available.place.__getitem__
        wants = [sorted(_among(goods, bundle.keys()), key=place) for goods in classes]
        given = _Flow(wants, bundle).fill(map(len, classes.values()))
        idle = [iter(members) for members in classes.values()]
        return [
            (next(idle[member_class]), good)
            for good, by_class in given.items()
            for member_class, copies in by_class.items()
            for _ in range(copies)
        ]


def _among(wants: _Wants, goods: Set[str]) -> Set[str]:
    matching, named = wants
    return (goods & matching) | (goods & named) if matching else goods & named


class _Flow:
    """Copies to classes of members, by augmenting paths."""

    def __init__(self, wants: list[list[str]], bundle: Bundle) -> None:
        self._wants = wants
        self._free = dict(bundle)
        self._given: dict[str, dict[int, int]] = {good: {} for good in bundle}
        self._dead_ends: set[str] = set()  # goods from which no path leads to a free copy

    def fill(self, sizes: Iterable[int]) -> dict[str, dict[int, int]]:
        idle_counts = []
        for member_class, size in enumerate(sizes):
            for good in self._wants[member_class]:
                if copies := min(size, self._free.get(good, 0)):
                    add_to(self._free, good, -copies)
                    add_to(self._given[good], member_class, copies)
                    size -= copies
            idle_counts.append(size)
        for member_class, size in enumerate(idle_counts):
            while size and self._free and self._augment(member_class):
                size -= 1
        return self._given

    def _augment(self, first: int) -> bool:
        reached_from: dict[str, int] = {}
        gives_up: dict[int, str | None] = {first: None}
        queue = deque([first])
        while queue:
            member_class = queue.popleft()
            for good in self._wants[member_class]:
                if good in reached_from or good in self._dead_ends:
                    continue
                reached_from[good] = member_class
                if good in self._free:
                    self._swap_along(good, reached_from, gives_up)
                    return True
                for holder in self._given[good]:
                    if holder not in gives_up:
                        gives_up[holder] = good
                        queue.append(holder)
        self._dead_ends.update(reached_from)
        return False

    def _swap_along(
        self, free: str, reached_from: Mapping[str, int], gives_up: Mapping[int, str | None]
    ) -> None:
        add_to(self._free, free, -1)
        good: str | None = free
        while good is not None:
            member_class = reached_from[good]
            add_to(self._given[good], member_class, 1)
            if (good := gives_up[member_class]) is not None:
                add_to(self._given[good], member_class, -1)
