"""The steps that every update is made of. Each starts and ends at an optimal allocation.

A step moves copies only where the rule demands it, and each time along one shortest path.
"""

from heapq import heapify, heappop, heappush

from onegood._model.holdings import Member
from onegood._solver.allocation import Allocation, Progress
from onegood._solver.catalogue import Catalogue
from onegood._solver.claims import CEILING, FLOOR, Claim, Claimant, unmirrored
from onegood._solver.journal import Journal
from onegood._solver.ladder import Way
from onegood._solver.prices import Prices
from onegood._solver.search import Path

_STEPS_PER_REPORT = 64


def unwatched(fraction: float) -> None:
    """The progress callback of a caller that has none."""


class Market:
    prices: Prices

    def __init__(self, allocation: Allocation, catalogue: Catalogue) -> None:
        self._allocation = allocation
        self._network = allocation.network
        self._goods = catalogue.goods
        self.begin(unwatched)
        self.reprice()

    def begin(self, progress: Progress) -> None:
        """Starts a new journal."""
        self.journal = Journal()
        self._progress = progress
        self._steps = 0

    def reprice(self) -> None:
        """Prices the whole of an optimal allocation afresh."""
        if self._network.has_guesses:  # one pass would trust them
            self.rebalance_all()
        else:
            self.prices = Prices(self._allocation, self._renewed_claims())

    def offer(self, good: int, copies: int) -> None:
        """AddOneGood for each new copy, until one finds no taker: nor would the rest."""
        self._release(good, copies)
        for done in range(copies):
            path = self.prices.seek(good, Way.DOWN, FLOOR)
            if path is None:
                break
            self._swap(path, done / copies)

    def recall(self, good: int, copies: int) -> None:
        """Takes unlocked copies away: the free ones, and then each at the least cost."""
        free = min(copies, self._allocation.free.get(good, 0))
        self._release(good, -free)
        for done in range(free, copies):
            path = self.prices.seek(good, Way.UP, CEILING)
            assert path, "somebody holds the copy, and could do without it"
            self._swap(path, done / copies)

    def rebalance(self, agent: Claimant) -> None:
        """Lets an agent whose claims have changed give up copies, or gain them."""
        self.renew(agent)
        node, seek = agent.wiring.node, self.prices.seek
        while agent.served and (path := seek(node, Way.DOWN, unmirrored(agent.served))):
            self._swap(path)
        while agent.claim and (path := seek(node, Way.UP, agent.claim)):
            self._swap(path)

    def rebalance_all(self) -> None:
        """The best claim takes from the weakest that it reaches, so no agent gains and loses."""
        claims = self._renewed_claims()
        self.prices = Prices(self._allocation, [])
        heapify(claims)
        while claims:
            claim = heappop(claims)
            agent = self._allocation.agents[claim[1]]
            self._report()
            if agent.claim is claim and (path := self.prices.seek(claim[1], Way.UP, claim)):
                self._swap(path)
                if agent.claim:
                    heappush(claims, agent.claim)

    def lock(self, agent: Claimant, good: int, member: Member, copies: int) -> None:
        """Only removes arcs, so the prices still hold."""
        agent.wiring.lock(good, member, copies)
        agent.locked += copies
        self.renew(agent)

    def unlock(self, agent: Claimant, good: int, member: Member, copies: int) -> None:
        while copies and self._unlock_one(agent, good, member):
            copies -= 1
        if copies > 1:  # one stayed with the agent, so the rest add no arc
            agent.wiring.unlock(good, member, copies - 1)
            agent.locked -= copies - 1

    def renew(self, agent: Claimant) -> None:
        self._allocation.scale.renew(agent)
        self.prices.post(agent)

    def _unlock_one(self, agent: Claimant, good: int, member: Member) -> bool:
        """True if the copy then moves, since a claim on it beats the least cost of its loss."""
        network, prices, node = self._network, self.prices, agent.wiring.node
        takers = agent.wiring.unlock(good, member, 1)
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
        loss = prices.seek(stand_in, Way.UP, prices.of(good))
        is_beaten = loss and prices.seek(good, Way.DOWN, prices.of(stand_in))
        network.close_circuit(stand_in)
        network.link_all(good, set(takers))
        if not (loss and is_beaten):
            self._report()
            return False
        self._swap([good, *loss[1:]])
        self.offer(good, 1)
        return True

    def _swap(self, path: Path, done: float = 1.0) -> None:
        for good, giver, taker in self._allocation.handovers(path):
            self.journal.move(self._goods[good].id, giver, taker, 1)
        if path[-1] in self._goods:
            self.journal.release(path[-1], -1)
        changed = self._allocation.swap_along(path)
        self.prices.price_opened()
        for agent in changed:
            self.renew(agent)
        self._report(done)

    def _release(self, good: int, copies: int) -> None:
        self._allocation.release(good, copies)
        self.journal.release(good, copies)

    def _renewed_claims(self) -> list[Claim]:
        agents = self._allocation.agents.values()
        for agent in agents:
            self._allocation.scale.renew(agent)
        return [agent.claim for agent in agents if agent.claim]

    def _report(self, done: float = 1.0) -> None:
        self._steps += 1
        if self._steps % _STEPS_PER_REPORT == 0:
            self._progress(done)
