"""Finds goods by node, id or tag, and finds the agents that must be told when one comes or goes.

An arriving good must not cost a look at every agent. So an agent that names goods is registered
under their ids, unless its arcs lead to it anyway. The agents that want goods by the same tags
share one `Subscriber`, which adds the good to a biclique for all of them at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import filterfalse
from operator import attrgetter, itemgetter
from typing import Any, Protocol, TypeVar

from onegood._base.goods import Good, Pattern
from onegood._base.holdings import Holdings
from onegood._exchange.agent_arcs import AgentArcs, Held
from onegood._exchange.network import Biclique, Network

T = TypeVar("T")

_Tag = tuple[str, str]  # a tag's name and one value of it


class Subscriber(Protocol):
    """Is told of each good that matches a pattern of tags, on behalf of many agents."""

    def concerned(self, good: Good) -> Iterable[AgentArcs]:
        """Returns those of its agents that must also be told of this arriving good themselves.

        That is usually none. It is those whose quotas the good could make cross, which must check.
        """

    def add(self, good: int) -> None:
        """Takes in a good that matches."""

    def remove(self, good: int) -> None:
        """Forgets a good that matched, and is leaving."""

    def close(self) -> None:
        """Forgets its agents, because the index is being thrown away."""


class ByTags(ABC):
    """A shared object that remembers, by node, something that it read in a good's tags."""

    @abstractmethod
    def forget(self, good: int) -> None:
        """Drops what it knows of a good, whose node is about to get other tags."""


