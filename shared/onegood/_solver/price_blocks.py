"""The data structure behind `prices`: the nodes in blocks of one price each, sorted by price.

A price is stored once for its block, so thousands of nodes change price in one assignment. Each
block also keeps its agents' claims in heaps, to find the first that a moving price would meet.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import attrgetter, gt, lt

from onegood._solver.claims import (
    FLOOR,
    NODE_MASK,
    Claim,
    Claimant,
    Mirrored,
    best_first,
    unmirrored,
    weakest_first,
)

_PRICE = attrgetter("price")
_FEW = 16  # claims, which are not worth building a heap afresh


@dataclass(frozen=True, slots=True)
class Direction:
    """The way that a price moves."""

    step: int  # the offset of the next block that way
    comes_before: Callable[[Claim, Claim], bool]  # whether it meets one strictly before the other
    first: Callable[[Iterable[Claim]], Claim]  # the one that it meets first


DOWN = Direction(1, lt, min)  # a copy is free, so the price falls to the best next claim
UP = Direction(-1, gt, max)  # a copy is needed, so the price rises to the weakest served claim


class Block:
    """All the nodes that have one price."""

    __slots__ = ("claims", "nodes", "place", "price", "served")

    def __init__(self, price: Claim) -> None:
        self.price = price
        self.nodes: set[int] = set()
        self.place = 0  # where it was last seen among the blocks, which saves most searches for it
        # Heaps of its agents' next claims, best on top, and of their served claims, weakest on top.
        # A heap cannot remove from its middle, so outdated claims stay until they reach the top.
        self.claims: list[Claim] = []
        self.served: list[Mirrored] = []


_NO_BLOCK = Block(FLOOR)


class PriceBlocks:
    """The blocks in order of price. It leaves the invariants of prices to its caller."""

    def __init__(self, agents: dict[int, Claimant]) -> None:
        # The highest price comes first. No block is empty, and no two have the same price.
        self.blocks: list[Block] = []
        self.block_of: list[Block] = []  # by node
        self._agents = agents

    def make_room(self, nodes: int) -> None:
        """Takes in the nodes that are new, up to so many in all. They are in no block yet."""
        self.block_of += [_NO_BLOCK] * (nodes - len(self.block_of))

    def put(self, nodes: set[int], price: Claim) -> None:
        """Moves nodes to the block at `price`, which is made if there is none."""
        blocks = self.blocks
        place = len(blocks) - 1
        if not blocks or blocks[place].price < price:
            blocks.append(Block(price))
            place += 1
        elif blocks[place].price is not price:  # as the floor is, at which every new node starts
            place = bisect_left(blocks, price, key=_PRICE)
            if price < blocks[place].price:
                blocks.insert(place, Block(price))
        self._move(nodes, blocks[place])

    def put_with_highest(self, node: int, others: set[int]) -> None:
        """Moves a good or a circuit, which has no claims, to the highest price among `others`."""
        block_of = self.block_of
        block = min(set(map(block_of.__getitem__, others)), key=_PRICE)  # the best sorts first
        if (old := block_of[node]) is not block:
            block_of[node] = block
            block.nodes.add(node)
            if old is not _NO_BLOCK:
                self._remove({node}, old)

    def split_off(self, nodes: set[int], block: Block) -> Block:
        """Takes some nodes out of a block, and returns them as a new block at the same price.

        No two blocks may have one price, so the caller shifts the old one and then `insert`s this.
        """
        part = Block(block.price)
        self._move(nodes, part)
        return part

    def insert(self, block: Block) -> None:
        self.blocks.insert(self._place(block), block)

    def shift(self, block: Block, direction: Direction, price: Claim) -> bool:
        """Moves a block to `price`, and returns whether it got there alone.

        It never passes the next block, since an arc may join the two. It merges with that instead.
        """
        place = self._place(block) + direction.step
        neighbour = self.blocks[place] if 0 <= place < len(self.blocks) else None
        if neighbour is None or direction.comes_before(price, neighbour.price):
            block.price = price
            return True
        # Moving a node takes time, so the smaller block joins the larger.
        if len(block.nodes) <= len(neighbour.nodes):
            self._move(set(block.nodes), neighbour)
        else:
            self._move(set(neighbour.nodes), block)
            block.price = neighbour.price
        return False

    def enter_claims(self, agents: list[Claimant], block: Block) -> None:
        """Adds the present claims of some of a block's agents to its heaps."""
        in_heaps = len(block.claims) + len(block.served)
        # An agent has at most two claims, so past this size over half of the heaps is outdated.
        is_stale = in_heaps > _FEW + 4 * min(len(self._agents), len(block.nodes))
        if is_stale or len(agents) > _FEW + len(block.nodes) // 8:
            agents = self._agents_among(block.nodes)
            # A sorted list is a heap.
            block.claims = best_first([agent.claim for agent in agents if agent.claim])
            block.served = weakest_first([agent.served for agent in agents if agent.served])
            return
        for agent in agents:
            if agent.claim:
                heappush(block.claims, agent.claim)
            if agent.served:
                heappush(block.served, agent.served)

    def first_claim(self, block: Block, direction: Direction) -> Claim | None:
        """Returns the block's best next claim on the way down, or its weakest served one going up.

        A claim is outdated, and is dropped, if its agent has left the block or has renewed it.
        """
        agents = self._agents
        if direction is DOWN:
            while block.claims:
                claim = block.claims[0]
                node = claim[1] & NODE_MASK
                if node in block.nodes and node in agents and agents[node].claim is claim:
                    return claim
                heappop(block.claims)
            return None
        while block.served:
            served = block.served[0]
            node = -served[1] & NODE_MASK
            if node in block.nodes and node in agents and agents[node].served is served:
                return unmirrored(served)
            heappop(block.served)
        return None

    def claims_among(self, nodes: set[int], direction: Direction) -> list[Claim]:
        """Returns the claims of the agents among `nodes`: next ones going down, served ones up."""
        agents = self._agents_among(nodes)
        if direction is DOWN:
            return [agent.claim for agent in agents if agent.claim]
        return [unmirrored(agent.served) for agent in agents if agent.served]

    def prices_of(self, nodes: Iterable[int]) -> list[Claim]:
        """Returns the different prices that `nodes` have."""
        return list(map(_PRICE, set(map(self.block_of.__getitem__, nodes))))

    def _move(self, nodes: set[int], block: Block) -> None:
        """Moves nodes into `block`, and removes any block that this leaves empty."""
        block_of = self.block_of
        for old in set(map(block_of.__getitem__, nodes)):
            if old is not _NO_BLOCK and old is not block:
                self._remove(nodes, old)
        for node in nodes:
            block_of[node] = block
        block.nodes |= nodes
        if agents := list(filter(None, map(self._agents.get, nodes))):
            self.enter_claims(agents, block)

    def _remove(self, nodes: set[int], block: Block) -> None:
        block.nodes -= nodes
        if not block.nodes:
            del self.blocks[self._place(block)]

    def _agents_among(self, nodes: set[int]) -> list[Claimant]:
        return list(map(self._agents.__getitem__, self._agents.keys() & nodes))

    def _place(self, block: Block) -> int:
        blocks = self.blocks
        if block.place >= len(blocks) or blocks[block.place] is not block:
            block.place = bisect_left(blocks, block.price, key=_PRICE)
        return block.place
