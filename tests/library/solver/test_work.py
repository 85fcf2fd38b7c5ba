"""An update's work does not grow with the instance. It is counted, and never timed."""

import random
from functools import partial
from statistics import median

import pytest

import onegood
from benchmarks.workloads import courses, housing
from tests.support.problems import add_copies, agent
from tests.support.work import forbid_whole_instance_work, lines_run, nodes_visited

SMALL, LARGE, STEPS = 500, 5000, 21


def some_lock(kind, live, n):
    share = live.first_result.agents[100 + n]
    return {"type": kind, "agent": share.id, "good": next(iter(share.bundle))}


# Each in turn is applied to the same two instances. `n` counts the steps.
UPDATES = {
    "lock": partial(some_lock, "lock"),
    "unlock": partial(some_lock, "unlock"),
    "add_copies": lambda live, n: add_copies(f"c{n}"),
    "add_good": lambda live, n: {
        "type": "add_good",
        "good": {"id": f"new{n}"},
        "wanted_by": [f"s{n + step}" for step in range(0, 300, 50)],
    },
    "remove_good": lambda live, n: {"type": "remove_good", "good": f"c{n + 20}", "copies": 1},
    "add_agent": lambda live, n: {
        "type": "add_agent",
        "agent": agent(f"new{n}", [f"c{n}", f"c{n + 9}", f"c{n + 18}"], 4, per_good=1),
    },
    # A weight that none has, so that the median step moves copies at both sizes.
    "set_weight": lambda live, n: {"type": "set_weight", "agent": f"s{n}", "weight": 0.5},
    "set_valuation": lambda live, n: {
        "type": "set_valuation",
        "agent": f"s{n + 30}",
        "valuation": {"wants": [f"c{n}", f"c{n + 20}"], "per_good": 1},
    },
    "remove_agent": lambda live, n: {"type": "remove_agent", "agent": f"s{n + 400}"},
}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["apply", "preview"])
def test_ten_times_the_agents_take_about_the_same_work(method, monkeypatch):
    small, large = (onegood.Instance(courses(size)) for size in (SMALL, LARGE))
    for live in small, large:
        live.first_result = live.result()
    forbid_whole_instance_work(monkeypatch)
    visited = nodes_visited(monkeypatch)
    for kind, update in UPDATES.items():
        if method == "preview" and kind == "unlock":
            continue
        work = []
        for live in small, large:
            visited.clear()
            calls = [partial(getattr(live, method), update(live, n)) for n in range(STEPS)]
            work.append(median(map(lines_run, calls)))
        assert work[1] < 3 * work[0], kind
        assert sum(visited) / STEPS < LARGE / 5, kind


def test_an_arrival_takes_the_same_work_after_a_long_log():
    live = onegood.Instance(courses(SMALL))
    rng = random.Random(1)

    def arrival():
        good = f"c{rng.randrange(50)}"
        lines = lines_run(partial(live.apply, add_copies(good)))
        live.apply({"type": "remove_good", "good": good, "copies": 1})
        return lines

    work = [arrival() for _ in range(500)]
    assert median(work[-50:]) < 1.5 * median(work[:50])


def everyone_wants_all(size):
    quotas = [{"each": "slot", "limit": 1}, {"each": "day", "limit": 2}]
    tags = [{"day": str(slot // 3), "slot": str(slot)} for slot in range(6)]
    return {
        "goods": [{"id": f"b{j}", "copies": 2, "tags": tags[j % 6]} for j in range(size)],
        "agents": [agent(f"a{i}", "all", quotas=quotas) for i in range(size)],
    }


@pytest.mark.parametrize("family", [everyone_wants_all, housing])
def test_an_arrival_asks_nothing_of_each_agent_or_member_that_wants_it(family):
    work = []
    for size in 200, 2000:
        problem = family(size)
        live = onegood.Instance(problem)
        arrivals = [add_copies(f"b{n % 10}") for n in range(STEPS)]
        new = [
            {"type": "add_good", "good": {**problem["goods"][0], "id": f"n{n}"}}
            for n in range(STEPS)
        ]
        work.append(
            [
                median(lines_run(partial(live.apply, u)) for u in updates)
                for updates in (arrivals, new)
            ]
        )
    assert all(large < 3 * small for small, large in zip(*work, strict=True))


def test_a_solve_takes_work_in_proportion_to_its_size():
    onegood.solve(courses(20))
    small, large = (lines_run(partial(onegood.solve, courses(size))) for size in (300, 3000))
    assert large < 13 * small


@pytest.mark.parametrize(
    "limits", [{"per_good": 1}, {"quotas": [{"each": "slot", "limit": 1}]}], ids=str
)
def test_taking_one_of_each_of_all_goods_is_work_in_proportion_to_them(limits):
    def work(count):
        # With spare copies, an agent passes over its own goods. With one, over those that are gone.
        copies = 9 if "per_good" in limits else 1
        goods = [{"id": f"g{j}", "copies": copies, "tags": {"slot": f"t{j}"}} for j in range(count)]
        problem = {"goods": goods, "agents": [agent(name, "all", **limits) for name in "ab"]}
        return lines_run(partial(onegood.solve, problem))

    assert work(800) < 14 * work(100)  # 8 times the goods
