"""Shares out one plentiful good in leaps, where a step for each copy would take too long.

It heeds no other good, so its result is only a good start: the market's steps make it exact.
"""

from collections.abc import Iterable
from heapq import heapify, heappop, heapreplace

from onegood._solver.claims import Claim, Claimant, ClaimCalculator


class _Bidder:
    def __init__(self, agent: Claimant, held: int, room: int) -> None:
        self.agent = agent
        self.change = -held  # it starts from none of its unlocked copies
        self.room = room

    def bid(self, calculator: ClaimCalculator, leap: int) -> tuple[Claim, "_Bidder"]:
        """Its claim on the last copy of a leap."""
        held = self.agent.utility + min(self.change + leap, self.room) - 1
        return (calculator.weigh(self.agent.weight, held).strength, self.agent.arcs.node), self


def reapportion(
    agents: Iterable[Claimant], calculator: ClaimCalculator, good: int, extra: int
) -> dict[Claimant, int]:
    """Each agent's change, if their unlocked copies and `extra` more (or fewer) go by the rule.

    Of n bidders, the n best leaps of copies / 2n lie within the best `copies` claims. So each round
    hands out about half of what is left, and nothing that must be taken back.
    """
    bidders = []
    for agent in agents:
        held, room = agent.arcs.bulk_range(good)
        if held or (room and agent.may_claim):
            bidders.append(_Bidder(agent, held, room * agent.may_claim))
    copies = extra - sum(bidder.change for bidder in bidders)
    while copies > 0 and (hungry := [bidder for bidder in bidders if bidder.change < bidder.room]):
        leap = max(1, copies // (2 * len(hungry)))
        bids = [bidder.bid(calculator, leap) for bidder in hungry]
        heapify(bids)
        for _ in range(min(len(hungry), copies)):
            bidder = bids[0][1]
            given = min(leap, bidder.room - bidder.change)
            bidder.change += given
            copies -= given
            if bidder.change < bidder.room:
                heapreplace(bids, bidder.bid(calculator, leap))
            else:
                heappop(bids)
    return {bidder.agent: bidder.change for bidder in bidders if bidder.change}
