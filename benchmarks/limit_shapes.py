"""Problems at each of the service's default limits."""

from collections.abc import Callable
from itertools import combinations
from math import comb, isqrt
from random import Random

from benchmarks.workloads import Json, courses, housing, shifts, supplies
from onegood_store.settings import LimitSettings

# Each is a hundredth below its limit, which leaves room for updates.
MOST = {
    name.removeprefix("max_"): field.default * 99 // 100
    for name, field in LimitSettings.model_fields.items()
}

Shape = Callable[[int], Json]  # makes a problem that has so much of what its limit counts


def _problem(goods: int, copies: int, agents: int, valuation: Callable[[int], Json]) -> Json:
    return {
        "goods": [{"id": f"g{j}", "copies": copies} for j in range(goods)],
        "agents": [
            {"id": f"a{i}", "weight": 1 + i % 7, "valuation": valuation(i)} for i in range(agents)
        ],
    }


def _single_goods(goods: int) -> Json:
    return _problem(goods, 1, 8, lambda _: {"wants": "all"})


def _one_group(members: int) -> Json:
    goods = max(members // 1000, 1)
    listed = [{"id": f"m{i}", "wants": [f"g{i % goods}"]} for i in range(members)]
    return _problem(goods, 900, 1, lambda _: {"kind": "matching", "members": listed})


def _bulk(copies: int) -> Json:
    return _problem(100, copies // 100, 1000, lambda _: {"wants": "all"})


def _one_of_each(holdings: int) -> Json:
    side = isqrt(holdings)
    return _problem(side, side, side, lambda _: {"wants": "all", "per_good": 1})


def _long_lists(wants: int, copies: int) -> Json:
    """Each agent lists 100 goods, and there are `copies` for each agent."""
    rng, agents = Random(1), max(wants // 100, 100)
    goods = [f"g{j}" for j in range(max(agents // 10, 100))]
    each = copies * agents // len(goods)
    return _problem(
        len(goods), each, agents, lambda _: {"wants": rng.sample(goods, 100), "per_good": 1}
    )


def _one_a_slot(links: int) -> Json:
    side, quotas = isqrt(links) - 1, [{"each": "slot", "limit": 1}]
    problem = _problem(side, 4, side, lambda _: {"wants": "all", "quotas": quotas})
    for good in problem["goods"]:
        good["tags"] = {"slot": good["id"]}
    return problem


def _nested_quotas(quotas: int) -> Json:
    """Each quota is on the goods of the one before, and one more."""
    goods = [f"g{j}" for j in range(quotas)]
    nested = [{"goods": goods[: j + 1], "limit": 1 + j // 2} for j in range(quotas)]
    return _problem(quotas, 2, 8, lambda _: {"wants": goods, "quotas": nested})


def _any_few(size: int, rank: int) -> Json:
    count = next(count for count in range(rank, size) if rank * comb(count + 1, rank) > size)
    bases = list(combinations([f"g{j}" for j in range(count)], rank))
    return _problem(count, 1, 4, lambda _: {"kind": "bases", "bases": bases})


def _vectors(size: int, length: int) -> Json:
    rng, count = Random(1), size // length
    vectors = {f"g{j}": [rng.randint(-9, 9) for _ in range(length)] for j in range(count)}
    return _problem(count, 1, 4, lambda _: {"kind": "linear", "vectors": vectors})


def _falling_gains(gains: int) -> Json:
    rule = {"name": "gains", "gains": list(range(gains, 0, -1))}
    return {**_problem(10, gains, 20, lambda _: {"wants": "all"}), "rule": rule}


SHAPES: dict[tuple[str, str], Shape] = {
    ("goods", "8 agents want all"): _single_goods,
    ("goods", "shifts"): lambda goods: shifts(goods // 5),
    ("members", "one group"): _one_group,
    ("members", "housing"): housing,
    ("copies", "1000 agents want all"): _bulk,
    ("holdings", "all take one of each"): _one_of_each,
    ("holdings", "lists of 100, half met"): lambda wants: _long_lists(wants, 50),
    ("values", "lists of 100"): lambda values: _long_lists(values * 100 // 107, 4),
    ("expansion", "one good a slot"): _one_a_slot,
    ("expansion", "supplies"): lambda links: supplies(links // 21 // 20),
    ("quotas", "nested"): _nested_quotas,
    ("bases_size", "any 2"): lambda size: _any_few(size, 2),
    ("bases_size", "any 7"): lambda size: _any_few(size, 7),
    ("vectors_size", "of 4 numbers"): lambda size: _vectors(size, 4),
    ("vectors_size", "of 50 numbers"): lambda size: _vectors(size, 50),
    ("gains", "all used"): _falling_gains,
    ("pending", "one list"): lambda updates: courses(updates // 10),
}
