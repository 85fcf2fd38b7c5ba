"""The solver, in the user's ids: it builds the network, and turns paths into transfers."""

from collections.abc import Collection, Iterable, Mapping

from onegood._errors import InvalidInput, quote
from onegood._model.goods import Good
from onegood._model.problem import Agent, Problem
from onegood._solver.allocation import Allocation, Claimant, Progress
from onegood._solver.batch import serve_claims
from onegood._solver.catalogue import Catalogue
from onegood._solver.network import Network
from onegood._solver.prices import Prices
from onegood._solver.wiring import Wiring

Bundles = dict[str, dict[str, int]]  # agent -> good -> copies

# For each good, the net copies that each agent gained. `None` is the unallocated pool.
Transfers = dict[str, dict[str | None, int]]

_STEPS_PER_REPORT = 256


def unwatched(fraction: float) -> None:
    """The progress callback of a caller that has none."""


class Engine:
    """Starts with every copy free. `solve` or `adopt` makes it optimal, and updates keep it so.

    An update that raises `InvalidInput` has changed nothing. After any other exception, the
    engine must be thrown away.
    """

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._network = Network()
        self._catalogue = Catalogue(self._network)
        self._allocation = Allocation(problem.rule, self._network)
        self._wirings: dict[str, Wiring] = {}
        self._prices: Prices | None = None
        for good in problem.goods:
            self._allocation.release(self._catalogue.add(good), good.copies)
        for place, agent in enumerate(problem.agents):
            if place % _STEPS_PER_REPORT == 0:
                progress(0.0)
            self._add_agent(agent)
        self._catalogue.scratch.clear()

    def solve(self, progress: Progress) -> None:
        serve_claims(self._allocation, progress)

    def adopt(self, bundles: Mapping[str, Mapping[str, int]]) -> None:
        """Takes over an optimal allocation that was found earlier, bundle for bundle."""
        node = self._catalogue.node
        for agent, bundle in bundles.items():
            held = {node[good]: copies for good, copies in bundle.items()}
            self._allocation.give(self._wirings[agent].node, held)

    def prices(self) -> Prices:
        """Built on first use, since a batch needs none."""
        if self._prices is None:
            self._prices = Prices(self._allocation)
        return self._prices

    def bundles(self) -> Bundles:
        goods = self._catalogue.goods
        return {
            agent: {goods[node].id: wiring.bundle[node] for node in sorted(wiring.bundle)}
            for agent, wiring in self._wirings.items()
        }

    def add_good(self, good: Good, wanted_by: Iterable[str], progress: Progress) -> Transfers:
        named = dict.fromkeys(self._wirings[agent] for agent in wanted_by)
        concerned = named | dict.fromkeys(self._catalogue.concerned(good))
        self._check(good, concerned, named)
        node = self._catalogue.add(good)
        self._admit(node, concerned, named)
        return self._share_out(node, good.copies, progress)

    def add_copies(self, good_id: str, copies: int, progress: Progress) -> Transfers:
        node = self._catalogue.node[good_id]
        good = self._catalogue.goods[node]
        good = good.with_copies(good.copies + copies)
        concerned = list(self._catalogue.counting)
        self._check(good, concerned, ())
        self._catalogue.goods[node] = good
        self._admit(node, concerned, ())
        return self._share_out(node, copies, progress)

    def _add_agent(self, agent: Agent) -> None:
        try:
            wiring = agent.valuation.wire(self._catalogue)
        except InvalidInput as error:
            raise _blaming(len(self._wirings), agent.id, error) from None
        self._wirings[agent.id] = wiring
        self._allocation.add_agent(Claimant(agent.id, agent.weight, wiring))

    def _check(self, good: Good, concerned: Iterable[Wiring], named: Collection[Wiring]) -> None:
        self._catalogue.scratch.clear()
        for wiring in sorted(concerned, key=lambda wiring: wiring.node):
            try:
                wiring.check(good, wiring in named)
            except InvalidInput as error:
                agent = self._allocation.agents[wiring.node].id
                raise _blaming(list(self._wirings).index(agent), agent, error) from None

    def _admit(self, good: int, concerned: Iterable[Wiring], named: Collection[Wiring]) -> None:
        redrawn = [wiring.admit(good, wiring in named) for wiring in concerned]
        if any(redrawn):
            self._prices = None
        self.prices().price_opened()

    def _share_out(self, good: int, copies: int, progress: Progress) -> Transfers:
        """One AddOneGood step for each copy, until one finds no taker: nor would the rest."""
        prices, agents, owner = self.prices(), self._allocation.agents, self._network.owner
        if copies == self._catalogue.goods[good].copies:
            prices.price_first_copy(good)
        self._allocation.release(good, copies)
        transfers: Transfers = {}
        for step in range(copies):
            if step % _STEPS_PER_REPORT == 0:
                progress(step / copies)
            path = prices.add_one_good(good)
            if path is None:
                break
            giver = None
            for place in range(len(path) - 1, 0, -2):
                taker = agents[owner[path[place - 1]]].id
                net = transfers.setdefault(self._catalogue.goods[path[place]].id, {})
                net[giver] = net.get(giver, 0) - 1
                net[taker] = net.get(taker, 0) + 1
                giver = taker
        return transfers


def _blaming(place: int, agent: str, error: InvalidInput) -> InvalidInput:
    return InvalidInput(f"agents[{place}] {quote(agent)}: {error}")
