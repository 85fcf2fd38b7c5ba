"""A valuation by its definition, for the checks. Nothing here knows of the solver's network."""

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
    """A problem's goods, with the answers about them that agents share."""

    def __init__(self, goods: Mapping[str, Good]) -> None:
        self.goods = goods
        self._shared: dict[object, Any] = {}

    @cached_property
    def copies(self) -> Bundle:
        return {name: good.copies for name, good in self.goods.items() if good.copies}

    @cached_property
    def place(self) -> Mapping[str, int]:
        return {name: place for place, name in enumerate(self.goods)}

    def goods_matching(self, pattern: Pattern | None) -> frozenset[str]:
        if pattern is None:
            return frozenset()
        goods = self.goods.values()
        return self.shared(pattern, lambda: frozenset(g.id for g in goods if g.matches(pattern)))

    def shared(self, key: object, build: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = build()
        found: T = self._shared[key]
        return found


class Swap(NamedTuple):
    """A good that an agent could take, with the members that would give and take."""

    good: str
    giver: Member = None
    receiver: Member = None


# Given a held good to give up (or none) and some candidates, those that the agent could then take.
# It may leave out goods that it has offered before.
SwapFinder = Callable[[str | None, Set[str]], Iterable[Swap]]


class Matroid(ABC):
    """Only `rank` is required. A kind overrides the rest to be quicker, or to say more."""

    def __init__(self, available: AvailableGoods) -> None:
        self._available = available

    @abstractmethod
    def rank(self, bundle: Bundle) -> int:
        """The utility of any bundle."""

    def check_is_matroid(self) -> None:  # noqa: B027
        """Raises `InvalidInput`, with a witness, if this is no matroid over the stock."""

    @cached_property
    def max_utility(self) -> int:
        """The utility of all the goods."""
        return self.rank(self._available.copies)

    def usable_goods(self) -> Iterable[frozenset[str]]:
        """The goods that it could use a copy of: in sets that count each member once."""
        return [frozenset(self.addable_to_bundle({}, self._available.goods.keys()))]

    def assign_to_members(self, bundle: Bundle, locks: Holdings) -> Holdings:
        """Who would hold the copies of a bundle that names no members."""
        return {(good, None): copies for good, copies in bundle.items()}

    def why_unusable(self, holdings: Holdings) -> str | None:
        """Why the agent cannot use all these copies at once, if it cannot."""
        bundle = bundle_of(holdings)
        if self.rank(bundle) == sum(bundle.values()):
            return None
        for good in list(bundle):  # down to a circuit, as the smallest witness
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
        """Its own limits that keep it from a good that it could otherwise use."""
        bundle = bundle_of(holdings)
        left = {
            good for good, copies in self._available.copies.items() if copies > bundle.get(good, 0)
        }
        useless = self.addable_to_bundle({}, left) - self.addable_to_bundle(bundle, left)
        goods = sorted(useless, key=self._available.place.__getitem__)
        return [f"a copy of {listing(goods, conjunction='or')} would add nothing"] if goods else []

    def swap_finder(self, holdings: Holdings, locks: Holdings) -> SwapFinder:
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
        """The candidates of which one more copy would add to the agent's utility."""
        return self.addable_to_bundle(bundle_of(holdings), candidates)

    def addable_to_bundle(self, independent: Bundle, candidates: Set[str]) -> set[str]:
        """The candidates of which one more copy would add to a bundle that has no useless copy."""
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
        """Whether the bundle, with this many copies of `good`, has one that it cannot use."""
        changed = dict(bundle)
        add_to(changed, good, copies - bundle[good])
        return self.rank(changed) < sum(changed.values())
