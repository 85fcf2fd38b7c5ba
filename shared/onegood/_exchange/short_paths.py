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

_MOST_ENDINGS = 4  # of two arcs. All those of one arc cost no more than a level of a search
_MOST_TAILS = 1000  # with more, sorting them could take longer than a whole search


def short_path(
    network: Network, start: int, end: int, region: set[int], is_odd: bool
) -> Path | None:
    """Returns the earliest shortest path, or `None` if a few tries find none.

    Every path from `start` to `end` must lie in `region`, and have an odd number of arcs just if
    `is_odd`.
    """
    heads, tails = network.forward.direct[start], network.backward.direct[end]
    if network.forward.bicliques or region.isdisjoint(heads):
        return None
    if not is_odd:
        if between := heads & tails:
            return [start, min(between, key=network.order.__getitem__), end]
    elif end in heads:
        return [start, end]
    elif path := _three_arcs(network, start, end):
        return path
    if len(tails) > _MOST_TAILS:
        return None
    for ending in islice(_endings(network, end, region, is_odd), _MOST_ENDINGS if is_odd else None):
        if path := _three_arcs(network, start, ending[0]):
            return path + ending[1:]
    return None


def _three_arcs(network: Network, start: int, end: int) -> Path | None:
    """Returns the earliest path of just three arcs, from the end that has fewer neighbours."""
    heads_of, tails_of = network.forward.direct, network.backward.direct
    heads, tails = heads_of[start], tails_of[end]
    if len(heads) < len(tails):
        reached = set[int]().union(*map(tails.intersection, map(heads_of.__getitem__, heads)))
    else:
        reached = {tail for tail in tails if not heads.isdisjoint(tails_of[tail])}
    if not reached:
        return None
    last = min(reached, key=(order := network.order.__getitem__))
    return [start, min(heads & tails_of[last], key=order), last, end]


def _endings(network: Network, end: int, region: set[int], is_odd: bool) -> Iterator[Path]:
    """Yields the paths to `end` of two arcs if `is_odd`, or else of one, the earliest first."""
    tails_of, order = network.backward.direct, network.order.__getitem__
    for last in sorted(tails_of[end] & region, key=order):
        if not is_odd:
            yield [last, end]
            continue
        for before in sorted(tails_of[last] & region, key=order):
            yield [before, last, end]
