"""Shares out all of a problem's goods at once, in place of the paper's Algorithm 1.

Algorithm 1 takes the goods in turn and looks for an agent for each. This takes the claims in turn,
from best to worst, and looks for a good for each. The agent gains a free copy along a shortest
path. If it can reach none, it never will, since free copies only get fewer, and it is not tried
again.

The utility vectors that can be reached form a polymatroid, and each agent's claims never rise. So
this greedy order ends at the very utilities that Algorithm 1 does, with far fewer swaps.

For example, under `harmonic` Ana of weight 3 has the claims 3, 3/2, 1, ... and Ben of weight 2 has
2, 1, 2/3, ... If both want all of four copies, those go to Ana (3), Ben (2), Ana (3/2), and Ana
again, who is listed first and so wins the tie at 1.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence

from onegood._solver.claim_queue import ClaimQueue
from onegood._solver.claims import Claimant
from onegood._solver.labels import DistanceLabels
from onegood._solver.state import Progress, SolverState

_CLAIMS_PER_REPORT = 256
_WHOLE_DEMAND = 1 << 20  # demand is in whole numbers, whose sum does not depend on their order


def serve_claims(state: SolverState, progress: Progress) -> None:
    """Hands out the free copies so that the allocation is optimal. Held ones must be locked."""
    # Claims within a minimum outrank all others. So they are served first, as if it were the limit.
    if short := [agent for agent in state.agents.values() if agent.utility < agent.minimum]:
        limits = {agent: agent.arcs.limit for agent in state.agents.values()}
        for agent in limits:
            agent.arcs.limit = agent.utility
        for agent in short:
            limit = limits[agent]
            agent.arcs.limit = agent.minimum if limit is None else min(agent.minimum, limit)
        _serve(state, lambda done: progress(0.0))
        for agent, limit in limits.items():
            agent.arcs.limit = limit
    _serve(state, progress)


def _serve(state: SolverState, progress: Progress) -> None:
    agents, free_goods = state.agents, state.free_goods
    copies = sum(state.free_copies.values())
    queue, gains_of = ClaimQueue(state.calculator.rule), _gain_maker(state)
    gains: dict[int, Iterator[bool]] = {}
    most = 0
    for node, agent in agents.items():
        if agent.utility != (limit := agent.arcs.limit):
            queue.add(queue.first_group(agent.weight, agent.utility), node)
            gains[node] = gains_of(agent)
            most += copies if limit is None else limit
    tried, most = 0, min(copies, most) + len(gains)  # each agent's last claim may fail
    while free_goods and (best := queue.pop_best()):
        for node in sorted(best):  # which is the tie order
            group = best[node]
            while free_goods:
                if not tried % _CLAIMS_PER_REPORT:
                    progress(tried / most)
                tried += 1
                if not next(gains[node], False):
                    del gains[node]
                    break
                group = group.next or queue.group_after(group)
                # If its next claim is as strong as the last, the tie order says that it goes again.
                if not group.ties_the_last:
                    queue.add(group, node)
                    break


def _gain_maker(state: SolverState) -> Callable[[Claimant], Iterator[bool]]:
    """Returns `gains_of`. That runs for each copy, and a closure's variables are quick to read."""
    network, free_goods, free_copies = state.network, state.free_goods, state.free_copies
    labels, place_of = DistanceLabels(state), _places_by_demand(state).__getitem__
    is_free = bytearray(len(network))  # `free_goods` again, small enough for the processor's cache
    for good in free_goods:
        is_free[good] = True

    def gains_of(agent: Claimant) -> Iterator[bool]:
        """Gets the agent one more good at each step, and ends at its limit or if no path is left.

        It yields only while the agent may claim more.
        """
        arcs = agent.arcs
        addable = network.forward.direct[arcs.node]
        # Most claims need no swap. Taking the least contested good keeps it so for later ones.
        goods: Iterable[int] = sorted(filter(is_free.__getitem__, addable), key=place_of)
        while True:
            for good in goods:
                while is_free[good] and good in addable and arcs.take(good):
                    if (left := free_copies[good]) > 1:
                        free_copies[good] = left - 1
                    else:
                        del free_copies[good]
                        free_goods.remove(good)
                        is_free[good] = False
                    agent.utility += 1
                    if agent.utility == arcs.limit:
                        return
                    yield True
            while (path := labels.path_from(arcs.node)) and not state.confirm(path):
                pass  # an arc was a false guess, and is gone now
            if not path:
                return
            state.swap_along(path)
            is_free[path[-1]] = path[-1] in free_goods
            if agent.utility == arcs.limit:
                return
            yield True
            goods = [path[1]]  # if it was reached through a biclique, it may have more copies

    return gains_of


def _places_by_demand(state: SolverState) -> Sequence[int]:
    """Returns a number for each free good's node, which is lower the less demand there is per copy.

    Each agent's demand is spread over its wants, so one with few wants counts for more on each.
    """
    network, free_copies = state.network, state.free_copies
    first_taker, takers = min(state.agents, default=0), network.backward.direct
    demand = [0] * first_taker
    demand += [_WHOLE_DEMAND // (len(goods) + 1) for goods in network.forward.direct[first_taker:]]
    of_taker, places = demand.__getitem__, array("i", bytes(4 * len(network)))
    per_copy = {good: sum(map(of_taker, takers[good])) / n for good, n in free_copies.items()}
    for place, good in enumerate(sorted(per_copy, key=per_copy.__getitem__)):
        places[good] = place
    return places
