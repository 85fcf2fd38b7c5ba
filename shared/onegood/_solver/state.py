"""Who holds what and what is free, and how a path changes that."""

from collections.abc import Callable, Iterator

from onegood._base.holdings import Holder
from onegood._exchange.agent_arcs import Held, Trade
from onegood._exchange.network import Network
from onegood._exchange.search import Path
from onegood._rules.base import Rule
from onegood._solver.claims import Claimant, ClaimCalculator

# Told the fraction done. It may raise to stop the work.
Progress = Callable[[float], object]

# One copy of a good, from its giver to its taker. `None` is the unallocated pool.
Handover = tuple[int, Holder | None, Holder | None]


def ignore_progress(fraction: float) -> None:
    """The progress callback of a caller that has none."""


class SolverState:
    def __init__(self, rule: Rule, network: Network) -> None:
        self.network = network
        self.calculator = ClaimCalculator(rule)
        self.agents: dict[int, Claimant] = {}
        self.free_copies: dict[int, int] = {}  # unallocated copies by good, never 0
        self.free_goods: set[int] = set()  # the same goods

    def release(self, good: int, copies: int) -> None:
        """Adds to the unallocated pool, or takes from it."""
        if left := self.free_copies.get(good, 0) + copies:
            self.free_copies[good] = left
            self.free_goods.add(good)
        elif copies:
            del self.free_copies[good]
            self.free_goods.remove(good)

    def give(self, agent: Claimant, copies: Held) -> None:
        """Hands an agent free copies that it is known to be able to use."""
        agent.arcs.hold(copies)
        for (good, _), count in copies.items():
            self.release(good, -count)
            agent.utility += count

    def confirm(self, path: Path) -> bool:
        """Whether all of the path's arcs are real. If not, the first false one is gone."""
        return not self.network.has_guesses or all(
            takes is None or self._owner_of(taker).arcs.confirm(taker, takes)
            for taker, _, takes in self._steps(path)
        )

    def swap_along(self, path: Path) -> list[Claimant]:
        """Returns the agents whose utility changed, for their claims to be renewed."""
        trades: dict[Claimant, list[Trade]] = {}
        for step in self._steps(path):
            trades.setdefault(self._owner_of(step[0]), []).append(step)
        for agent, steps in trades.items():
            agent.arcs.trade(steps)
        changed = []
        if gainer := self.agents.get(path[0]):
            gainer.utility += 1
            changed.append(gainer)
        if loser := self.agents.get(path[-1]):
            loser.utility -= 1
            changed.append(loser)
        else:
            self.release(path[-1], -1)
        return changed

    def handovers(self, path: Path) -> list[Handover]:
        """What swapping along the path would move, from the copy that sets the chain off."""
        handovers: list[Handover] = []
        receiver = None
        for step in self._steps(path):
            agent = self._owner_of(step[0])
            giving, taking = agent.arcs.members_in(step)
            if step[1] is not None:
                handovers.append((step[1], Holder(agent.id, giving), receiver))
            receiver = Holder(agent.id, taking)
        if path[-1] not in self.agents:
            handovers.append((path[-1], None, receiver))
        return handovers[::-1] if path[0] in self.agents else handovers

    def _steps(self, path: Path) -> Iterator[Trade]:
        last = len(path) - 1
        for place in range(path[0] not in self.agents, last + 1, 2):
            gives = path[place - 1] if place else None
            yield path[place], gives, path[place + 1] if place < last else None

    def _owner_of(self, taker: int) -> Claimant:
        return self.agents[self.network.owner[taker]]
