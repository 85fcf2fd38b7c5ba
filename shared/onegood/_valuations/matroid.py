"""A valuation by its plain definition, which knows nothing of the solver's network.

`verify`, `fairness` and explanations put their questions to a `Matroid`. Goods are known by their
ids here. A bundle is *non-redundant*, or independent, if each of its copies adds 1 to its utility.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

from onegood._base.errors import counted, listing
from onegood._base.goods import Good, Pattern
from onegood._base.holdings import Bundle, Holdings, Member, add_to, bundle_of

T = TypeVar("T")


class AvailableGoods:
    """A problem's goods, with a cache of the answers about them that many agents need.

    Nothing empties the cache, so make a new one when the goods change.
    """

    def __init__(self, goods: Mapping[str, Good]) -> None:
        self.goods = goods
        self._shared: dict[object, Any] = {}

    @cached_property
    def copies(self) -> Bundle:
        """The number of copies of each good that has any."""
        return {name: good.copies for name, good in self.goods.items() if good.copies}

    @cached_property
    def place(self) -> Mapping[str, int]:
        """Each good's position in the problem, by which answers are put in a fixed order."""
        return {name: place for place, name in enumerate(self.goods)}

    def goods_matching(self, pattern: Pattern | None) -> frozenset[str]:
        """Returns the ids of the goods whose tags match `pattern`. No good matches `None`."""
        if pattern is None:
            return frozenset()
        goods = self.goods.values()
        return self.shared(pattern, lambda: frozenset(g.id for g in goods if g.matches(pattern)))

    def shared(self, key: object, build: Callable[[], T]) -> T:
        """Returns the one object that all agents with an equal `key` use, and builds it once."""
        if key not in self._shared:
            self._shared[key] = build()
        found: T = self._shared[key]
        return found


class Swap(NamedTuple):
    """A good that an agent could take. If it has members, also the ones that give and receive."""

    good: str
    giver: Member = None
    receiver: Member = None


# A function that is given a held good to give up (or `None`) and some candidates, and returns those
# that the agent could then take. It may leave out a good that an earlier call could have returned,
# since a search reaches each good only once.
SwapFinder = Callable[[str | None, Set[str]], Iterable[Swap]]


class Matroid(ABC):
    """One agent's valuation over the goods that are there.

    A kind must supply only `rank`. The other methods are worked out from that, and a kind overrides
    them to be quicker or to give a clearer message.
    """

    def __init__(self, available: AvailableGoods) -> None:
        self._available = available

    @abstractmethod
    def rank(self, bundle: Bundle) -> int:
        """Returns the utility of any bundle, redundant or not: the paper's v_i."""

    def check_is_matroid(self) -> None:  # noqa: B027
        """Raises `InvalidInput`, with an example of the fault, if this is no matroid here.

        Most kinds are matroids whatever goods there are, and have nothing to check.
        """

    @cached_property
    def max_utility(self) -> int:
        """The utility of all the copies of all the goods."""
        return self.rank(self._available.copies)

    def usable_goods(self) -> Iterable[frozenset[str]]:
        """Returns the goods that the agent could use a copy of, as one or more sets.

        A good is in one set for each member that could use it, so that a caller can count the
        demand for it.
        """
        return [frozenset(self.addable_to_bundle({}, self._available.goods.keys()))]

    def assign_to_members(self, bundle: Bundle, locks: Holdings) -> Holdings:
        """Returns the bundle with a member for each copy, or `None` if the agent has no members."""
        return {(good, None): copies for good, copies in bundle.items()}

    def why_unusable(self, holdings: Holdings) -> str | None:
        """Returns why the agent cannot use all these copies at once, or `None` if it can.

        The text follows the agent's name in a message, as in `cannot use "a" and "c" together`.
        """
        bundle = bundle_of(holdings)
        if self.rank(bundle) == sum(bundle.values()):
            return None
        # Each good is cut down to the fewest copies that leave the bundle redundant. What remains
        # has no copy that the fault does not need. Bisection copes with huge counts.
        for good in list(bundle):
            is_redundant = partial(self._is_redundant, bundle, good)
            add_to(
                bundle,
                good,
                bisect_left(range(bundle[good]), True, key=is_redundant) - bundle[good],
            )
        if len(bundle) == 1 and (copies := sum(bundle.values())) > 1:
            return f"cannot use {counted(copies, 'copy', 'copies')} of {listing(list(bundle))}"
        return f"cannot use {listing(list(bundle), most=8)}{' together' * (len(bundle) > 1)}"

    def binding_limits(self, holdings: Holdings) -> list[str]:
        """Returns, in words, the agent's own limits that keep it from a good that it wants."""
        bundle = bundle_of(holdings)
        left = {
            good for good, copies in self._available.copies.items() if copies > bundle.get(good, 0)
        }
        useless = self.addable_to_bundle({}, left) - self.addable_to_bundle(bundle, left)
        goods = sorted(useless, key=self._available.place.__getitem__)
        return [f"a copy of {listing(goods, conjunction='or')} would add nothing"] if goods else []

    def swap_finder(self, holdings: Holdings, locks: Holdings) -> SwapFinder:
        """Returns a function that lists the agent's edges in the paper's exchange graph.

        The caller never offers to give up a locked copy. `locks` matters only to a kind with
        members, which must know which of them could give.
        """
        bundle = bundle_of(holdings)

        def swaps(given: str | None, candidates: Set[str]) -> Iterator[Swap]:
            rest = dict(bundle)
            if given is not None:
                add_to(rest, given, -1)
            return map(Swap, self.addable_to_bundle(rest, candidates))

        return swaps

    def addable_to_holdings(
        self, holdings: Holdings, locks: Holdings, candidates: Set[str]
    ) -> set[str]:
        """Returns the candidates of which one more copy would add to the agent's utility.

        It differs from `addable_to_bundle` only where a lock keeps members from passing copies
        around.
        """
        return self.addable_to_bundle(bundle_of(holdings), candidates)

    def addable_to_bundle(self, independent: Bundle, candidates: Set[str]) -> set[str]:
        """Returns the candidates that would add to a non-redundant bundle: the paper's F_i.

        It asks about many candidates at once. If they add nothing together, none can be added, and
        if they add 1 each, all can. Otherwise it asks about each half.
        """
        size, found = sum(independent.values()), set()
        parts = [sorted(candidates)] if candidates else []
        while parts:
            part = parts.pop()
            larger = {**independent, **{good: independent.get(good, 0) + 1 for good in part}}
            gain = self.rank(larger) - size
            if gain >= len(part):
                found.update(part)
            elif gain > 0:
                parts += [part[: len(part) // 2], part[len(part) // 2 :]]
        return found

    def _is_redundant(self, bundle: Bundle, good: str, copies: int) -> bool:
        """Returns whether the bundle would be redundant if it had this many copies of `good`."""
        changed = dict(bundle)
        add_to(changed, good, copies - bundle[good])
        return self.rank(changed) < sum(changed.values())
