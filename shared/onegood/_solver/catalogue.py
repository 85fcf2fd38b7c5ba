"""The goods as valuations look them up, and who must hear when one arrives."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

from onegood._model.goods import Good, Pattern
from onegood._solver.network import Network
from onegood._solver.wiring import Wiring

T = TypeVar("T")


class Subscriber(Protocol):
    """Follows the goods that match a pattern, on behalf of many agents."""

    def concerned(self, good: Good) -> Iterable[Wiring]:
        """The agents that must look at this arriving good one by one."""

    def add(self, good: int) -> None: ...


class Catalogue:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.goods: dict[int, Good] = {}
        self.node: dict[str, int] = {}
        self.awaiting: dict[str, list[Wiring]] = {}  # by the id of a good that is not here yet
        self.counting: dict[Wiring, None] = {}  # agents that must hear of further copies too
        self.scratch: dict[object, Any] = {}  # answers that agents share within one step
        self._tagged: dict[tuple[str, str], set[int]] = {}
        self._subscribers: dict[tuple[str, str] | None, list[tuple[Pattern, Subscriber]]] = {}
        self._shared: dict[object, Any] = {}

    def add(self, good: Good) -> int:
        node = self.network.add_node()
        self.goods[node] = good
        self.node[good.id] = node
        self.awaiting.pop(good.id, None)
        for tag in good.tags.items():
            self._tagged.setdefault(tag, set()).add(node)
        for subscriber in self._subscribed_to(good):
            subscriber.add(node)
        return node

    def concerned(self, good: Good) -> list[Wiring]:
        """The agents whose valuations must look at a new good."""
        wirings = list(self.awaiting.get(good.id, ()))
        for subscriber in self._subscribed_to(good):
            wirings.extend(subscriber.concerned(good))
        return wirings

    def find(self, ids: Iterable[str], wiring: Wiring) -> set[int]:
        """The goods with these ids. `wiring` will hear of the others if they arrive."""
        try:
            return set(map(self.node.__getitem__, ids))
        except KeyError:
            for missing in set(ids).difference(self.node):
                self.awaiting.setdefault(missing, []).append(wiring)
            return {self.node[name] for name in ids if name in self.node}

    def subscribe(self, pattern: Pattern, subscriber: Subscriber) -> None:
        """Gives `subscriber` each good that matches, now and later."""
        candidates: Iterable[int] = self.goods
        triggers: list[tuple[str, str] | None] = [None]
        if pattern:
            tag, values = pattern[0]
            candidates = sorted(
                node for value in values for node in self._tagged.get((tag, value), ())
            )
            triggers = [(tag, value) for value in values]
        for trigger in triggers:
            self._subscribers.setdefault(trigger, []).append((pattern, subscriber))
        for node in candidates:
            if self.goods[node].matches(pattern):
                subscriber.add(node)

    def shared(self, key: object, build: Callable[[], T]) -> T:
        """The one object that all agents with an equal `key` use."""
        if key not in self._shared:
            self._shared[key] = build()
        found: T = self._shared[key]
        return found

    def _subscribed_to(self, good: Good) -> list[Subscriber]:
        return [
            subscriber
            for trigger in (None, *good.tags.items())
            for pattern, subscriber in self._subscribers.get(trigger, ())
            if good.matches(pattern)
        ]
