"""The record of what one update has done to the engine."""

from collections.abc import Set

from onegood._base.holdings import Holder
from onegood._base.json import Json
from onegood._model.moves import Transfers, move_of, moves_of


class UndoLog:
    """The net effect of one update. Its entry is written from this, and a preview undone by it."""

    def __init__(self) -> None:
        self.transfers: Transfers = {}  # the copies that each holder gained or lost, by good's id
        # The agents and goods that were themselves added, changed or removed, by id, each with the
        # first node that it had.
        self.agents: dict[str, int] = {}
        self.goods: dict[str, int] = {}
        self.wanting: Set[str] = frozenset()  # the agents that added the new good to their wants
        # Three changes that an undo reverses without drawing any agent again.
        self.reweighted: list[str] = []  # the agents that got another weight
        self.arrived: str | None = None  # the new good
        self.newly_naming: list[str] = []  # the groups that it is new to, some of whom now want it
        self.can_be_undone = True  # false if the update replaced the network, or a part of it
        # The copies that were settled. They are in `transfers` too.
        self.handed_over: list[tuple[str, Holder, int]] = []

    def moves(self) -> list[Json]:
        """Returns the net moves. Settled copies are not netted against those that follow them."""
        if not self.handed_over:
            return list(moves_of(self.transfers))
        rest = UndoLog()
        rest.extend(self)
        for good, holder, copies in self.handed_over:
            rest.move(good, None, holder, copies)
        settled = [
            move_of(good, holder, None, copies) | {"settled": True}
            for good, holder, copies in self.handed_over
        ]
        return settled + rest.moves()

    def move(self, good: str, giver: Holder | None, receiver: Holder | None, copies: int) -> None:
        """Records copies that changed hands. `None` stands for no agent."""
        net = self.transfers.setdefault(good, {})
        net[giver] = net.get(giver, 0) - copies
        net[receiver] = net.get(receiver, 0) + copies

    def extend(self, later: "UndoLog") -> None:
        """Adds what a later part of the same update has done."""
        for good, net in later.transfers.items():
            for holder, gain in net.items():
                self.move(good, None, holder, gain)
        self.can_be_undone &= later.can_be_undone
        for nodes, more in ((self.agents, later.agents), (self.goods, later.goods)):
            for name, node in more.items():
                nodes.setdefault(name, node)

    def changed_agents(self) -> set[str]:
        """Returns the ids of the agents that an undo must draw again."""
        return set(self.wanting).difference(self.newly_naming).union(self.agents)

    def touched_agents(self) -> set[str]:
        """Returns the ids of the agents that were changed, or that gave or received a copy."""
        holders = (holder for net in self.transfers.values() for holder in net)
        return {holder.agent for holder in holders if holder}.union(
            self.agents, self.reweighted, self.wanting
        )
