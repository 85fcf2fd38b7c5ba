"""The paper's theorems, each as one random trial: does it hold for `solve` on this problem?"""

from collections import Counter

from tests.support.checks import utilities
from tests.support.kinds import RankFunction, kind_of, rank, some
from tests.support.mixed import draw_agent, draw_valuation, with_agent, with_more_locks
from tests.support.reference import (
    attainable,
    fits_beside_locks,
    goods_of,
    locked_copies,
    weights_of,
)


def at_most(lower, upper):
    return all(a <= b for a, b in zip(lower, upper, strict=True))


def bundle_value(problem, agent, bundle):
    return rank(agent["valuation"], [goods_of(problem)[g] for g in Counter(bundle).elements()])


def value_beside_locks(problem, agent, bundle):
    kept = []
    for good in (Counter(bundle) - locked_copies(agent)).elements():
        if fits_beside_locks(agent, goods_of(problem), [*kept, good]):
            kept.append(good)
    return locked_copies(agent).total() + len(kept)


def non_redundancy(rng, problem, solve):
    return all(
        bundle_value(problem, agent, share["bundle"]) == sum(share["bundle"].values())
        for agent, share in zip(problem["agents"], solve(problem)["agents"], strict=True)
    )


def pareto_optimality(rng, problem, solve):
    found = tuple(utilities(solve(problem)))
    return [other for other in attainable(problem) if at_most(found, other)] == [found]


def resource_monotonicity(rng, problem, solve):
    extra = rng.choice(problem["goods"])
    goods = [{**good, "copies": good["copies"] + (good is extra)} for good in problem["goods"]]
    return at_most(utilities(solve(problem)), utilities(solve({**problem, "goods": goods})))


def population_monotonicity(rng, problem, solve):
    """The new agent may stand anywhere in the tie order."""
    agents, place = problem["agents"], rng.randint(0, len(problem["agents"]))
    newcomer = draw_agent(rng, "new", list(goods_of(problem)))
    crowded = {**problem, "agents": [*agents[:place], newcomer, *agents[place:]]}
    if any("locked" in agent for agent in agents):
        crowded = with_more_locks(rng, crowded, rng.randint(0, 1), [place])
    after = utilities(solve(crowded))
    return at_most(after[:place] + after[place + 1 :], utilities(solve(problem)))


def weight_monotonicity(rng, problem, solve):
    place = rng.randrange(len(problem["agents"]))
    weight = weights_of(problem)[place] * rng.choice([3, 4, 6, 20]) / 2
    heavier = with_agent(problem, place, weight=str(weight))
    return utilities(solve(problem))[place] <= utilities(solve(heavier))[place]


def group_strategyproofness(rng, problem, solve):
    """No group gains in each of its members. Only those who could use more need try."""
    agents, honest = problem["agents"], utilities(solve(problem))
    everything = {good["id"]: good["copies"] for good in problem["goods"]}
    unsated = [i for i, a in enumerate(agents) if bundle_value(problem, a, everything) > honest[i]]
    for _ in range(3 if unsated else 0):
        group, reported = some(rng, unsated, 1, 2), problem
        for i in group:
            reported = with_agent(reported, i, valuation=draw_lie(rng, problem, agents[i]))
        shares = solve(reported)["agents"]
        if all(
            value_beside_locks(problem, agents[i], shares[i]["bundle"]) > honest[i] for i in group
        ):
            return False
    return True


def draw_lie(rng, problem, agent):
    """Any valuation that the agent's locks fit. Often it names just what the liar aims at."""
    ids, truth = list(goods_of(problem)), agent["valuation"]
    lie = rng.choice(
        [
            draw_valuation(rng, ids, kind_of(truth)),
            {"wants": some(rng, ids, 1, 3)},
            {"wants": "all"},
            RankFunction(truth, rng.randint(1, 3)),
        ]
    )
    has_members = {kind_of(lie) == "matching", kind_of(truth) == "matching"}
    if locked_copies(agent) and len(has_members) == 2:
        return truth
    return lie if fits_beside_locks({**agent, "valuation": lie}, goods_of(problem), []) else truth
