"""Writes an update's net transfers as an entry's changes and moves."""

from collections.abc import Iterator, Mapping

from onegood._base.holdings import Holder
from onegood._base.json import Json

# For each good, the net copies that each holder gained. `None` is the unallocated pool.
Transfers = dict[str, dict[Holder | None, int]]


def changes_of(transfers: Transfers, utilities: Mapping[str, int]) -> list[Json]:
    gains: dict[str, int] = {}
    for net in transfers.values():
        for holder, gain in net.items():
            if holder:
                gains[holder.agent] = gains.get(holder.agent, 0) + gain
    return [
        {"agent": agent, "before": (before := utilities.get(agent, 0)), "after": before + gain}
        for agent, gain in gains.items()
        if gain
    ]


def moves_of(transfers: Transfers) -> Iterator[Json]:
    """Pairs each good's givers with its takers. A copy that only passed through makes no move."""
    for good, net in transfers.items():
        takers = [(taker, copies) for taker, copies in reversed(net.items()) if copies > 0]
        for giver, balance in net.items():
            while balance < 0:
                taker, wanted = takers.pop()
                copies = min(wanted, -balance)
                yield move(good, giver, taker, copies)
                balance += copies
                if wanted > copies:
                    takers.append((taker, wanted - copies))


def move(good: str, giver: Holder | None, taker: Holder | None, copies: int = 1) -> Json:
    move = {"good": good, "from": giver and giver[0], "to": taker and taker[0], "copies": copies}
    if giver and giver.member:
        move["from_member"] = giver.member
    if taker and taker.member:
        move["to_member"] = taker.member
    return move
