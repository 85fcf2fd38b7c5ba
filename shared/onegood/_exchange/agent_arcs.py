"""All that the solver asks of a valuation: to keep one agent's arcs true as its bundle changes.

The paper builds the exchange graph afresh for each good, by asking v_i about every swap. Here each
kind of valuation has a subclass of `AgentArcs`, which knows the shape of its matroid and redraws
only the arcs that a change affects. Goods are known by their nodes throughout.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from onegood._base.goods import Good
from onegood._base.holdings import Member, add_to, bundle_of
from onegood._base.scores import Score
from onegood._exchange.network import Network

# A number of copies for each pair of a good's node and a member. It is `Holdings`, by node.
Held = dict[tuple[int, Member], int]

GoodValues = Mapping[int, Score]  # what each good is worth, by its node

# What happens at one taker on a path: (the taker, the good given up, the good taken). The agent
# that gains gives up `None`, and the agent that loses takes `None`.
Trade = tuple[int, int | None, int | None]

_NONE_LOCKED: dict[int, int] = {}  # shared by all the agents that have never had a lock


class NestedLimits(NamedTuple):
    """Limits that nest: the room left under each, and for each good the places of those on it."""

    rooms: list[int]
    of_good: dict[int, list[int]]


class AgentArcs(ABC):
    """One agent's bundle, and the arcs of the network that follow from it and from its valuation.

    Every method that changes the bundle, the locks or the goods also redraws the arcs.
    """

    __slots__ = ("limit", "node")

    node: int  # the agent's own node
    limit: int | None  # the utility at which the agent claims no more, if there is one
    # Whether it has a direct arc to just the goods that it names, unless it holds them. It is then
    # found by those arcs, and registered only under the ids that no good has.
    is_found_by_arcs = False
    may_refuse_goods = True  # whether `check` could ever raise

    # Reading the bundle.

    @abstractmethod
    def bundle(self) -> Mapping[int, int]:
        """Returns the copies that the agent holds of each good."""

    def goods_by_member(self) -> Mapping[str, int]:
        """Returns the good of each member that has one, in the members' order."""
        return {}

    def holdings(self) -> Held:
        """Returns the bundle, with the member that has each copy if the agent has members."""
        if goods := self.goods_by_member():
            return {(good, member): 1 for member, good in goods.items()}
        return {(good, None): copies for good, copies in sorted(self.bundle().items())}

    # Changing the bundle.

    @abstractmethod
    def hold(self, copies: Held) -> None:
        """Adds unlocked copies that the caller knows the agent can use, or with -n takes n away."""

    def hold_first(self, bundle: Mapping[int, int]) -> None:
        """Does what `hold` does, for an agent that has no members and holds nothing yet."""
        self.hold({(good, None): copies for good, copies in bundle.items()})

    @abstractmethod
    def keep(self, copies: Held) -> Held:
        """Adds as many of these copies as the agent can use, earlier first, and returns those."""

    @abstractmethod
    def trade(self, trades: Sequence[Trade]) -> None:
        """Makes all of this agent's trades along a shortest path, which may pass it many times.

        Afterwards the arcs must be just those of the new bundle, which the prices rely on.
        """

    def take(self, good: int) -> bool:
        """Adds a copy of a good that the agent's own node has an arc to.

        Returns False, and adds nothing, if that arc was a guess and proves false.
        """
        if is_real := self.confirm(self.node, good):
            self.trade([(self.node, None, good)])
        return is_real

    def limits_on(self, goods: Set[int]) -> NestedLimits:
        """Returns those of `goods` that `hold` can add or take away by the lot, with their limits.

        A valuation that only ever holds a few copies of a good may leave out all of them.
        """
        return NestedLimits([], {})

    def most_repeats(self, trades: Sequence[Trade]) -> int:
        """Returns how many times over `hold` could make these swaps, or fewer but not 0."""
        return 1

    def choose_members_by(self, values: Mapping[Member, GoodValues]) -> None:  # noqa: B027
        """From now on, the member that values a good most gets it, and least, gives it up."""

    def values_at(self, taker: int) -> tuple[GoodValues, GoodValues]:
        """Returns the values of the goods that a taker takes and gives. Only members need it."""
        raise NotImplementedError

    def members_in(self, trade: Trade) -> tuple[Member, Member]:
        """Returns the member that would give a copy in `trade`, and the one that would get one."""
        return None, None

    def confirm(self, taker: int, good: int) -> bool:
        """Returns whether the arc `taker -> good` is real. A false guess is removed."""
        return True

    # Locks. A good has arcs to the agent's takers only while a copy of it is held unlocked.

    @abstractmethod
    def unlocked(self, good: int, member: Member) -> int:
        """Returns how many of the held copies of `good` can move."""

    @abstractmethod
    def lock(self, good: int, member: Member, copies: int) -> None:
        """Locks copies that are held and unlocked."""

    @abstractmethod
    def lock_all(self) -> None:
        """Locks every copy that is held."""

    @abstractmethod
    def unlock(self, good: int, member: Member, copies: int) -> list[int]:
        """Unlocks locked copies, and returns the takers to which `good` gains an arc."""

    # Goods that come and go, and the agent's own departure.

    @abstractmethod
    def names(self) -> Collection[str]:
        """Returns the ids that the valuation names. It is told when such a good comes or goes."""

    def check(self, good: Good, named: bool) -> None:  # noqa: B027
        """Raises `InvalidInput` if `good`, new or with more copies, would make this no matroid.

        `named` says that the update adds the good to this agent's wants. Nothing is changed.
        """

    def forget(self, name: str) -> None:
        """Has all its members stop naming a good that is not here. It must have members."""
        raise NotImplementedError

    @abstractmethod
    def add_good(self, good: int, wanted_by: Sequence[Member]) -> bool:
        """Draws the arcs to a new good that passed `check`.

        An agent in the index's `told_of_every_good` is also called for further copies of a good.
        `wanted_by` says whose wants the update adds the good to:

            ()          nobody's, though the valuation may want it already, by id or by tags
            [None]      the whole agent's
            ["a", "b"]  those of these members

        Returns True if arcs between other goods changed too, which makes the prices out of date.
        """

    @abstractmethod
    def remove_good(self, good: int) -> None:
        """Removes the arcs to a good that is leaving, which nobody holds. It may be repeated."""

    @abstractmethod
    def remove_all(self) -> None:
        """Removes all of the agent's arcs and circuits, because the agent is leaving."""


