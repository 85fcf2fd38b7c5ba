"""Random histories of every update. `History` checks each step against the reference."""

import random
from collections import Counter

import pytest

import onegood
from tests.support import reference
from tests.support.checks import solved, utilities
from tests.support.history import History
from tests.support.kinds import KINDS
from tests.support.mixed import draw_problem, with_more_locks
from tests.support.problems import ROUNDS, add_copies, agent, random_problem
from tests.support.updates import UPDATES

NEVER_VALID = [
    {"type": "set_rule", "rule": {"name": "gains", "gains": [1, 2]}},
    {"type": "set_rule", "rule": lambda k: k * k},
    {"type": "set_weight", "agent": "a0", "weight": 0},
    {"type": "add_copies", "good": "g0", "copies": -1},
    {"type": "lock", "agent": "a0", "good": "g0", "copies": 100},
    {"type": "remove_good", "good": "g0", "copies": 100},
    {"type": "remove_agent", "agent": "a0", "typo": True},
    {
        "type": "set_valuation",
        "agent": "a0",
        "valuation": {"kind": "bases", "bases": [["g0", "g1"], ["g2", "g3"]]},
    },
    {"type": "add_agent", "agent": {"id": "new", "valuation": lambda bundle: 1}},
    {"type": "add_agent", "agent": {**agent("new", "all"), "locked": {"g0": 100}}},
]


def begin(seed, kind, agents, goods, copies, utilities_of, **fields):
    rng = random.Random(f"{seed} {kind} {fields}")
    problem = draw_problem(rng, agents, goods, copies, kind, to_come=2)
    problem = with_more_locks(rng, problem, rng.choice([0, 0, copies // 3]))
    return History(rng, problem | fields, [f"g{j}" for j in range(goods + 2)], utilities_of)


def wander(history, steps):
    rng = history.rng
    for _ in range(steps):
        if rng.random() < 0.05 and history.problem["agents"]:  # or f may never be asked
            history.refuse(rng.choice(NEVER_VALID))
        if rng.random() < 0.3:
            history.look_at(history.draw(rng.choice(list(UPDATES))))
        history.step(history.draw(rng.choice([*UPDATES, "add_copies"])))
    history.check_past()
    return history.seen


@pytest.mark.parametrize("lock_on_assign", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_every_step_of_a_history_equals_the_reference(kind, lock_on_assign):
    seen = Counter()
    for seed in range((3 if lock_on_assign else 7) * ROUNDS):
        history = begin(
            seed, kind, 4, 4, 6, reference.by_algorithm_1, lock_on_assign=lock_on_assign
        )
        seen += wander(history, steps=25)
    assert seen["refused"] > 5
    assert lock_on_assign or (set(UPDATES) <= set(seen) and seen["swaps"] > 5), seen


@pytest.mark.parametrize("kind", KINDS)
def test_every_step_of_a_larger_history_equals_a_fresh_solve(kind):
    seen = Counter()
    for seed in range(ROUNDS):
        history = begin(seed, kind, 30, 20, 40, lambda problem: utilities(solved(problem)))
        seen += wander(history, steps=20)
    assert seen["swaps"] > 0


def test_a_history_with_overlapping_quotas_is_exact_until_they_cross():
    seen = Counter()
    for seed in range(30 * ROUNDS):
        rng = random.Random(seed)
        problem = random_problem(rng, 3, 3, 2, to_come=3, may_cross=True)
        ids = [f"g{j}" for j in range(6)]
        try:
            history = History(rng, problem, ids, reference.by_algorithm_1, may_cross=True)
        except onegood.InvalidInput as error:
            assert " cross: " in str(error)
            continue
        for name in rng.choices([*UPDATES, *["add_good", "add_copies"] * 4], k=12):
            history.step(history.draw(name))
        seen += history.seen
    assert seen["crossed"] > 5


@pytest.mark.parametrize("kind", KINDS)
def test_an_update_that_needs_no_move_makes_none(kind):
    for seed in range(4 * ROUNDS):
        history = begin(seed, kind, 6, 5, 9, reference.by_algorithm_1)
        wander(history, steps=4)
        idle = [{"type": "set_rule", "rule": history.problem["rule"]}]
        for one in history.problem["agents"]:
            for field in ("weight", "valuation"):
                idle.append({"type": f"set_{field}", "agent": one["id"], field: one[field]})
        copies, members = UPDATES["lock"].eligible(history.problem, history.result)
        targets = [{"agent": a, "good": good, "member": m} for (a, m), good in members.items()]
        targets += [{"agent": a, "good": g} for a, g in copies if a not in dict(list(members))]
        idle += [{"type": name, **target} for target in targets for name in ("lock", "unlock")]
        idle += [{"type": "add_agent", "agent": agent("idle", [])}]
        idle += [{"type": "remove_agent", "agent": "idle"}]
        for update in idle:
            entry = history.live.apply(update)
            assert (entry.changes, entry.moves) == ([], []), (seed, update)


class Outage(Exception):
    pass


def test_a_rank_function_that_fails_at_any_call_changes_nothing():
    calls_left = None

    def rank(bundle):
        nonlocal calls_left
        if calls_left is not None:
            calls_left -= 1
            if calls_left < 0:
                raise Outage
        return min(sum(min(copies, 2) for copies in bundle.values()), 4)

    outages = 0
    for seed in range(30 * ROUNDS):
        rng = random.Random(seed)
        problem = draw_problem(rng, 3, 4, 5, to_come=1)
        problem["agents"].insert(1, {"id": "oracle", "weight": 2, "valuation": rank})
        history = History(rng, problem, [f"g{j}" for j in range(5)], reference.by_algorithm_1)
        update = rng.choice(
            [
                add_copies("g1", 3),
                {"type": "add_good", "good": {"id": "g4", "copies": 2}},
                {"type": "remove_good", "good": "g1"},
                {"type": "remove_agent", "agent": "a0"},
                {"type": "set_weight", "agent": "oracle", "weight": 50},
            ]
        )
        calls_left = rng.randint(0, 6)
        attempt = history.live.preview if seed % 2 else history.live.apply
        try:
            attempt(update)
        except Outage:
            outages, calls_left = outages + 1, None
            history.assert_unchanged()
            history.step(update)
        calls_left = None
    assert outages > 8


@pytest.mark.parametrize("version", [0, 2, -1])
def test_a_version_that_never_was_is_refused(version):
    live = onegood.Instance({"goods": [], "agents": []})
    for read in (live.result, live.problem):
        with pytest.raises(onegood.InvalidInput, match="version"):
            read(version)
