"""The shortest exchange path between an agent and a good, searched from both ends."""

from typing import NamedTuple

from onegood._solver.network import Arcs, Network, Unreached

# An agent's node, then goods and takers in turn, ending at the good whose copy is free.
Path = list[int]


class Cut(NamedTuple):
    """There is no path: `nodes` is all that one end reaches, or is reached from."""

    nodes: set[int]
    around_good: bool
    border: set[int]  # their neighbours outside the searched region


class _Side:
    def __init__(self, arcs: Arcs, start: int) -> None:
        self.arcs = arcs
        self.levels = [{start}]
        self.seen = {start}
        self.border: set[int] = set()
        self.cost = arcs.cost(self.seen)  # of the levels so far, and of the next
        self._unreached: Unreached = {}

    def advance(self, region: set[int]) -> set[int]:
        reached = self.arcs.expand(self.levels[-1], self._unreached) - self.seen
        level = reached & region
        self.border |= reached - level
        self.seen |= level
        self.levels.append(level)
        self.cost += self.arcs.cost(level)
        return level


def search(network: Network, agent: int, good: int, region: set[int]) -> Path | Cut:
    """Searches within `region`, always on the side that has cost less."""
    ahead, behind = _Side(network.forward, agent), _Side(network.backward, good)
    while True:
        side, other = (ahead, behind) if ahead.cost <= behind.cost else (behind, ahead)
        level = side.advance(region)
        if not level:
            return Cut(side.seen, side is behind, side.border)
        if meeting := level & other.levels[-1]:
            return _first_path(network, ahead.levels, meeting, behind.levels)


def _first_path(
    network: Network, ahead: list[set[int]], meeting: set[int], behind: list[set[int]]
) -> Path:
    """Of all shortest paths, the one through the earliest agents and goods, from the good's end.

    It depends on the problem and the allocation alone: not on the prices, on where the sides met,
    or on how the network came to be. So every process makes the same moves.
    """
    levels = [*ahead[:-1], meeting]
    for level in reversed(behind[:-1]):
        levels.append(network.forward.among(levels[-1], level))
    path = list(levels.pop())
    for level in reversed(levels):
        path.append(min(network.backward.among({path[-1]}, level), key=network.owner.__getitem__))
    return path[::-1]
