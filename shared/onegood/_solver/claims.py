"""An agent's claims: the next, on one more good, and the last one that was served."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

from onegood._exchange.agent_arcs import AgentArcs
from onegood._rules.base import Rule, Strength

# A strength and the agent's node. The better claim sorts first: stronger, and then earlier.
Claim = tuple[Strength, int]

CEILING: Claim = (Strength.infinite(1), -1)  # better than any agent's
FLOOR: Claim = (Strength.infinite(-1), -1)  # worse than any


class Weakness:
    """A strength that sorts the other way round, for a heap with the weakest on top."""

    __slots__ = ("strength",)

    def __init__(self, strength: Strength) -> None:
        self.strength = strength

    def __lt__(self, other: "Weakness") -> bool:
        return other.strength < self.strength

    def __eq__(self, other: Any) -> bool:
        return self.strength == other.strength  # type: ignore[no-any-return]


# A claim turned round, so that the worse sorts first: a weakness, and the node negated.
Mirrored = tuple[Weakness, int]


def unmirrored(claim: Mirrored) -> Claim:
    return claim[0].strength, -claim[1]


class Claimant:
    __slots__ = ("arcs", "claim", "id", "locked", "may_claim", "served", "utility", "weight")

    def __init__(self, agent_id: str, weight: Fraction, arcs: AgentArcs) -> None:
        self.id = agent_id
        self.weight = weight.as_integer_ratio()
        self.arcs = arcs
        self.utility = 0
        self.locked = 0  # copies
        self.may_claim = True
        self.claim: Claim | None = None  # on one more good, unless the agent is at its limit
        self.served: Mirrored | None = None  # on its last good, unless all of them are locked

    def lock_all(self) -> None:
        self.arcs.lock_all()
        self.locked = self.utility


class ClaimCalculator:
    """Weighs claims by a rule. Agents of one weight share a strength, so their ties are cheap."""

    def __init__(self, rule: Rule) -> None:
        @lru_cache(maxsize=4096)
        def weigh(weight: tuple[int, int], held: int) -> Weakness:
            return Weakness(Strength(rule, Fraction(*weight), held))

        rule.log_gain(0)  # a Python f is first checked here, even with no agent to ask for
        self.rule = rule
        self.weigh = weigh

    def renew(self, agent: Claimant) -> None:
        node, held = agent.arcs.node, agent.utility
        agent.claim = agent.served = None
        if agent.may_claim and held != agent.arcs.limit:
            agent.claim = (self.weigh(agent.weight, held).strength, node)
        if held > agent.locked:
            agent.served = (self.weigh(agent.weight, held - 1), -node)
