"""The allocator of the paper's model. It takes ids, and turns each update into steps."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from operator import attrgetter

from onegood._base.errors import InvalidInput
from onegood._base.goods import Good
from onegood._base.holdings import Holdings, Member, bundle_of
from onegood._exchange.agent_arcs import Held
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.network import Network
from onegood._exchange.search import Cut, shortest_path
from onegood._model.agent import Agent
from onegood._model.allocation import Allocation
from onegood._model.draft import Draft, Touched
from onegood._model.problem import Problem
from onegood._rules.base import Rule
from onegood._solver.agents import AgentsInNetwork, Rank
from onegood._solver.allocator import Allocator, Bundles, Misfit, Target
from onegood._solver.claims import FLOOR, NODE_MASK, ClaimCalculator
from onegood._solver.first_solve import serve_claims
from onegood._solver.goods import GoodsInNetwork
from onegood._solver.locks import unlock_copies
from onegood._solver.reallocator import Reallocator
from onegood._solver.reviser import Nodes, Reviser
from onegood._solver.rival import Rival, find_rival
from onegood._solver.state import Progress, SolverState, ignore_progress
from onegood._solver.undo_log import UndoLog
from onegood._valuations.matroid import AvailableGoods

_ARCS = attrgetter("arcs")
_AGENTS_PER_REPORT = 256
_LEAST_DEAD_NODES = 1000  # so that a small engine is not built again every few updates


class Engine(Allocator):
    """The exchange graph of one problem, with an allocation that it keeps optimal.

    `revise` takes any update. The commonest also have a method of their own name, which is quicker
    and takes the update as already checked.
    """

    def __init__(self, problem: Problem, progress: Progress, rank: Rank | None = None) -> None:
        """Without a `rank` or a lottery, the tie order is that in which the agents come."""
        in_order: Iterable[Agent] = problem.agents
        if problem.lottery is not None:
            rank = problem.settings().lottery_ticket
            in_order = sorted(in_order, key=lambda agent: problem.lottery_ticket(agent.id))
        self._network = Network()
        self._index = GoodsIndex(self._network)
        self._state = SolverState(problem.rule, self._network)
        self._reallocator = Reallocator(self._state, self._index)
        self._agents = AgentsInNetwork(self._state, self._index, self._reallocator, rank)
        self._goods = GoodsInNetwork(self._state, self._index, self._reallocator)
        self._reviser = Reviser(self._index, self._agents, self._goods, self._reallocator)
        nodes = self._network.add_nodes(len(problem.goods))
        self._index.add_first(problem.goods, nodes)
        self._state.add_all_free(zip(nodes, map(attrgetter("copies"), problem.goods), strict=True))
        available = AvailableGoods(self._index.by_id)
        for place, agent in enumerate(in_order):
            if place % _AGENTS_PER_REPORT == 0:
                progress(0.0)  # nothing is handed out yet, but the caller may want to stop
            try:
                claimant = self._agents.draw(agent, self._network.add_node())
                if agent.locked:
                    agent.check_locks(agent.valuation.matroid_over(available))
                    self._state.give(claimant, self._index.in_nodes(agent.locks()))
                    claimant.lock_all()
            except InvalidInput as error:
                raise Misfit(error, agent.id) from None
        self._index.scratch.clear()

    def __del__(self) -> None:
        """Breaks the only reference cycles among its parts, so that all are freed at once."""
        if hasattr(self, "_index"):  # an interrupt may have ended `__init__` before that
            self._index.close()

    def solve(self, progress: Progress) -> None:
        if self._reallocator.is_bulk_quicker():
            self._reallocator.begin(lambda done: progress(0.0))  # it cannot tell how far it is
            self._reallocator.share_in_bulk()
            self._reallocator.begin(ignore_progress)  # which frees the record of every move
        else:
            serve_claims(self._state, progress)

    def adopt(self, bundles: Bundles) -> None:
        state, node, taken = self._state, self._index.node, [0] * len(self._network)
        for name, agent in self._agents.by_id.items():
            if (bundle := bundles.plain_bundle(name)) is None:
                state.give(agent, self._index.in_nodes(bundles.unlocked(name)))
                continue
            held = {}
            for good, copies in bundle.items():
                held[node[good]] = copies
                taken[node[good]] += copies
            agent.arcs.hold_first(held)
            agent.utility = sum(held.values())
        for good_node in self._index.goods:
            state.add_free(good_node, -taken[good_node])

    def resume(self, bundles: Bundles, progress: Progress) -> None:
        state, node = self._state, self._index.node
        for name, agent in self._agents.by_id.items():
            offered: Held = {}
            for (good, member), copies in bundles.unlocked(name).items():
                if copies := min(copies, state.free_copies.get(node.get(good, -1), 0)):
                    offered[node[good], member] = copies
                    state.add_free(node[good], -copies)
            kept = bundle_of(agent.arcs.keep(offered))
            agent.utility += sum(kept.values())
            for good_node, copies in bundle_of(offered).items():
                state.add_free(good_node, copies - kept.get(good_node, 0))
        self.begin(progress)
        self._reallocator.rebalance_all(list(state.free_copies))

    def prepare_for_updates(self) -> None:
        """Registers each agent under the goods that it names, and sets the prices."""
        for agent in self._agents.by_id.values():
            self._index.register(agent.arcs)
        self._network.trim()
        self._reallocator.reprice()
        self.is_prepared = True

    # Questions, which move no copy.

    def allocation(self) -> Allocation:
        ids = dict(zip(self._index.node.values(), self._index.node, strict=True))
        bundles, members = {}, {}
        for name, agent in self._agents.by_id.items():
            held = agent.arcs.bundle()
            bundles[name] = {ids[good]: held[good] for good in sorted(held)}
            if goods := agent.arcs.goods_by_member():
                members[name] = {member: ids[good] for member, good in goods.items()}
        # Until there are updates, the nodes are in the problem's order.
        return Allocation(bundles, members, is_in_order=not self.is_prepared)

    def has(self, agent: str) -> bool:
        return agent in self._agents.by_id

    def has_too_many_dead_nodes(self) -> bool:
        """Returns whether more agents and goods have left than are here, so a new engine would pay.

        Nodes are never renumbered, so those of the departed would otherwise pile up for ever.
        """
        departures = self._agents.departures + self._goods.departures
        return departures > _LEAST_DEAD_NODES + len(self._agents.by_id) + len(self._index.goods)

    def rival(self, agent: str, good: str | None = None) -> Rival | None:
        claimant = self._agents.by_id[agent]
        return find_rival(self._state, self._reallocator.prices, self._index, claimant)

    def waiting(self, good: str) -> list[str]:
        node, agents = self._index.node[good], self._state.agents
        takers = self._network.backward.expand({node}, {})
        # A circuit is as good if the agent's members can pass goods round to make room.
        owners = {self._network.owner[taker] for taker in takers - agents.keys()} - takers
        takers |= {own for own in owners if agents[own].claim and self._can_make_room(own, node)}
        claims = sorted(claim for taker in takers & agents.keys() if (claim := agents[taker].claim))
        nodes = [turn & NODE_MASK for _, turn in claims]
        waiting = [agents[n].id for n in nodes if agents[n].arcs.confirm(n, node)]
        self._reallocator.prices.price_opened()  # a guessed arc may have been redrawn
        return waiting

    def _can_make_room(self, own: int, good: int) -> bool:
        """Returns whether a path leads from an agent's own node to `good` by its members alone."""
        network, arcs = self._network, self._state.agents[own].arcs
        if not arcs.goods_by_member():
            return False
        region = {good, own, *arcs.bundle()}
        takers = network.forward.expand(set(arcs.bundle()), {})
        region.update(taker for taker in takers if network.owner[taker] == own)
        return not isinstance(shortest_path(network, {own}, {good}, region), Cut)

    def is_of_no_use(self, good: str) -> bool:
        node = self._index.node.get(good)
        if node is None or self._state.free_copies.get(node, 0) < self._index.goods[node].copies:
            return False
        return not self._network.backward.expand({node}, {})

    def check_good(self, good: Good, wanted_by: Iterable[str]) -> None:
        """Raises `Misfit` if this new good would make some valuation no matroid."""
        self._goods.check(good, map(_ARCS, map(self._agents.by_id.__getitem__, wanted_by)))

    def check_copies(self, name: str, copies: int) -> None:
        """Raises `Misfit` if these further copies would make some valuation no matroid."""
        if self._index.told_of_every_good:  # no other valuation depends on how many there are
            good = self._index.by_id[name]
            self._goods.check(good.with_copies(good.copies + copies), ())

    # Updates. Each starts and ends at an optimal allocation.

    def begin(self, progress: Progress) -> UndoLog:
        self._reallocator.begin(progress)
        return self._reallocator.undo_log

    def add_good(self, good: Good, wanted_by: Mapping[str, Sequence[Member]]) -> None:
        """Draws the arcs to a new good, and hands out its copies by `Reallocator.add_copies`."""
        by_id, undo_log = self._agents.by_id, self._reallocator.undo_log
        undo_log.arrived, undo_log.wanting = good.id, wanted_by.keys()
        wanting = {}
        for name, members in wanted_by.items():
            wanting[arcs := by_id[name].arcs] = members
            if members[0] and good.id not in arcs.names():
                undo_log.newly_naming.append(name)
        self._goods.add(good, node := self._new_node(), wanting)
        self._reallocator.add_copies(node, good.copies)

    def add_copies(self, good: str, copies: int) -> None:
        """Hands out further copies of a good, by `Reallocator.add_copies`."""
        self._goods.change_copies(good, copies)
        self._reallocator.add_copies(self._index.node[good], copies)

    def remove_copies(self, good: str, copies: int) -> None:
        """Takes away unlocked copies of a good, each at the least cost to the welfare."""
        self._reallocator.remove_copies(self._index.node[good], copies)
        self._goods.change_copies(good, -copies)

    def remove_good(self, good: str) -> None:
        """Takes away all the copies of a good, and then the good itself."""
        self.remove_copies(good, self._index.by_id[good].copies)
        self._goods.remove(good)

    def add_agent(self, agent: Agent) -> None:
        """Takes the copies that are locked to a new agent from the others, and lets it claim."""
        for good, copies in sorted(bundle_of(self._index.in_nodes(agent.locks())).items()):
            self._reallocator.remove_copies(good, copies)
        self._agents.add(agent, self._new_node(), {})

    def remove_agent(self, agent: str, locks: Holdings) -> None:
        """Removes an agent with its locked copies, and hands out the rest as if they were new."""
        unlocked = self._agents.remove(agent, locks)
        for good, copies in bundle_of(locks).items():
            self._goods.change_copies(good, -copies)
        for node, copies in sorted(bundle_of(unlocked).items()):
            self._reallocator.add_copies(node, copies)

    def set_valuation(self, agent: Agent) -> None:
        """Replaces the agent of this id with `agent`, which keeps the copies that it can use."""
        node = self._agents.by_id[agent.id].arcs.node  # and with it, its place in the tie order
        self._agents.add(agent, node, self._agents.remove(agent.id, agent.locks()))

    def set_weight(self, agent: str, weight: Fraction) -> None:
        """Changes an agent's weight, and lets it gain or lose goods by its new claims."""
        self._reallocator.undo_log.reweighted.append(agent)
        claimant = self._agents.by_id[agent]
        claimant.weight = weight.as_integer_ratio()
        self._reallocator.rebalance(claimant)

    def set_rule(self, rule: Rule) -> None:
        """Changes every claim at once, and moves copies from the present allocation to suit."""
        self._state.calculator = ClaimCalculator(rule)
        self._reallocator.rebalance_all()

    def lock(self, agent: str, copies: Holdings) -> None:
        """Locks copies that an agent holds. That only removes arcs, so no copy or price moves."""
        claimant = self._agents.to_change(agent)
        for (good, member), count in copies.items():
            claimant.lock(self._index.node[good], member, count)
        if self.is_prepared:  # until then there are no prices, and no claims are kept
            self._reallocator.renew_claims(claimant)

    def unlock(self, agent: str, copies: Holdings) -> None:
        """Unlocks copies, which move at once if the rule would give them to someone else."""
        for (good, member), count in self._index.in_nodes(copies).items():
            unlock_copies(self._reallocator, self._agents.to_change(agent), good, member, count)

    def revise(self, draft: Draft) -> None:
        self.revise_to(draft, draft.touched)

    def revise_to(self, target: Target, touched: Touched) -> None:
        """Does what `revise` does, for a problem that differs only in what is `touched`."""
        goods, agents = self._nodes(*touched)
        for nodes, names in zip((goods, agents), touched, strict=True):
            nodes |= {name: self._new_node() for name, is_added in names.items() if is_added}
        self._revise(target, goods, agents, is_checked=False)
        # One good's arrival or loss is as short as can be already, and scores decide their chains.
        if (touched.agents or len(touched.goods) > 1) and not self._reallocator.chains:
            self._reviser.shorten(target)

    def undo(self, undo_log: UndoLog, before: Target) -> bool:
        """Revises back to the old problem, and then gives each holder the very copies it had."""
        self.begin(ignore_progress)
        agents = self._nodes((), undo_log.changed_agents())[1] | undo_log.agents
        # Scores and guessed arcs have more than prices to keep, so all who moved are drawn again.
        if self._reallocator.chains or self._network.has_guesses:
            agents = self._nodes((), undo_log.touched_agents())[1] | agents
        else:
            for name in undo_log.reweighted:
                self.set_weight(name, before.agent(name).weight)
            if good := undo_log.arrived:
                self.remove_good(good)
                for name in undo_log.newly_naming:
                    self._index.forget_naming(good, self._agents.by_id[name].arcs)
        self._revise(before, undo_log.goods, agents, is_checked=True)
        self._reviser.put_back(undo_log)
        return True

    def _revise(self, target: Target, goods: Nodes, agents: Nodes, is_checked: bool) -> None:
        self._reviser.revise(target, goods, agents, is_checked)

    def _nodes(self, goods: Iterable[str], agents: Iterable[str]) -> tuple[Nodes, Nodes]:
        """Returns the nodes of those of these goods and agents that are in the network."""
        node, by_id = self._index.node, self._agents.by_id
        return (
            {name: node[name] for name in goods if name in node},
            {name: by_id[name].arcs.node for name in agents if name in by_id},
        )

    def _new_node(self) -> int:
        node = self._network.add_node()
        self._reallocator.prices.set(node, FLOOR)
        return node
