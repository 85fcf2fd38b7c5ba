"""Previews that are taken back by steps, and what one update costs in lines and in nodes."""

import cProfile
import pstats
import random
from contextlib import suppress
from functools import partial
from statistics import median

import pytest

import onegood
from benchmarks.workloads import courses, housing
from onegood._exchange.network import Adjacency, Network
from onegood._exchange.search import shortest_path
from onegood._exchange.short_paths import short_path
from onegood._live import solver
from onegood._rules.base import Strength
from onegood._solver import prices
from onegood._solver.reviser import Reviser
from onegood._valuations.approval.arcs import ApprovalArcs
from tests.library.solver.test_engine import assert_prices_hold, engine_of
from tests.support.checks import dump
from tests.support.kinds import KINDS
from tests.support.mixed import draw_problem
from tests.support.problems import ROUNDS, add_copies
from tests.support.updates import UPDATES
from tests.support.work import lines_run


def set_weight(name, weight):
    return {"type": "set_weight", "agent": name, "weight": weight}


def new_block(name, *groups):
    """The last three members of each of these groups want it."""
    wanted_by = [
        {"agent": group["id"], "member": member["id"]}
        for group in groups
        for member in group["valuation"]["members"][-3:]
    ]
    return {"type": "add_good", "good": {"id": name, "copies": 2}, "wanted_by": wanted_by}


def held(allocation):
    parts = allocation.bundles, allocation.members
    return [{agent: goods for agent, goods in part.items() if goods} for part in parts]


def test_a_preview_leaves_the_engine_with_the_old_bundles_and_true_prices(monkeypatch):
    monkeypatch.setattr(solver, "_COST_OF_UNDOING", 0)
    put_back, changed = Reviser.put_back, set()

    def noting(self, earlier):
        before = held(engine.allocation())
        put_back(self, earlier)
        if held(engine.allocation()) != before:
            changed.add(kind)

    monkeypatch.setattr(Reviser, "put_back", noting)
    ids = [f"g{j}" for j in range(8)]
    for seed, kind in enumerate(
        10 * ROUNDS * ["approval", "matching", "graphic", "linear", "bases"]
    ):
        rng = random.Random(seed)
        problem = draw_problem(rng, 6, 8, 14, rule="nash")
        for agent in problem["agents"]:
            agent["valuation"] = KINDS[kind].draw(rng, [*ids, "g8"])
        live = onegood.Instance(problem)
        problem, result, engine = dump(live.problem()), dump(live.result()), engine_of(live)
        for name in 4 * ["add_good", "add_copies", "remove_good", "set_weight", "remove_agent"]:
            update = {"type": name, **UPDATES[name].draw(rng, problem, result, [*ids, "g8"])}
            with suppress(onegood.InvalidInput):
                live.preview(update | ({"copies": 5} if name == "add_copies" else {}))
            assert_prices_hold(engine := engine_of(live))
            assert held(engine.allocation()) == held(live._solver.ledger.allocation), seed
    assert len(changed) >= 3


@pytest.mark.parametrize(
    "update",
    [
        add_copies("b9"),
        {"type": "remove_good", "good": "b9", "copies": 1},
        set_weight("group0", 530),
        new_block("new", *housing(2000)["agents"][:2]),
    ],
    ids=lambda update: update["type"],
)
def test_a_preview_does_not_draw_a_large_group_again(update):
    live = onegood.Instance(housing(2000))
    assert live.preview(update).moves
    engine = engine_of(live)
    assert lines_run(partial(live.preview, update)) < 7000
    assert engine_of(live) is engine


@pytest.mark.parametrize("was_named", [False, True])
def test_a_previewed_good_leaves_no_want_behind(was_named):
    problem = housing(200)
    first, second = problem["agents"][:2]
    if was_named:
        first["valuation"]["members"][0]["wants"].append("new")
    live, fresh = onegood.Instance(problem), onegood.Instance(problem)
    engine = engine_of(live)
    assert live.preview(new_block("new", first, second)).moves and engine_of(live) is engine
    arrival = new_block("new", second) | {"good": {"id": "new", "copies": 9}}
    for update in arrival, {"type": "remove_agent", "agent": first["id"]}:
        assert live.apply(update).moves == fresh.apply(update).moves != []
        assert_prices_hold(engine_of(live))


