"""The goods as wirings look them up, and who must hear when one comes or goes."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

from onegood._base.goods import Good, Pattern
from onegood._base.holdings import Holdings
from onegood._exchange.agent_arcs import AgentArcs, Held
from onegood._exchange.network import Biclique, Network

T = TypeVar("T")


class Subscriber(Protocol):
    """Follows the goods that match a pattern, on behalf of many agents."""

    def concerned(self, good: Good) -> Iterable[AgentArcs]:
        """The agents that must look at this arriving good one by one."""

    def add(self, good: int) -> None: ...

    def remove(self, good: int) -> None: ...


class GoodsIndex:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.goods: dict[int, Good] = {}
        self.by_id: dict[str, Good] = {}
        self.node: dict[str, int] = {}
        self.agent_ids: dict[int, str] = {}  # by node, for messages
        self.told_of_every_good: dict[
            AgentArcs, None
        ] = {}  # agents that hear of every good and every copy
        self.scratch: dict[object, Any] = {}  # answers that agents share within one step
        self._naming: dict[str, list[AgentArcs]] = {}  # by good's id, whether or not it is here
        self._tagged: dict[tuple[str, str], set[int]] = {}
        self._subscribers: dict[tuple[str, str] | None, list[tuple[Pattern, Subscriber]]] = {}
        self._shared: dict[object, Any] = {}

    def add(self, good: Good, node: int) -> None:
        self.goods[node] = self.by_id[good.id] = good
        self.node[good.id] = node
        for tag in good.tags.items():
            self._tagged.setdefault(tag, set()).add(node)
        for subscriber in self._subscribed_to(good):
            subscriber.add(node)

    def remove(self, node: int) -> None:
        good = self.goods.pop(node)
        del self.node[good.id], self.by_id[good.id]
        for tag in good.tags.items():
            self._tagged[tag].remove(node)
        for subscriber in self._subscribed_to(good):
            subscriber.remove(node)
        self.network.remove_from_bicliques(node)

    def recount(self, node: int, copies: int) -> None:
        good = self.goods[node] = self.goods[node].with_copies(copies)
        self.by_id[good.id] = good

    def register(self, arcs: AgentArcs) -> None:
        """It will hear when the goods that it names come or go. A batch needs none of this."""
        for name in arcs.names():
            self._naming.setdefault(name, []).append(arcs)

    def register_for(self, name: str, agents: Iterable[AgentArcs]) -> None:
        self._naming[name] = list(dict.fromkeys([*self._naming.get(name, ()), *agents]))

    def unregister(self, arcs: AgentArcs) -> None:
        self.told_of_every_good.pop(arcs, None)
        for name in arcs.names():
            self._naming[name].remove(arcs)

    def naming(self, good: str) -> list[AgentArcs]:
        return [*self._naming.get(good, ()), *self.told_of_every_good]

    def concerned(self, good: Good) -> list[AgentArcs]:
        """The agents whose valuations must look at a new good."""
        agents = self.naming(good.id)
        for subscriber in self._subscribed_to(good):
            agents.extend(subscriber.concerned(good))
        return agents

    def find(self, ids: Iterable[str]) -> set[int]:
        """Those of the goods with these ids that are here."""
        try:
            return set(map(self.node.__getitem__, ids))
        except KeyError:
            return {self.node[name] for name in ids if name in self.node}

    def in_nodes(self, holdings: Holdings) -> Held:
        return {(self.node[good], member): copies for (good, member), copies in holdings.items()}

    def in_ids(self, held: Held) -> Holdings:
        return {(self.goods[good].id, member): copies for (good, member), copies in held.items()}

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

    def biclique(self, pattern: Pattern) -> Biclique:
        """The one shelf with all the goods that match."""
        return self.shared((_Stocker, pattern), lambda: _Stocker(self, pattern)).biclique

    def shared(self, key: object, build: Callable[[], T]) -> T:
        """The one object that all agents with an equal `key` use."""
        if key not in self._shared:
            self._shared[key] = build()
        found: T = self._shared[key]
        return found

    def _subscribed_to(self, good: Good) -> list[Subscriber]:
        if not self._subscribers:
            return []
        return [
            subscriber
            for trigger in (None, *good.tags.items())
            for pattern, subscriber in self._subscribers.get(trigger, ())
            if good.matches(pattern)
        ]


class _Stocker:
    def __init__(self, index: GoodsIndex, pattern: Pattern) -> None:
        self.biclique = Biclique()
        self._network = index.network
        index.subscribe(pattern, self)

    def concerned(self, good: Good) -> Iterable[AgentArcs]:
        return ()

    def add(self, good: int) -> None:
        self._network.add_to_biclique(self.biclique, good)

    def remove(self, good: int) -> None:
        """The network takes a good off its shelves by itself."""
