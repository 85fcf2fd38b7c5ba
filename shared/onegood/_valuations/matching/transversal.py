"""A matching valuation by its definition: each copy goes to a different member who wants it.

The rank of a bundle is the size of a largest matching of its copies to members, which makes a
*transversal* matroid. Members with equal wants are interchangeable, so they form one *class*, and
the matching is found as a flow from goods to classes. A thousand households with the same wants
then cost little more than one.

For example, h1 wants east or west, and h2 and h3 want only east. The bundle has two copies of east
and one of west. A first pass gives each class what is still free, so h1 and h2 get east. That
leaves h3 *idle*, which means without a copy. A search from its class then finds the augmenting path

    (h2, h3) -> east -> (h1) -> west

so h1 moves to west, h3 gets east, and the rank is 3.
"""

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
    """The matroid of a matching valuation."""

    def __init__(self, available: AvailableGoods, wants: Mapping[str, Selection]) -> None:
        super().__init__(available)
        self._selections = wants

    def rank(self, bundle: Bundle) -> int:
        return len(self._match(bundle, self._selections))

    def usable_goods(self) -> Iterable[frozenset[str]]:
        return chain.from_iterable(map(self._wants, self._selections))

    def assign_to_members(self, bundle: Bundle, locks: Holdings) -> Holdings:
        """Returns the bundle matched to members, with each locked copy at its own member.

        Copies that no member is left for have the member `None`, which `why_unusable` then reports.
        """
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
        """Returns a function that finds what the agent could take if a member gave up a good.

        That member could take another good itself, or else become idle while an idle member takes
        one.
        """
        holders: dict[str, list[str]] = {}
        for good, member in holdings:
            if member is not None and (good, member) not in locks:
                holders.setdefault(good, []).append(member)
        with_copy = {member for _, member in holdings}
        idle = [member for member in self._selections if member not in with_copy]
        tried: set[Selection] = set()  # members with equal wants would find the same goods

        def swaps(given: str | None, candidates: Set[str]) -> Iterator[Swap]:
            leaving = [] if given is None else holders[given]
            pairs = [(leaving[-1] if leaving else None, member) for member in idle]
            idle.clear()  # they would find the same goods in any later call
            for giver, receiver in [*pairs, *zip(leaving, leaving, strict=True)]:
                if self._selections[receiver] not in tried:
                    tried.add(self._selections[receiver])
                    goods = _among(self._wants(receiver), candidates)
                    yield from (Swap(good, giver, receiver) for good in goods)

        return swaps

    def addable_to_holdings(
        self, holdings: Holdings, locks: Holdings, candidates: Set[str]
    ) -> set[str]:
        """Returns the candidates that an idle member could take, at once or after some swaps.

        It searches from the idle members through the held goods. If one of them wants a held good,
        its holder could pass that on and take another, so what the holder wants can be added too.
        """
        swaps = self.swap_finder(holdings, locks)
        held = {good for good, _ in holdings.keys() - locks}
        unseen, found = held | candidates, set[str]()
        given: list[str | None] = [None]
        while given:
            reached = {swap.good for swap in swaps(given.pop(), unseen)}
            unseen -= reached
            found |= reached
            given.extend(reached & held)
        return found & candidates

    def _wants(self, member: str) -> _Wants:
        """Returns the goods here that a member wants. Members with equal wants share the answer."""
        available, (names, pattern) = self._available, self._selections[member]

        def wants() -> _Wants:
            matching = available.goods_matching(pattern)
            return matching, frozenset(filter(available.goods.__contains__, names)) - matching

        return available.shared((Transversal, names, pattern), wants)

    def _match(self, bundle: Bundle, members: Iterable[str]) -> list[tuple[str, str]]:
        """Returns a largest matching of the bundle to `members`, as (member, good) pairs."""
        classes: dict[_Wants, list[str]] = {}
        for member in members:
            classes.setdefault(self._wants(member), []).append(member)
        place = self._available.place.__getitem__
        wants = [sorted(_among(goods, bundle.keys()), key=place) for goods in classes]
        given = _Flow(wants, bundle).fill(map(len, classes.values()))
        # Within a class, the earlier members get the copies.
        idle = [iter(members) for members in classes.values()]
        return [
            (next(idle[member_class]), good)
            for good, by_class in given.items()
            for member_class, copies in by_class.items()
            for _ in range(copies)
        ]


def _among(wants: _Wants, goods: Set[str]) -> Set[str]:
    """Returns those of `goods` that are wanted."""
    matching, named = wants
    return (goods & matching) | (goods & named) if matching else goods & named


class _Flow:
    """A maximum flow of a bundle's copies to classes of members, which are known by number."""

    def __init__(self, wants: list[list[str]], bundle: Bundle) -> None:
        self._wants = wants  # by class
        self._free = dict(bundle)  # the copies that no class has yet
        # For each good, how many of its copies each class has.
        self._given: dict[str, dict[int, int]] = {good: {} for good in bundle}
        self._dead_ends: set[str] = set()  # goods from which no path leads to a free copy

    def fill(self, sizes: Iterable[int]) -> dict[str, dict[int, int]]:
        """Gives out all it can to classes of these sizes. Returns each good's copies by class."""
        # The first pass needs no search, and usually gives out nearly all that can be.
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
        """Gains the class `first` one copy by a breadth-first search, or returns False."""
        reached_from: dict[str, int] = {}  # the class that would take each good
        gives_up: dict[int, str | None] = {first: None}  # the good by which each class was reached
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
        # No later path can enter these goods and leave again, so they will always be dead ends.
        self._dead_ends.update(reached_from)
        return False

    def _swap_along(
        self, free: str, reached_from: Mapping[str, int], gives_up: Mapping[int, str | None]
    ) -> None:
        """Moves a copy along each step of the path that was found, back from its free end."""
        add_to(self._free, free, -1)
        good: str | None = free
        while good is not None:
            member_class = reached_from[good]
            add_to(self._given[good], member_class, 1)
            if (good := gives_up[member_class]) is not None:
                add_to(self._given[good], member_class, -1)