class GoodsIndex:
    """The goods that are in the network, with the agents that refer to each."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.goods: dict[int, Good] = {}  # by node
        self.goods_ever = 0  # how many have been entered, whether or not they are still here
        self.by_id: dict[str, Good] = {}
        self.node: dict[str, int] = {}  # by a good's id
        self.newest_agent = ""  # the id of the agent that is being drawn, for its messages
        self.some_may_refuse = False  # whether any agent that was registered `may_refuse_goods`
        # The agents that any good, or any further copy, may matter to. A Python function is one.
        self.told_of_every_good: dict[AgentArcs, None] = {}
        # Answers that agents with equal valuations share. It is emptied whenever they could change.
        self.scratch: dict[object, Any] = {}
        # The agents that name each id, less those that the good's arcs lead to, if it is here.
        self._naming: dict[str, list[AgentArcs]] = {}
        self._has_found_all = True  # until `find` is asked for an id that no good has
        self._tagged: dict[_Tag, set[int]] | None = None  # until some agent wants goods by tags
        # Subscribers by each value of their pattern's first tag, or by `None` if any good matches.
        self._subscribers: dict[_Tag | None, list[tuple[Pattern, Subscriber]]] = {}
        self._shared: dict[object, Any] = {}

    def add_first(self, goods: Sequence[Good], nodes: Sequence[int]) -> None:
        """Enters all of a problem's goods, before any agent could be told of them."""
        ids, self.goods_ever = [good.id for good in goods], len(goods)
        self.goods.update(zip(nodes, goods, strict=True))
        self.by_id.update(zip(ids, goods, strict=True))
        self.node.update(zip(ids, nodes, strict=True))

    def add(self, good: Good, node: int) -> None:
        """Enters a good, and tells the subscribers. The caller tells the agents `concerned`."""
        self.goods[node] = self.by_id[good.id] = good
        self.node[good.id] = node
        self.goods_ever += 1
        if self._tagged is not None:
            _enter_tags(self._tagged, good, node)
        for subscriber in self._subscribed_to(good) if self._subscribers else ():
            subscriber.add(node)

    def remove(self, node: int) -> None:
        """Removes a good, and tells the subscribers. The caller has told the agents."""
        good = self.goods.pop(node)
        del self.node[good.id], self.by_id[good.id]
        if self._tagged is not None:
            for tag in good.tags.items():
                self._tagged[tag].remove(node)
        for subscriber in self._subscribed_to(good):
            subscriber.remove(node)
        self.network.remove_from_bicliques(node)

    def forget_tags(self, node: int) -> None:
        """Makes the node of a good that was removed ready for the same good with other tags."""
        for shared in self._shared.values():
            if isinstance(shared, ByTags):
                shared.forget(node)

    def set_copies(self, node: int, copies: int) -> None:
        """Records how many copies a good has in all, held or free."""
        good = self.goods[node] = self.goods[node].with_copies(copies)
        self.by_id[good.id] = good

    def register(self, arcs: AgentArcs) -> None:
        """Enters an agent under each id that it names. Only updates need this, and no solve."""
        self.some_may_refuse |= arcs.may_refuse_goods
        if self._has_found_all and arcs.is_found_by_arcs:
            return
        for name in self._names_to_register(arcs):
            self._naming.setdefault(name, []).append(arcs)

    def register_for(self, name: str, agents: Iterable[AgentArcs]) -> None:
        """Enters more agents that name a good, which has just come or gone."""
        naming: Iterable[AgentArcs] = (*self._naming.pop(name, ()), *agents)
        if name in self.node:
            naming = filterfalse(attrgetter("is_found_by_arcs"), naming)
        if kept := list(dict.fromkeys(naming)):
            self._naming[name] = kept

    def forget_naming(self, name: str, arcs: AgentArcs) -> None:
        """Has an agent with members stop naming a good that is not here."""
        self._naming[name].remove(arcs)
        arcs.forget(name)

    def unregister(self, arcs: AgentArcs) -> None:
        """Removes an agent that is leaving."""
        self.told_of_every_good.pop(arcs, None)
        for name in self._names_to_register(arcs):
            self._naming[name].remove(arcs)

    def naming(self, good: str) -> list[AgentArcs]:
        """Returns the agents registered under this id, and those that are told of every good."""
        return [*self._naming.get(good, ()), *self.told_of_every_good]

    def concerned(self, good: Good) -> list[AgentArcs]:
        """Returns all the agents that must be told of a new good one by one."""
        agents = self.naming(good.id)
        for subscriber in self._subscribed_to(good):
            agents.extend(subscriber.concerned(good))
        return agents

    def find(self, ids: Collection[str]) -> tuple[int, ...]:
        """Returns the nodes of the goods with these ids. An id that no good has is skipped."""
        try:  # nearly always all of them are here, and this way is much quicker
            return itemgetter(*ids)(self.node) if len(ids) > 1 else tuple(self.node[g] for g in ids)
        except KeyError:
            self._has_found_all = False
            return tuple([self.node[name] for name in ids if name in self.node])

    def in_nodes(self, holdings: Holdings) -> Held:
        """Returns the same copies, with each good's node in place of its id."""
        return {(self.node[good], member): copies for (good, member), copies in holdings.items()}

    def in_ids(self, held: Held) -> Holdings:
        """Returns the same copies, with each good's id in place of its node."""
        return {(self.goods[good].id, member): copies for (good, member), copies in held.items()}

    def subscribe(self, pattern: Pattern, subscriber: Subscriber) -> None:
        """Tells `subscriber` of each good that matches `pattern`, now and as more arrive."""
        candidates: Iterable[int] = self.goods
        keys: list[_Tag | None] = [None]
        if pattern:
            if self._tagged is None:
                self._tagged = {}
                for node, good in self.goods.items():
                    _enter_tags(self._tagged, good, node)
            # A good must match every tag of the pattern, so the first is enough to look it up by.
            tag, values = pattern[0]
            candidates = sorted(
                node for value in values for node in self._tagged.get((tag, value), ())
            )
            keys = [(tag, value) for value in values]
        for key in keys:
            self._subscribers.setdefault(key, []).append((pattern, subscriber))
        for node in candidates:
            if self.goods[node].matches(pattern):
                subscriber.add(node)

    def biclique(self, pattern: Pattern) -> Biclique:
        """Returns the one biclique that has all the goods that match, now and later."""
        return self.shared((_AllMatching, pattern), lambda: _AllMatching(self, pattern)).biclique

    def shared(self, key: object, build: Callable[[], T]) -> T:
        """Returns the one object that all agents with an equal `key` use, and builds it once."""
        if key not in self._shared:
            self._shared[key] = build()
        found: T = self._shared[key]
        return found

    def close(self) -> None:
        """Forgets all the agents and subscribers. The index cannot be used afterwards.

        They refer to the index as it does to them. Such a cycle is freed only by a full run of the
        garbage collector, which may not come until many more have piled up.
        """
        for subscribers in self._subscribers.values():
            for _, subscriber in subscribers:
                subscriber.close()
        for links in (self._naming, self.told_of_every_good, self._subscribers, self._shared):
            links.clear()
        self.scratch.clear()

    def _names_to_register(self, arcs: AgentArcs) -> Iterable[str]:
        names = arcs.names()
        return filterfalse(self.node.__contains__, names) if arcs.is_found_by_arcs else names

    def _subscribed_to(self, good: Good) -> list[Subscriber]:
        return [
            subscriber
            for key in (None, *good.tags.items())
            for pattern, subscriber in self._subscribers.get(key, ())
            if good.matches(pattern)
        ]


def _enter_tags(tagged: dict[_Tag, set[int]], good: Good, node: int) -> None:
    for tag in good.tags.items():
        tagged.setdefault(tag, set()).add(node)


class _AllMatching:
    """The simplest subscriber, which keeps all the goods that match in one biclique."""

    def __init__(self, index: GoodsIndex, pattern: Pattern) -> None:
        self.biclique = Biclique()
        self._network = index.network
        index.subscribe(pattern, self)

    def concerned(self, good: Good) -> Iterable[AgentArcs]:
        return ()

    def add(self, good: int) -> None:
        self._network.add_to_biclique(self.biclique, good)

    def remove(self, good: int) -> None:
        """Does nothing, since the index takes a leaving good out of every biclique."""

    def close(self) -> None:
        """Does nothing, since it knows its agents only by their nodes."""
