"""The shortest exchange path between two sets of nodes, searched from both ends."""

from typing import NamedTuple

from onegood._exchange.network import Adjacency, Network, Unreached

# Goods and takers in turn. It starts at an agent that gains or at a good whose copy goes, and ends
# at a good whose copy is free or at an agent that loses.
Path = list[int]


class Cut(NamedTuple):
    """There is no path: `nodes` is all that one end reaches, or is reached from."""

    nodes: set[int]
    border: set[int]  # their neighbours outside the searched region


class _Side:
    def __init__(self, adjacency: Adjacency, start: set[int]) -> None:
        self.adjacency = adjacency
        self.levels = [start]
        self.seen: set[int] = set()  # the levels that were expanded
        self.reached: list[set[int]] = []  # from each of them, within the region or not
        self.cost = adjacency.cost(start)  # of the levels so far, and of the next
        self.unreached: Unreached = {}


def search(network: Network, starts: set[int], ends: set[int], region: set[int]) -> Path | Cut:
    """Searches within `region`, always on the side that has cost less."""
    ahead, behind = _Side(network.forward, starts), _Side(network.backward, ends)
    while True:
        side, other = (ahead, behind) if ahead.cost <= behind.cost else (behind, ahead)
        last, facing = side.levels[-1], other.levels[-1]
        # The last expansion is by far the largest, so first look at whether it would be the last.
        if meeting := side.adjacency.among(last, facing):
            side.levels.append(meeting)
            return _first_path(network, ahead.levels, meeting, behind.levels)
        side.seen |= last
        side.reached.append(reached := side.adjacency.expand(last, side.unreached))
        level = (reached & region) - side.seen
        if not level:
            return Cut(side.seen, set[int]().union(*side.reached) - region)
        side.levels.append(level)
        side.cost += side.adjacency.cost(level)


def _first_path(
    network: Network, ahead: list[set[int]], meeting: set[int], behind: list[set[int]]
) -> Path:
    """Of all shortest paths, the one through the earliest agents and goods, from the far end.

    It depends on the problem and the allocation alone: not on the prices, on where the sides met,
    or on how the network came to be. So every process makes the same moves.
    """
    levels = [*ahead[:-1], meeting]
    for level in reversed(behind[:-1]):
        levels.append(network.forward.among(levels[-1], level))
    order = network.order.__getitem__
    path = [min(levels.pop(), key=order)]
    for level in reversed(levels):
        path.append(min(network.backward.among({path[-1]}, level), key=order))
    return path[::-1]
