"""Each agent's bundle, in the user's ids, and which of its members has which copy."""

from onegood._base.holdings import Holdings, Member, add_to, holdings_of
from onegood._base.json import Json

Bundles = dict[str, dict[str, int]]  # agent -> good -> copies
Members = dict[str, dict[str, str]]  # agent -> member -> good


class Allocation:
    def __init__(self, bundles: Bundles, members: Members) -> None:
        self.bundles = bundles
        self.members = members
        self.utilities = {agent: sum(bundle.values()) for agent, bundle in bundles.items()}

    def holdings(self, agent: str) -> Holdings:
        return holdings_of(self.bundles.get(agent, {}), self.members.get(agent))

    def held(self, agent: str, good: str, member: Member) -> int:
        """By this member, or else by the whole agent."""
        if member is None:
            return self.bundles.get(agent, {}).get(good, 0)
        return self.members.get(agent, {}).get(member) == good

    def move(self, move: Json) -> None:
        good, copies = move["good"], move["copies"]
        if (giver := move["from"]) is not None:
            # A member's new copy may be listed before the one that it gives up.
            if (member := move.get("from_member")) and self.members[giver].get(member) == good:
                del self.members[giver][member]
            self._add(giver, good, -copies)
        if (taker := move["to"]) is not None:
            if member := move.get("to_member"):
                self.members.setdefault(taker, {})[member] = good
            self._add(taker, good, copies)

    def _add(self, agent: str, good: str, copies: int) -> None:
        add_to(self.utilities, agent, copies)
        add_to(self.bundles.setdefault(agent, {}), good, copies)
        if not self.bundles[agent]:
            del self.bundles[agent]
