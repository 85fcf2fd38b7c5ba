"""Prices, which let AddOneGood find the winner of a copy without searching the whole network.

Each node has a price, which is a claim or else the floor, below every claim. Between updates:

1. prices never fall along an arc, unless it leads to a good with no copies, which is a dead end;
2. no agent's next claim is above its price, and no claim it was served is below it;
3. goods with free copies are at the floor.

Together these prove the allocation optimal: no claim reaches a free copy or a weaker served claim.
Nodes of one price form a block. By (1), a path between two nodes of a block stays inside it.
"""

from bisect import bisect_left
from heapq import heapify, heappop, heappush
from operator import attrgetter

from onegood._solver.allocation import Allocation, Claim
from onegood._solver.network import Unreached
from onegood._solver.search import Cut, Path, search

_PRICE = attrgetter("price")


class _Block:
    __slots__ = ("claims", "nodes", "price")

    price: Claim  # the floor has none

    def __init__(self) -> None:
        self.nodes: set[int] = set()
        self.claims: list[Claim] = []  # a heap; claims since served or moved away are skipped


class Prices:
    def __init__(self, allocation: Allocation) -> None:
        """Prices an optimal allocation: each node at the best claim that reaches it."""
        self._allocation = allocation
        self._network = network = allocation.network
        self._floor = _Block()
        self._blocks: list[_Block] = []  # above the floor, dearest first, no two at one price
        self._block_of = dict.fromkeys(range(len(network)), self._floor)
        network.opened.clear()
        unpriced = self._floor.nodes
        unpriced.update(self._block_of)
        unreached: Unreached = {}
        for claim in sorted(allocation.claims()):
            if claim[1] in unpriced:
                block, level = self._block_at(claim), {claim[1]}
                while level:
                    self._move(level, block)
                    level = network.forward.expand(level, unreached) & unpriced

    def price_first_copy(self, good: int) -> None:
        """Nobody holds the good yet, so its dearest taker prices it."""
        takers = self._network.backward.expand({good}, {})
        self._move({good}, self._dearest(takers))

    def price_opened(self) -> None:
        """Each swap that a new circuit offers already obeys (1), so its dearest good prices it."""
        while self._network.opened:
            circuit = self._network.opened.pop()
            self._move({circuit}, self._dearest(self._network.backward.direct[circuit]))

    def add_one_good(self, good: int) -> Path | None:
        """AddOneGood: the best claim that reaches `good` gains a free copy of it, if any does."""
        while (block := self._block_of[good]) is not self._floor:
            claim = self._sink(block)
            if claim is None:
                continue
            found = search(self._network, claim[1], good, block.nodes)
            if isinstance(found, Cut):
                self._split(block, found)
                continue
            self._allocation.swap_along(found)
            self.price_opened()
            if next_claim := self._allocation.agents[claim[1]].claim:
                heappush(block.claims, next_claim)
            return found
        return None

    def _sink(self, block: _Block) -> Claim | None:
        """Lowers a block to its best claim and returns that, or merges it with the next block."""
        claim = self._best_claim(block)
        place = bisect_left(self._blocks, block.price, key=_PRICE)
        below = self._blocks[place + 1] if place + 1 < len(self._blocks) else self._floor
        if claim and (below is self._floor or claim < below.price):
            block.price = claim
            return claim
        if len(block.nodes) <= len(below.nodes):
            self._move(set(block.nodes), below)
            del self._blocks[place]
            return None
        self._move(set(below.nodes), block)
        if below is self._floor:
            self._floor = self._blocks.pop()
        else:
            block.price = self._blocks.pop(place + 1).price
        return None

    def _split(self, block: _Block, cut: Cut) -> None:
        """Parts the block's best claimant from a good that it cannot reach."""
        if cut.around_good:
            # The good's side drops to the best price or claim that does reach it.
            target = self._dearest(cut.border)
            best = min(self._claims_in(cut.nodes), default=None)
            if best and (target is self._floor or best < target.price):
                target = self._block_at(best)
            self._move(cut.nodes, target)
        else:
            # The claimant's side keeps the price, and the rest sinks.
            upper = _Block()
            upper.price = block.price
            self._move(cut.nodes, upper)
            self._sink(block)
            self._blocks.insert(bisect_left(self._blocks, upper.price, key=_PRICE), upper)

    def _best_claim(self, block: _Block) -> Claim | None:
        claims, agents = block.claims, self._allocation.agents
        while claims:
            claim = claims[0]
            if agents[claim[1]].claim is claim and claim[1] in block.nodes:
                return claim
            heappop(claims)
        return None

    def _claims_in(self, nodes: set[int]) -> list[Claim]:
        agents = self._allocation.agents
        return [claim for node in nodes if node in agents and (claim := agents[node].claim)]

    def _dearest(self, nodes: set[int]) -> _Block:
        blocks = set(map(self._block_of.__getitem__, nodes)) - {self._floor}
        return min(blocks, key=_PRICE, default=self._floor)

    def _block_at(self, price: Claim) -> _Block:
        blocks = self._blocks
        is_last = not blocks or blocks[-1].price < price
        place = len(blocks) if is_last else bisect_left(blocks, price, key=_PRICE)
        if is_last or price < blocks[place].price:
            blocks.insert(place, _Block())
            blocks[place].price = price
        return blocks[place]

    def _move(self, nodes: set[int], block: _Block) -> None:
        block_of = self._block_of
        for node in nodes:
            block_of.get(node, block).nodes.discard(node)
            block_of[node] = block
        block.nodes |= nodes
        for claim in self._claims_in(nodes):
            heappush(block.claims, claim)
        if len(block.claims) > 2 * len(block.nodes):  # mostly stale
            block.claims = self._claims_in(block.nodes)
            heapify(block.claims)
