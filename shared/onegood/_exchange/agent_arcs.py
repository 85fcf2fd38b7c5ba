"""What the engine asks of a valuation."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence

from onegood._base.goods import Good
from onegood._base.holdings import Member, add_to, bundle_of
from onegood._exchange.network import Network

# Copies by good's node and member.
Held = dict[tuple[int, Member], int]

# An agent's part in a path: its taker, the good that it gives up, and the good that it takes.
Trade = tuple[int, int | None, int | None]


class AgentArcs(ABC):
    """One agent's part of the network, kept true to the agent's valuation and bundle."""

    __slots__ = ("limit", "node")

    node: int
    limit: int | None  # the utility at which the agent claims no more

    @abstractmethod
    def bundle(self) -> Mapping[int, int]: ...

    def goods_by_member(self) -> Mapping[str, int]:
        """The good of each member that has one, in the members' order."""
        return {}

    def holdings(self) -> Held:
        if by_member := self.goods_by_member():
            return {(good, member): 1 for member, good in by_member.items()}
        return {(good, None): copies for good, copies in sorted(self.bundle().items())}

    @abstractmethod
    def hold(self, copies: Held) -> None:
        """Adds copies that are known to fit."""

    @abstractmethod
    def keep(self, copies: Held) -> Held:
        """Adds as many of these copies as fit, the earlier first, and returns them."""

    @abstractmethod
    def trade(self, steps: Sequence[Trade]) -> None:
        """Takes the agent's steps along one shortest path, and redraws the arcs."""

    def take(self, good: int) -> bool:
        """Adds a copy along the agent's own arc to it, unless that arc proves false."""
        if is_real := self.confirm(self.node, good):
            self.trade([(self.node, None, good)])
        return is_real

    def bulk_range(self, good: int) -> tuple[int, int]:
        """The copies that `hold` could take away at once, and add. 0 where they are always few."""
        return 0, 0

    def members_in(self, step: Trade) -> tuple[Member, Member]:
        """The member that would give up a copy in `step`, and the one that would take one."""
        return None, None

    def confirm(self, taker: int, good: int) -> bool:
        """Whether an arc is real. A wiring may draw guesses, and redraws one that proves false."""
        return True

    @abstractmethod
    def unlocked(self, good: int, member: Member) -> int:
        """How many of the held copies can move."""

    @abstractmethod
    def lock(self, good: int, member: Member, copies: int) -> None: ...

    @abstractmethod
    def lock_all(self) -> None: ...

    @abstractmethod
    def unlock(self, good: int, member: Member, copies: int) -> list[int]:
        """Returns the takers that had no arc from `good` before, and have one now."""

    @abstractmethod
    def names(self) -> Collection[str]:
        """The ids of the goods whose coming and going it must hear of."""

    def check(self, good: Good, named: bool) -> None:  # noqa: B027
        """Raises `InvalidInput` if `good`, new or with more copies, would make this no matroid.

        `named` says that the update adds the good to this agent's wants. Changes nothing.
        """

    @abstractmethod
    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        """Takes in a good that passed `check`. True if that redrew arcs between other goods."""

    @abstractmethod
    def remove_good(self, good: int) -> None:
        """Forgets a good that is about to go, and that nobody holds. It may be told twice."""

    @abstractmethod
    def remove_all(self) -> None:
        """Removes all of its arcs and circuits."""


class CountingArcs(AgentArcs):
    """For an agent with no members, whose holdings are just counts."""

    __slots__ = ("_bundle", "_locked", "_network")

    def __init__(self, network: Network, node: int, limit: int | None = None) -> None:
        self.node = node
        self.limit = limit
        self._network = network
        self._bundle: dict[int, int] = {}
        self._locked: dict[int, int] = {}

    @abstractmethod
    def _exchange(self, copies: Mapping[int, int]) -> None:
        """Adds these copies to the bundle (a negative count takes away), and redraws the arcs."""

    @abstractmethod
    def _room_for(self, good: int) -> int:
        """How many more copies would fit, or at least 1 if any would."""

    @abstractmethod
    def _circuits_with(self, good: int) -> Iterable[int]:
        """The circuits that a held good is in."""

    def bundle(self) -> Mapping[int, int]:
        return self._bundle

    def hold(self, copies: Held) -> None:
        self._exchange(bundle_of(copies))

    def keep(self, copies: Held) -> Held:
        kept: Held = {}
        for good, left in sorted(bundle_of(copies).items()):
            while left and (room := min(left, self._room_for(good))):
                self.hold({(good, None): room})
                add_to(kept, (good, None), room)
                left -= room
        return kept

    def trade(self, steps: Sequence[Trade]) -> None:
        copies = {}
        for _, gives, takes in steps:
            if gives is not None:
                copies[gives] = -1
            if takes is not None:
                copies[takes] = 1
        self._exchange(copies)

    def unlocked(self, good: int, member: Member) -> int:
        return self._bundle.get(good, 0) - self._locked.get(good, 0)

    def lock(self, good: int, member: Member, copies: int) -> None:
        add_to(self._locked, good, copies)
        if not self._can_move(good):
            self._draw_holding(good, False)

    def lock_all(self) -> None:
        for good in filter(self._can_move, self._bundle):
            self._draw_holding(good, False)
        self._locked = dict(self._bundle)

    def unlock(self, good: int, member: Member, copies: int) -> list[int]:
        could_move = self._can_move(good)
        add_to(self._locked, good, -copies)
        return [] if could_move else self._draw_holding(good, True)

    def _can_move(self, good: int) -> bool:
        return self._bundle.get(good, 0) > self._locked.get(good, 0)

    def _draw_holding(self, good: int, can_move: bool) -> list[int]:
        takers = [self.node, *self._circuits_with(good)]
        draw = self._network.link if can_move else self._network.unlink
        for taker in takers:
            draw(good, taker)
        return takers
