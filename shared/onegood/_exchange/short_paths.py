"""Finds the path that `shortest_path` would, by a few tries, if that path is short.

Most copies move along at most five arcs. Whether there is a path of up to three is a few
operations on the sets of arcs that the network has already, so no level of a search is built:

    start -> (what it has an arc to) -> (what has an arc to the end) -> end

A path of four or five arcs is one of three with an *ending* of one or two more. The endings are
tried from the earliest on. Where goods are widely wanted, one of the first few fits.
"""

from collections.abc import Iterator
from itertools import islice

from onegood._exchange.network import Network
from onegood._exchange.search import Path

_MOST_ARCS = 5000  # beyond so many, a search may well be quicker, since it takes the cheaper end
# Endings of two arcs are tried only for a good with this many takers, and only this many of them.
_LEAST_TAKERS = 10
_MOST_ENDINGS = 16


def short_path(
    network: Network, start: int, end: int, region: set[int], is_odd: bool
) -> Path | None:
    """Returns the earliest shortest path, or `None` if a few tries find none.

    Every path from `start` to `end` must lie in `region`, and have an odd number of arcs just if
    `is_odd`.
    """
    forward, tails_of = network.forward, network.backward.direct
    heads, tails = forward.direct[start], tails_of[end]
    if forward.bicliques or region.isdisjoint(heads):
        return None
    if not is_odd:
        if between := heads & tails:
            return [start, min(between, key=network.order.__getitem__), end]
    elif end in heads:
        return [start, end]
    elif arc := _earliest_arc(network, heads, tails):
        return [start, *arc, end]
    if (is_odd and len(tails) < _LEAST_TAKERS) or forward.cost(heads) + len(tails) > _MOST_ARCS:
        return None
    two_arcs_away = forward.expand(heads, {})
    for ending in islice(_endings(network, end, region, is_odd), _MOST_ENDINGS if is_odd else None):
        if reached := two_arcs_away & tails_of[ending[0]]:
            return [start, *_earliest_arc(network, heads, reached), *ending]
    return None


def _earliest_arc(network: Network, near: set[int], far: set[int]) -> Path:
    """Returns the arc from `near` to the earliest of `far`, or no nodes if there is none."""
    heads_of, tails_of = network.forward.direct, network.backward.direct
    if len(near) < len(far):
        reached: set[int] = set().union(*map(far.intersection, map(heads_of.__getitem__, near)))
    else:
        reached = {node for node in far if not near.isdisjoint(tails_of[node])}
    if not reached:
        return []
    head = min(reached, key=(order := network.order.__getitem__))
    return [min(near & tails_of[head], key=order), head]


def _endings(network: Network, end: int, region: set[int], is_odd: bool) -> Iterator[Path]:
    """Yields the paths to `end` of two arcs if `is_odd`, or else of one, the earliest first."""
    tails_of, order = network.backward.direct, network.order.__getitem__
    for last in sorted(tails_of[end] & region, key=order):
        if not is_odd:
            yield [last, end]
            continue
        for before in sorted(tails_of[last] & region, key=order):
            yield [before, last, end]
