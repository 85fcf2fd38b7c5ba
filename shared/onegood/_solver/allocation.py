"""Who holds what, what is free, and what each agent claims next."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache

from onegood._rules.base import Rule, Strength
from onegood._solver.network import Network
from onegood._solver.search import Path
from onegood._solver.wiring import Wiring

# A strength and the agent's node. The better claim sorts first: stronger, and then earlier.
Claim = tuple[Strength, int]

# Told the fraction done. It may raise to stop the work.
Progress = Callable[[float], object]


class Claimant:
    __slots__ = ("claim", "id", "utility", "weight", "wiring")

    def __init__(self, agent_id: str, weight: Fraction, wiring: Wiring) -> None:
        self.id = agent_id
        self.weight = weight.as_integer_ratio()
        self.wiring = wiring
        self.utility = 0
        self.claim: Claim | None = None  # on one more good, unless the agent is at its limit


class Allocation:
    def __init__(self, rule: Rule, network: Network) -> None:
        self.network = network
        self.agents: dict[int, Claimant] = {}
        self.free: dict[int, int] = {}  # unallocated copies by good, never 0

        # Agents of one weight share each strength, so that their ties compare by identity.
        @lru_cache(maxsize=4096)
        def strength(weight: tuple[int, int], held: int) -> Strength:
            return Strength(rule, Fraction(*weight), held)

        self._strength = strength

    def add_agent(self, agent: Claimant) -> None:
        self.agents[agent.wiring.node] = agent
        self._renew_claim(agent)

    def release(self, good: int, copies: int) -> None:
        """Adds to the unallocated pool, or takes from it."""
        if left := self.free.pop(good, 0) + copies:
            self.free[good] = left

    def give(self, node: int, bundle: Mapping[int, int]) -> None:
        """Hands an agent free copies that it is known to be able to use."""
        agent = self.agents[node]
        agent.wiring.exchange(bundle)
        for good, copies in bundle.items():
            self.release(good, -copies)
            agent.utility += copies
        self._renew_claim(agent)

    def swap_along(self, path: Path) -> None:
        """The path's first agent gains 1, and its last good has one free copy fewer."""
        owner = self.network.owner
        exchanges = {path[0]: {path[1]: 1}}
        for place in range(2, len(path), 2):
            exchange = exchanges.setdefault(owner[path[place]], {})
            exchange[path[place - 1]] = -1
            exchange[path[place + 1]] = 1
        for node, exchange in exchanges.items():
            self.agents[node].wiring.exchange(exchange)
        self.release(path[-1], -1)
        gainer = self.agents[path[0]]
        gainer.utility += 1
        self._renew_claim(gainer)

    def claims(self) -> list[Claim]:
        return [agent.claim for agent in self.agents.values() if agent.claim]

    def _renew_claim(self, agent: Claimant) -> None:
        if agent.utility == agent.wiring.limit:
            agent.claim = None
        else:
            agent.claim = (self._strength(agent.weight, agent.utility), agent.wiring.node)
