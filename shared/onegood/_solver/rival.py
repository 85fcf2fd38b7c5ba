"""The weakest served claim that stands between an agent and one more good."""

from typing import NamedTuple

from onegood._base.holdings import Holder
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Unreached
from onegood._exchange.search import Cut, search
from onegood._solver.claims import Claimant
from onegood._solver.reallocator import Reallocator
from onegood._solver.state import SolverState


class Rival(NamedTuple):
    agent: str
    handovers: list[tuple[str, Holder | None, Holder | None]]  # that would cost it the good


def find_rival(
    state: SolverState, reallocator: Reallocator, index: GoodsIndex, agent: Claimant
) -> Rival | None:
    """Looks at all that the agent reaches, since prices cannot tell its own claim from others'."""
    network, node = state.network, agent.arcs.node
    while agent.claim:
        reached: set[int] = set()
        level = {node}
        unreached: Unreached = {}
        while level:
            reached |= level
            level = network.forward.expand(level, unreached) - reached
        others = map(state.agents.get, reached - {node})
        weakest = min((other.served for other in others if other and other.served), default=None)
        if weakest is None:
            break
        path = search(network, {node}, {-weakest[1]}, reached)
        if not isinstance(path, Cut) and state.confirm(path):
            handovers = [(index.goods[g].id, a, b) for g, a, b in state.handovers(path)]
            return Rival(state.agents[path[-1]].id, handovers)
        reallocator.prices.price_opened()
    return None