def test_an_arriving_copy_makes_no_deep_copy():
    """pydantic makes one of each default that is a list, for every entry."""
    live, profile = onegood.Instance(courses(100)), cProfile.Profile()
    live.apply(add_copies("c0"))
    profile.runcall(live.apply, add_copies("c1"))
    called = {name for _, _, name in pstats.Stats(profile).stats}
    assert "add_one_good" in called and "deepcopy" not in called


def test_a_new_weight_takes_few_lines_and_nodes_for_each_copy_that_it_moves(monkeypatch):
    live, nodes, among = onegood.Instance(housing(2000)), [], Adjacency.among
    live.apply(add_copies("b0"))
    lines = lines_run(partial(live.apply, set_weight("group0", 100)))
    moves = len(live.entries()[-1].moves)
    assert moves > 200 and lines < 650 * moves

    def counting(arcs, tails, heads):
        nodes.append(len(tails))
        return among(arcs, tails, heads)

    monkeypatch.setattr(Adjacency, "among", counting)
    moves = len(live.apply(set_weight("group0", 600)).moves)
    assert sum(nodes) < 10 * moves


def test_a_search_looks_at_few_nodes_where_many_shortest_paths_meet():
    """Each of 300 goods leads to each of 300 takers, and the earliest path is the first tried."""
    network = Network()
    start, end, *nodes = (network.add_node() for _ in range(602))
    network.link_all(start, nodes[:300])
    for good, taker in zip(nodes[:300], nodes[300:], strict=True):
        network.link_all(good, nodes[300:])
        network.link(taker, end)
    looks = []

    class Counted(list):
        def __getitem__(self, node):
            looks.append(node)
            return super().__getitem__(node)

    for arcs in network.forward, network.backward:
        arcs.direct = Counted(arcs.direct)
    assert shortest_path(network, {start}, {end}, None) == [start, nodes[0], nodes[300], end]
    assert len(looks) < 60


def test_a_short_path_is_the_one_that_the_search_finds():
    lengths = set()
    for seed in range(300):
        rng, network = random.Random(seed), Network()
        nodes = rng.sample(network.add_nodes(120), 120)
        takers, goods = nodes[:80], nodes[80:]
        for taker in takers:
            network.link_all(taker, rng.sample(goods, rng.randint(1, 9)))
            for good in rng.sample(goods, rng.randint(0, 2)):
                network.link(good, taker)
        start, is_odd = takers[0], seed % 2 == 0
        end = goods[0] if is_odd else takers[1]
        if path := short_path(network, start, end, set(nodes), is_odd):
            assert path == shortest_path(network, {start}, {end}, None), seed
            lengths.add(len(path) - 1)
    assert lengths == {1, 2, 3, 4, 5}


def test_few_arrivals_need_a_search(monkeypatch):
    live, searches = onegood.Instance(courses(2000)), []
    monkeypatch.setattr(
        prices, "shortest_path", lambda *ends: searches.append(ends) or shortest_path(*ends)
    )
    arrivals = [partial(live.apply, add_copies(f"c{n}")) for n in range(0, 200, 4)]
    lines = median(map(lines_run, arrivals))
    assert lines < 800 and len(searches) < 10


def test_a_new_good_takes_few_lines_for_each_agent_that_wants_it():
    live = onegood.Instance(courses(400))

    def lines(agents):
        good = {"id": f"for {agents}", "copies": 0, "tags": {"slot": "new"}}
        update = {"type": "add_good", "good": good, "wanted_by": [f"s{n}" for n in range(agents)]}
        return lines_run(partial(live.apply, update))

    lines(1)  # which builds the validators
    assert (lines(400) - lines(100)) / 300 < 26


def test_loading_compares_few_claims_and_lists_no_agents_wants(monkeypatch):
    live, compared, is_stronger = onegood.Instance(courses(1000)), [], Strength.__lt__
    monkeypatch.setattr(Strength, "__lt__", lambda *two: compared.append(1) or is_stronger(*two))
    monkeypatch.setattr(ApprovalArcs, "names", lambda arcs: pytest.fail("listed"))
    live._solver.forget_engine()
    engine = engine_of(live)
    assert len(compared) < 200
    assert_prices_hold(engine)
