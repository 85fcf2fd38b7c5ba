"""Shares out one good that has very many copies, many copies at a time.

With one good alone, the rule just serves the best claims, like an apportionment of seats. This does
that in rounds, each of which hands out about half of what is left, so a trillion copies take a few
dozen rounds.

For example, Ana of weight 3 and Ben of weight 1 share 400 copies under `harmonic`. The first round
hands out two lots of 100. Ana's claims on her 100th and 200th copy both beat Ben's on his 100th, so
she gets both. Rounds with ever smaller lots then end at 300 for her and 100 for him.

It holds every other good still, so its result is only a good start. The reallocator's steps then
make it exact. A poor start here can cost time, but never gives a wrong allocation.
"""

from collections.abc import Iterable
from heapq import heapify, heappop, heapreplace

from onegood._solver.claims import Claim, Claimant, ClaimCalculator


class _Share:
    """One agent's share of the good, as a change from the copies that it holds now."""

    def __init__(self, agent: Claimant, unlocked: int, room: int) -> None:
        self.agent = agent
        self.change = -unlocked  # it starts by giving back all that can move
        self.room = room  # the largest change that its valuation allows

    def claim_on(self, calculator: ClaimCalculator, lot: int) -> tuple[Claim, "_Share"]:
        """Returns its claim on the last of `lot` more copies, paired with itself for a heap."""
        held = self.agent.utility + min(self.change + lot, self.room) - 1
        return (calculator.weakness(self.agent.weight, held).strength, self.agent.arcs.node), self


def reapportion(
    agents: Iterable[Claimant], calculator: ClaimCalculator, good: int, extra: int
) -> dict[Claimant, int]:
    """Shares out the agents' unlocked copies of `good`, and `extra` more, which may be negative.

    Returns the change in each agent's copies, and makes none itself.

    In a round, n agents compete for n lots of copies / 2n each. The claims that beat the last lot
    to be served lie in those lots, or in the next lot of some agent. That is 2n lots, or `copies`
    claims at most, so the rule would serve them all and nothing has to be taken back.
    """
    shares = []
    for agent in agents:
        unlocked, room = agent.arcs.bulk_range(good)
        if unlocked or (room and agent.may_claim):
            shares.append(_Share(agent, unlocked, room * agent.may_claim))
    copies = extra - sum(share.change for share in shares)
    while copies > 0 and (with_room := [share for share in shares if share.change < share.room]):
        lot = max(1, copies // (2 * len(with_room)))
        claims = [share.claim_on(calculator, lot) for share in with_room]
        heapify(claims)
        for _ in range(min(len(with_room), copies)):
            share = claims[0][1]
            given = min(lot, share.room - share.change)
            share.change += given
            copies -= given
            if share.change < share.room:
                heapreplace(claims, share.claim_on(calculator, lot))
            else:
                heappop(claims)
    return {share.agent: share.change for share in shares if share.change}
