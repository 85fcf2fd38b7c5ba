"""Seeded random problems that mix every kind and rule, with locks or without."""

import itertools
import random
from collections import Counter

from tests.support.checks import result_of
from tests.support.kinds import KINDS, kind_of
from tests.support.problems import ROUNDS, WEIGHTS, random_good
from tests.support.reference import (
    fits_beside_locks,
    goods_of,
    locked_copies,
    locked_members,
    unlocked,
)
from tests.support.rules import RULES


def draw_rule(rng, name=None):
    return rng.choice(RULES[name or rng.choice(list(RULES))].forms)


def draw_valuation(rng, ids, kind=None):
    """Of `kind` two times in three, and else of any."""
    if kind is None or rng.random() < 1 / 3:
        kind = rng.choice(list(KINDS))
    return KINDS[kind].draw(rng, ids)


def draw_agent(rng, name, ids, kind=None):
    return {"id": name, "weight": rng.choice(WEIGHTS), "valuation": draw_valuation(rng, ids, kind)}


def draw_problem(rng, agents, goods, copies, kind=None, rule=None, to_come=0):
    """`copies` in all. Valuations also name `to_come` goods that are not there."""
    ids = [f"g{j}" for j in range(goods + to_come)]
    spread = ids[rng.randint(0, 1) : goods] + rng.choices(ids[:goods], k=copies)
    counts = Counter(spread[:copies])  # most goods get a first copy before any gets a second
    problem = {
        "rule": draw_rule(rng, rule),
        "goods": [{**random_good(rng, name, 0), "copies": counts[name]} for name in ids[:goods]],
        "agents": [draw_agent(rng, f"a{i}", ids, kind) for i in range(agents)],
    }
    if rng.random() < 0.25:  # the most ties
        for agent in problem["agents"]:
            agent["weight"] = 1
    return problem


def small(rng, **options):
    """Small enough to enumerate."""
    return draw_problem(rng, rng.randint(2, 4), rng.randint(2, 5), rng.randint(2, 7), **options)


def cases(count, kind=None, rules=RULES, locks=0.0, salt=""):
    """Yields (rng, problem), taking the rules in turn. A share of `locks` of them has locks."""
    for seed, rule in zip(range(count * ROUNDS), itertools.cycle(rules)):
        rng = random.Random(f"{kind} {locks} {salt} {seed}")
        problem = small(rng, kind=kind, rule=rule)
        if rng.random() < locks:
            problem = with_more_locks(rng, problem, rng.randint(1, 3))
        yield rng, problem


def with_agent(problem, place, **fields):
    agents = list(problem["agents"])
    agents[place] = {**agents[place], **fields}
    return {**problem, "agents": agents}


def further_locks(agent, good):
    """Each `locked` that has one more copy of `good` than the agent's, whether it fits or not."""
    locked = agent.get("locked", {})
    if kind_of(agent["valuation"]) != "matching":
        return [{**locked, good: locked.get(good, 0) + 1}]
    members = [
        m["id"] for m in agent["valuation"]["members"] if m["id"] not in locked_members(agent)
    ]
    return [{**locked, good: [*locked.get(good, []), member]} for member in members]


def with_more_locks(rng, problem, most, places=None):
    """Locks copies at random, with no regard to the rule, for the agents at `places` or for any."""
    goods = goods_of(problem)
    offers = list(itertools.product(places or range(len(problem["agents"])), range(2), goods))
    left = unlocked(problem)
    for place, _, good in rng.sample(offers, len(offers)):
        agent = problem["agents"][place]
        options = further_locks(agent, good) if most and left[good] else []
        options = [o for o in options if fits_beside_locks({**agent, "locked": o}, goods, [])]
        if options:
            problem = with_agent(problem, place, locked=rng.choice(options))
            left[good] -= 1
            most -= 1
    return problem


def draw_allocation(rng, problem):
    """A result that keeps every limit and lock, with no regard to the rule."""
    agents = with_more_locks(rng, problem, rng.choice([0, 1, 2, 3, *[1000] * 8]))["agents"]
    members = {(a["id"], m): good for a in agents for m, good in locked_members(a).items()}
    return result_of(problem, {a["id"]: locked_copies(a) for a in agents}, members)
