"""The nodes in blocks of one price each, in order, with the claims of each block's agents."""

from bisect import bisect_left
from collections.abc import Iterable
from enum import IntEnum
from heapq import heapify, heappop, heappush
from operator import attrgetter

from onegood._solver.claims import Claim, Claimant, Mirrored, unmirrored

_PRICE = attrgetter("price")


class Direction(IntEnum):
    """In which a price moves. The value is the step along the ladder."""

    DOWN = 1  # a copy is on offer, and the price sinks to the best next claim
    UP = -1  # a copy is needed, and the price rises to the weakest served claim

    def meets(self, first: Claim, second: Claim) -> bool:
        """Whether a price that moves this way meets `first` strictly before `second`."""
        return first < second if self is Direction.DOWN else second < first

    def first(self, claims: Iterable[Claim]) -> Claim:
        return min(claims) if self is Direction.DOWN else max(claims)


class Block:
    __slots__ = ("claims", "nodes", "price", "served")

    def __init__(self, price: Claim) -> None:
        self.price = price
        self.nodes: set[int] = set()
        # Heaps. A claim that has changed since, or whose agent has moved away, is skipped.
        self.claims: list[Claim] = []
        self.served: list[Mirrored] = []


class PriceBlocks:
    def __init__(self, agents: dict[int, Claimant]) -> None:
        self.blocks: list[Block] = []  # dearest first, none empty, no two at one price
        self.block_of: dict[int, Block] = {}
        self._agents = agents

    def put(self, nodes: set[int], price: Claim) -> None:
        blocks = self.blocks
        is_last = not blocks or blocks[-1].price < price
        place = len(blocks) if is_last else bisect_left(blocks, price, key=_PRICE)
        if is_last or price < blocks[place].price:
            blocks.insert(place, Block(price))
        self.move(nodes, blocks[place])

    def move(self, nodes: set[int], block: Block) -> None:
        block_of = self.block_of
        for old in set(map(block_of.get, nodes)):
            if old and old is not block:
                old.nodes -= nodes
                if not old.nodes:
                    del self.blocks[self._place(old)]
        block_of.update(dict.fromkeys(nodes, block))
        block.nodes |= nodes
        self.post(self.agents_among(nodes), block)

    def split_off(self, nodes: set[int], block: Block) -> Block:
        """Takes some of a block's nodes out, as a block at its price that is yet to be inserted."""
        part = Block(block.price)
        self.move(nodes, part)
        return part

    def insert(self, block: Block) -> None:
        self.blocks.insert(self._place(block), block)

    def shift(self, block: Block, direction: Direction, price: Claim) -> bool:
        """Moves a block to `price`. False if it met the next block first, and merged with that."""
        place = self._place(block)
        beyond = (
            self.blocks[place + direction] if 0 <= place + direction < len(self.blocks) else None
        )
        if beyond is None or direction.meets(price, beyond.price):
            block.price = price
            return True
        if len(block.nodes) <= len(beyond.nodes):
            self.move(set(block.nodes), beyond)
        else:
            self.move(set(beyond.nodes), block)
            block.price = beyond.price
        return False

    def post(self, agents: Iterable[Claimant], block: Block) -> None:
        """Enters the current claims of some of a block's agents."""
        for agent in agents:
            if agent.claim:
                heappush(block.claims, agent.claim)
            if agent.served:
                heappush(block.served, agent.served)
        if len(block.claims) + len(block.served) > 4 * len(block.nodes):  # mostly stale
            agents = self.agents_among(block.nodes)
            block.claims = [agent.claim for agent in agents if agent.claim]
            block.served = [agent.served for agent in agents if agent.served]
            heapify(block.claims)
            heapify(block.served)

    def first_claim(self, block: Block, direction: Direction) -> Claim | None:
        """The block's best next claim on the way down, and its weakest served one on the way up."""
        agents = self._agents
        if direction is Direction.DOWN:
            while block.claims:
                claim = block.claims[0]
                node = claim[1]
                if node in block.nodes and node in agents and agents[node].claim is claim:
                    return claim
                heappop(block.claims)
            return None
        while block.served:
            served = block.served[0]
            node = -served[1]
            if node in block.nodes and node in agents and agents[node].served is served:
                return unmirrored(served)
            heappop(block.served)
        return None

    def claims_among(self, nodes: set[int], direction: Direction) -> list[Claim]:
        agents = self.agents_among(nodes)
        if direction is Direction.DOWN:
            return [agent.claim for agent in agents if agent.claim]
        return [unmirrored(agent.served) for agent in agents if agent.served]

    def prices_of(self, nodes: Iterable[int]) -> list[Claim]:
        return list(map(_PRICE, set(map(self.block_of.__getitem__, nodes))))

    def agents_among(self, nodes: set[int]) -> list[Claimant]:
        return list(filter(None, map(self._agents.get, nodes)))

    def _place(self, block: Block) -> int:
        return bisect_left(self.blocks, block.price, key=_PRICE)