class CountingArcs(AgentArcs):
    """The part that all agents without members share: their bundles and locks are plain counts.

    A subclass supplies the three methods that depend on its matroid.
    """

    __slots__ = ("_bundle", "_locked", "_network")

    def __init__(self, network: Network, node: int, limit: int | None = None) -> None:
        self.node = node
        self.limit = limit
        self._network = network
        self._bundle: dict[int, int] = {}
        self._locked: dict[int, int] = _NONE_LOCKED  # a part of the bundle

    @abstractmethod
    def _exchange(self, copies: Mapping[int, int]) -> None:
        """Adds these copies to the bundle (a negative count takes away), and redraws the arcs."""

    @abstractmethod
    def _room_for(self, good: int) -> int:
        """Returns how many more copies of `good` would fit. It may say fewer, but not 0 wrongly."""

    @abstractmethod
    def _circuits_with(self, good: int) -> Iterable[int]:
        """Returns the circuits in which giving up the held `good` would make room."""

    def bundle(self) -> Mapping[int, int]:
        return self._bundle

    def hold(self, copies: Held) -> None:
        self._exchange(bundle_of(copies))

    def keep(self, copies: Held) -> Held:
        # In a matroid, taking whatever still fits ends at a largest part that the agent can use.
        kept: Held = {}
        for good, left in sorted(bundle_of(copies).items()):
            while left and (room := min(left, self._room_for(good))):
                self.hold({(good, None): room})
                add_to(kept, (good, None), room)
                left -= room
        return kept

    def trade(self, trades: Sequence[Trade]) -> None:
        # A path passes each good once, so no good is given twice or taken twice. Nor does an agent
        # take one copy of a good and give up another, since a shorter path would skip both.
        copies = {}
        for _, gives, takes in trades:
            if gives is not None:
                copies[gives] = -1
            if takes is not None:
                copies[takes] = 1
        self._exchange(copies)

    def unlocked(self, good: int, member: Member) -> int:
        return self._bundle.get(good, 0) - self._locked.get(good, 0)

    def lock(self, good: int, member: Member, copies: int) -> None:
        if self._locked is _NONE_LOCKED:
            self._locked = {}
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
        """Returns whether the agent holds a copy of `good` that is not locked."""
        return self._bundle.get(good, 0) > self._locked.get(good, 0)

    def _draw_holding(self, good: int, can_move: bool) -> list[int]:
        """Draws or removes the arcs from a held good to its takers, and returns those takers."""
        takers = [self.node, *self._circuits_with(good)]
        draw = self._network.link if can_move else self._network.unlink
        for taker in takers:
            draw(good, taker)
        return takers
