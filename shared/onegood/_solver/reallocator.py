"""The steps that every update is made of. Each starts and ends at an optimal allocation.

A step moves copies only where the rule demands it, and each time along one shortest path.
"""

from heapq import heapify, heappop, heappush

from onegood._base.holdings import Holder, Member, add_to
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.search import Path
from onegood._solver.bulk import reapportion
from onegood._solver.claims import CEILING, FLOOR, Claim, Claimant, unmirrored
from onegood._solver.price_blocks import Direction
from onegood._solver.prices import Prices
from onegood._solver.state import Progress, SolverState, ignore_progress
from onegood._solver.undo_log import UndoLog

_STEPS_PER_REPORT = 64
_LEAST_SWAPS = 500


class Reallocator:
    prices: Prices

    def __init__(self, state: SolverState, index: GoodsIndex) -> None:
        self._state = state
        self._network = state.network
        self._goods = index.goods
        self.begin(ignore_progress)

    def begin(self, progress: Progress) -> None:
        """Starts a new journal."""
        self.undo_log = UndoLog()
        self._progress = progress
        self._steps = 0
        self._swaps: dict[int, int] = {}  # by good
        self._dragging: int | None = None  # a good that is better moved in bulk

    def reprice(self) -> None:
        """Prices the whole of an optimal allocation afresh."""
        if self._network.has_guesses:  # one pass would trust them
            self.rebalance_all()
        else:
            self.prices = Prices(self._state, self._renewed_claims())

    def offer(self, good: int, copies: int) -> None:
        """AddOneGood for each new copy, until one finds no taker: nor would the rest."""
        self._release(good, copies)
        for done in range(copies):
            if not (path := self.prices.seek(good, Direction.DOWN, FLOOR)):
                break
            self._swap(path, done / copies)
            if self._dragging is not None:
                self.rebalance_all()
                break

    def recall(self, good: int, copies: int) -> None:
        """Takes unlocked copies away: the free ones, and then each at the least cost."""
        while copies:
            if free_copies := min(copies, self._state.free_copies.get(good, 0)):
                self._release(good, -free_copies)
                copies -= free_copies
            elif self._dragging is not None:
                copies -= self._leap(good, copies)
                self.rebalance_all()
            else:
                path = self.prices.seek(good, Direction.UP, CEILING)
                assert path, "somebody holds the copy, and could do without it"
                self._swap(path)
                copies -= 1

    def rebalance(self, agent: Claimant) -> None:
        """Lets an agent whose claims have changed give up copies, or gain them."""
        self.renew(agent)
        node, seek = agent.arcs.node, self.prices.seek
        while path := (agent.served and seek(node, Direction.DOWN, unmirrored(agent.served))) or (
            agent.claim and seek(node, Direction.UP, agent.claim)
        ):
            self._swap(path)
            if self._dragging is not None:
                self.rebalance_all()
                break

    def rebalance_all(self) -> None:
        """Makes any allocation optimal, and prices it."""
        while True:
            if self._dragging is not None:
                self._leap(self._dragging)
            self._serve_until_dragging()
            if self._dragging is None:
                return

    def share_in_bulk(self, good: int) -> None:
        """In place of a batch, where nearly all the copies are of one good."""
        self._leap(good)
        self.rebalance_all()

    def most_swaps(self) -> int:
        """After so many swaps of one good, a leap costs no more than they did."""
        return _LEAST_SWAPS + len(self._state.agents) + len(self._goods)

    def lock(self, agent: Claimant, good: int, member: Member, copies: int) -> None:
        """Only removes arcs, so the prices still hold."""
        agent.arcs.lock(good, member, copies)
        agent.locked += copies
        self.renew(agent)

    def unlock(self, agent: Claimant, good: int, member: Member, copies: int) -> None:
        """One at a time, until one stays with the agent: the rest then add no arc."""
        while copies:
            copies -= 1
            if not self._unlock_one(agent, good, member) or self._dragging is not None:
                break
        if copies:
            agent.arcs.unlock(good, member, copies)
            agent.locked -= copies
        if self._dragging is not None:
            self.rebalance_all()

    def renew(self, agent: Claimant) -> None:
        self._state.calculator.renew(agent)
        self.prices.post(agent)

    def _unlock_one(self, agent: Claimant, good: int, member: Member) -> bool:
        """True if the copy then moves, since a claim on it beats the least cost of its loss."""
        network, prices, node = self._network, self.prices, agent.arcs.node
        takers = agent.arcs.unlock(good, member, 1)
        agent.locked -= 1
        self.renew(agent)
        assert agent.served
        if (served := unmirrored(agent.served)) > prices.of(node):
            prices.set(node, served)  # all of its copies were locked, so no arc leads to it
        if not takers:
            return False
        # The new arcs may break the prices. Until those are put right, they start at a stand-in.
        for taker in takers:
            network.unlink(good, taker)
        stand_in = network.open_circuit(node, ())
        prices.price_opened()
        network.link_all(stand_in, set(takers))
        prices.set(stand_in, max(map(prices.of, takers)))
        loss = prices.seek(stand_in, Direction.UP, prices.of(good))
        is_beaten = loss and prices.seek(good, Direction.DOWN, prices.of(stand_in))
        network.close_circuit(stand_in)
        network.link_all(good, set(takers))
        if not (loss and is_beaten):
            self._report()
            return False
        self._swap([good, *loss[1:]])
        self._release(good, 1)
        if gain := prices.seek(good, Direction.DOWN, FLOOR):
            self._swap(gain)
        return True

    def _serve_until_dragging(self) -> None:
        """The best claim takes from the weakest that it reaches, so no agent gains and loses."""
        claims = self._renewed_claims()
        self.prices = Prices(self._state, [])
        heapify(claims)
        while claims and self._dragging is None:
            claim = heappop(claims)
            agent = self._state.agents[claim[1]]
            self._report()
            if agent.claim is claim and (path := self.prices.seek(claim[1], Direction.UP, claim)):
                self._swap(path)
                if agent.claim:
                    heappush(claims, agent.claim)

    def _leap(self, good: int, recalled: int = 0) -> int:
        """Moves copies in bulk, which spoils the prices. Returns how many it could recall."""
        self._dragging, self._swaps = None, {}
        self._progress(1.0)
        free_copies, name = self._state.free_copies.get(good, 0), self._goods[good].id
        agents = [agent for _, agent in sorted(self._state.agents.items())]
        changes = reapportion(agents, self._state.calculator, good, free_copies - recalled)
        for agent, change in changes.items():
            agent.arcs.hold({(good, None): change})
            agent.utility += change
            self.undo_log.move(name, None, Holder(agent.id), change)
        left = free_copies - sum(changes.values())
        recalled = min(recalled, left)
        self._release(good, left - recalled - free_copies)
        return recalled

    def _swap(self, path: Path, done: float = 1.0) -> None:
        most_swaps = self.most_swaps()
        for good, giver, taker in self._state.handovers(path):
            self.undo_log.move(self._goods[good].id, giver, taker, 1)
            add_to(self._swaps, good, 1)
            if min(self._swaps[good], self._goods[good].copies // 4) > most_swaps:
                self._dragging = good
        if path[-1] in self._goods:
            self.undo_log.release(path[-1], -1)
        changed = self._state.swap_along(path)
        self.prices.price_opened()
        for agent in changed:
            self.renew(agent)
        self._report(done)

    def _release(self, good: int, copies: int) -> None:
        self._state.release(good, copies)
        self.undo_log.release(good, copies)

    def _renewed_claims(self) -> list[Claim]:
        agents = self._state.agents.values()
        for agent in agents:
            self._state.calculator.renew(agent)
        return [agent.claim for agent in agents if agent.claim]

    def _report(self, done: float = 1.0) -> None:
        self._steps += 1
        if self._steps % _STEPS_PER_REPORT == 0:
            self._progress(done)
