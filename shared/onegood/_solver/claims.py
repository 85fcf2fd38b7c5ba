"""Claims, which decide who gains a copy and who loses one.

An agent of weight w that holds k goods would add w(f(k+1) - f(k)) to the welfare with one more.
That is its *next claim*. Giving the copy to the agent with the best next claim is the same as
Algorithm 2's choice of the highest welfare. Of equal claims the earlier agent's is the better,
which is the tie order of Definition 2.2.

The claim by which the agent got its last good, w(f(k) - f(k-1)), is its *last served claim*. The
welfare falls by that much if the agent loses a good. Since f is concave, it is at least as good as
the next claim.

For example, under `harmonic` the claim is w / (k+1). An agent of weight 3 that holds one good has
the next claim 3/2 and the last served claim 3.
"""

from fractions import Fraction
from functools import lru_cache
from operator import itemgetter
from typing import Any

from onegood._base.holdings import Member
from onegood._exchange.agent_arcs import AgentArcs
from onegood._rules.base import NEAR_TIE, MinimumStrength, Rule, Strength

# An agent's *turn* sorts as the tie order does, and has the agent's node in its low bits. Nodes are
# given out in tie order as a rule, and a turn is then just the node.
NODE_BITS = 32
NODE_MASK = (1 << NODE_BITS) - 1

# A claim is its strength and its agent's turn. Mind that the BETTER claim sorts FIRST, so that
# `min` and a heap give the winner: `a < b` says that a is stronger than b, or as strong and
# earlier. It is a plain pair because a named tuple takes several times as long to make.
Claim = tuple[Strength, int]
_TURN = itemgetter(1)

CEILING: Claim = (MinimumStrength.infinite(1), -1)  # better than any agent's claim
FLOOR: Claim = (Strength.infinite(-1), -1)  # worse than any agent's claim


class Weakness:
    """A strength that sorts the other way round, since `heapq` only keeps the least on top."""

    __slots__ = ("strength",)

    def __init__(self, strength: Strength) -> None:
        self.strength = strength

    def __lt__(self, other: "Weakness") -> bool:
        return other.strength < self.strength

    def __eq__(self, other: Any) -> bool:
        ours, theirs = self.strength, other.strength
        # Comparing two claims asks this first, and the estimates nearly always settle it.
        return not abs(ours.estimate - theirs.estimate) > NEAR_TIE and ours == theirs


# A claim turned round so that the WORSE sorts first: its weakness, and its agent's turn negated.
Mirrored = tuple[Weakness, int]


def unmirrored(claim: Mirrored) -> Claim:
    """Returns the same claim in the usual form, to compare it with prices and next claims."""
    return claim[0].strength, -claim[1]


def best_first(claims: list[Claim]) -> list[Claim]:
    """Sorts claims. Comparing strengths is slow, so it first sorts by floats that nearly agree."""
    by_turn = sorted(claims, key=_TURN)
    return sorted(sorted(by_turn, key=lambda claim: -claim[0].estimate))


def weakest_first(claims: list[Mirrored]) -> list[Mirrored]:
    """Sorts mirrored claims in the same way."""
    by_turn = sorted(claims, key=_TURN)
    return sorted(sorted(by_turn, key=lambda claim: claim[0].strength.estimate))


@lru_cache(maxsize=1024)
def _one_pair(above: int, below: int) -> tuple[int, int]:
    """A pair hashes much faster than a `Fraction`, and agents of one weight share it."""
    return above, below


class Claimant:
    """An agent as the solver sees it: its arcs, its utility, and the two claims that follow."""

    __slots__ = (
        "arcs",
        "claim",
        "id",
        "locked",
        "may_claim",
        "minimum",
        "served",
        "turn",
        "utility",
        "weight",
    )

    def __init__(
        self, agent_id: str, weight: Fraction, minimum: int, arcs: AgentArcs, turn: int
    ) -> None:
        self.id = agent_id
        self.turn = turn
        self.weight = _one_pair(*weight.as_integer_ratio())
        self.minimum = minimum
        self.arcs = arcs
        self.utility = 0
        self.locked = 0  # how many of its copies are locked
        self.may_claim = True  # false only while the agent is being brought in
        self.claim: Claim | None = None  # its next claim, unless it is at its limit
        self.served: Mirrored | None = None  # its last served claim, unless no copy can move

    def lock(self, good: int, member: Member, copies: int) -> None:
        self.arcs.lock(good, member, copies)
        self.locked += copies

    def unlock(self, good: int, member: Member, copies: int) -> list[int]:
        """Unlocks copies, and returns the takers to which `good` gains an arc."""
        self.locked -= copies
        return self.arcs.unlock(good, member, copies)

    def lock_all(self) -> None:
        self.arcs.lock_all()
        self.locked = self.utility


class ClaimCalculator:
    """Works out agents' claims under one rule."""

    def __init__(self, rule: Rule) -> None:
        # Agents of one weight and utility get the very same object, so Python finds their claims
        # equal by identity and the rule's exact comparison is not needed.
        @lru_cache(maxsize=4096)
        def weakness(weight: tuple[int, int], held: int, is_minimum: bool) -> Weakness:
            kind = MinimumStrength if is_minimum else Strength
            return Weakness(kind(rule, Fraction(*weight), held))

        rule.log_gain(0)  # so that a faulty Python f is refused now, even if there is no agent
        self.rule = rule
        self.weakness = weakness

    def renew(self, agent: Claimant) -> None:
        """Sets both of an agent's claims, after a change of its utility, weight or locks."""
        turn, held = agent.turn, agent.utility
        agent.claim = agent.served = None
        if agent.may_claim and held != agent.arcs.limit:
            agent.claim = (self.weakness(agent.weight, held, held < agent.minimum).strength, turn)
        if held > agent.locked:
            agent.served = (self.weakness(agent.weight, held - 1, held <= agent.minimum), -turn)
