"""What one update has done to the engine: enough to write its entry, or to undo it."""

from onegood._base.holdings import Holder, add_to
from onegood._model.moves import Transfers


class UndoLog:
    def __init__(self) -> None:
        self.transfers: Transfers = {}
        self.pool: dict[int, int] = {}  # the net change of each good's free copies
        # The nodes of the agents and goods that were themselves added, changed or removed.
        self.agents: dict[str, int] = {}
        self.goods: dict[str, int] = {}
        self.changed_rule = False

    def move(self, good: str, giver: Holder | None, taker: Holder | None, copies: int) -> None:
        net = self.transfers.setdefault(good, {})
        net[giver] = net.get(giver, 0) - copies
        net[taker] = net.get(taker, 0) + copies

    def touched_agents(self) -> set[str]:
        holders = (holder for net in self.transfers.values() for holder in net)
        return {holder.agent for holder in holders if holder}.union(self.agents)

    def release(self, good: int, copies: int) -> None:
        add_to(self.pool, good, copies)
