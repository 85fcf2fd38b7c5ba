"""The record of what one update has done to the engine."""

from onegood._base.holdings import Holder, add_to
from onegood._model.moves import Transfers


class UndoLog:
    """The net effect of one update. Its entry is written from this, and a preview undone by it."""

    def __init__(self) -> None:
        self.transfers: Transfers = {}  # the copies that each holder gained or lost, by good's id
        self.free_change: dict[int, int] = {}  # the net change of free copies, by good's node
        # The nodes of the agents and goods that were themselves added, changed or removed, by id.
        self.agents: dict[str, int] = {}
        self.goods: dict[str, int] = {}
        self.changed_rule = False

    def move(self, good: str, giver: Holder | None, receiver: Holder | None, copies: int) -> None:
        """Records copies that changed hands. `None` stands for no agent."""
        net = self.transfers.setdefault(good, {})
        net[giver] = net.get(giver, 0) - copies
        net[receiver] = net.get(receiver, 0) + copies

    def add_free(self, good: int, copies: int) -> None:
        """Records that a good has more free copies, or fewer if `copies` is negative."""
        add_to(self.free_change, good, copies)

    def touched_agents(self) -> set[str]:
        """Returns the ids of the agents that were changed, or that gave or received a copy."""
        holders = (holder for net in self.transfers.values() for holder in net)
        return {holder.agent for holder in holders if holder}.union(self.agents)
