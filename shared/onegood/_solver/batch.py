"""Shares out a whole stock at once.

Claims are served from best to worst: the agent pulls a free copy along a shortest path, or can
reach none and retires for good. The attainable utilities form a polymatroid and each agent's claims
never rise, so this greedy order ends at the utilities that Algorithm 1 of the paper does.
"""

from collections.abc import Callable
from fractions import Fraction
from heapq import heappop, heappush

from onegood._rules.base import Rule, Strength
from onegood._solver.claims import Claimant
from onegood._solver.labels import Labels
from onegood._solver.state import Progress, SolverState

_CLAIMS_PER_REPORT = 256
_WHOLE_NEED = 1 << 20  # whole numbers add up alike in any order


def serve_claims(state: SolverState, progress: Progress) -> None:
    agents, free_goods = state.agents, state.free_goods
    stock = sum(state.free_copies.values())
    limits = (agent.arcs.limit for agent in agents.values())
    most = min(stock, sum(stock if limit is None else limit for limit in limits))
    serve, queue = _server(state), _Queue(state.calculator.rule)
    for node, agent in agents.items():
        if agent.utility != agent.arcs.limit:
            queue.join(queue.rung(agent.weight, agent.utility), node)
    served, next_report = 0, 0
    while free_goods and (turn := queue.pop_best()):
        for node, rung in turn:
            agent = agents[node]
            while free_goods:
                if not next_report:
                    progress(served / most)
                next_report = (next_report + 1) % _CLAIMS_PER_REPORT
                if not serve(agent):
                    break
                served += 1
                if agent.utility == agent.arcs.limit:
                    break
                rung = rung.next or queue.after(rung)
                if not rung.ties_the_last:
                    queue.join(rung, node)
                    break


class _Rung(Strength):
    """The agents of one weight that hold one number of goods, and so have equal claims."""

    __slots__ = ("next", "ties_the_last", "waiting")

    def __init__(self, rule: Rule, weight: Fraction, held: int) -> None:
        Strength.__init__(self, rule, weight, held)
        self.waiting: list[int] = []
        self.next: _Rung | None = None
        self.ties_the_last = False


class _Queue:
    """Orders rungs rather than agents, since there are usually far fewer."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._heap: list[_Rung] = []
        self._first: dict[tuple[tuple[int, int], int], _Rung] = {}

    def rung(self, weight: tuple[int, int], held: int) -> _Rung:
        """For an agent that has yet to be served."""
        if (weight, held) not in self._first:
            self._first[weight, held] = _Rung(self._rule, Fraction(*weight), held)
        return self._first[weight, held]

    def after(self, rung: _Rung) -> _Rung:
        rung.next = _Rung(self._rule, rung.weight, rung.held + 1)
        rung.next.ties_the_last = not rung < rung.next
        return rung.next

    def join(self, rung: _Rung, agent: int) -> None:
        if not rung.waiting:
            heappush(self._heap, rung)
        rung.waiting.append(agent)

    def pop_best(self) -> list[tuple[int, _Rung]]:
        """The agents with the strongest claim, in tie order."""
        self._first.clear()  # so that rungs are freed once they are passed
        heap = self._heap
        turn: list[tuple[int, _Rung]] = []
        while heap and not (turn and turn[0][1] < heap[0]):
            rung = heappop(heap)
            turn += [(agent, rung) for agent in rung.waiting]
            rung.waiting = []
        turn.sort()
        return turn


def _server(state: SolverState) -> Callable[[Claimant], bool]:
    """A function that gets an agent one more good, if any path leads to a free copy.

    Most claims are served by a free copy that the agent can simply add. It takes the least
    contested, which leaves later claims the fewest swaps to make.
    """
    network, free_goods = state.network, state.free_goods
    takes, preference = network.forward.direct, _preference(state)
    shortlists: dict[int, list[int]] = {}
    labels = Labels(state)

    def serve(agent: Claimant) -> bool:
        arcs = agent.arcs
        addable = takes[arcs.node]
        shortlist = shortlists.get(arcs.node)
        if shortlist is None:
            shortlist = shortlists[arcs.node] = sorted(
                addable & free_goods, key=preference.__getitem__
            )
        while shortlist:
            good = shortlist[-1]
            if good in free_goods and good in addable and arcs.take(good):
                agent.utility += 1
                state.release(good, -1)
                return True
            shortlist.pop()
        while path := labels.path_from(arcs.node):
            if state.confirm(path):
                state.swap_along(path)
                shortlist.append(path[1])  # it may have come off a shelf, with copies to spare
                return True
        return False

    return serve


def _preference(state: SolverState) -> list[int]:
    """Ranks goods by copies against demand, in which an agent with few wants counts for more."""
    network, free_copies = state.network, state.free_copies
    need = [_WHOLE_NEED // (len(goods) + 1) for goods in network.forward.direct].__getitem__
    takers = network.backward.direct
    order = sorted(free_copies, key=lambda good: sum(map(need, takers[good])) / free_copies[good])
    preference = [0] * len(network)
    for place, good in enumerate(order):
        preference[good] = -place
    return preference
