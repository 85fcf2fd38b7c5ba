"""The paper, transcribed for clarity and not for speed. It shares no code with the product.

Each copy is a separate good here, as in the paper: the pair (id, number).
"""

import itertools
import math
from collections import Counter, deque
from fractions import Fraction
from functools import cache


def selects(selector, good):
    if selector == "all":
        return True
    if isinstance(selector, list):
        return good["id"] in selector
    tags = selector.get("tags", {})
    matches = all(good.get("tags", {}).get(tag) in values for tag, values in tags.items())
    return good["id"] in selector.get("ids", []) or (bool(tags) and matches)


def fits(valuation, goods):
    """Whether these goods, one for each copy, are all wanted and within every limit."""
    if not all(selects(valuation["wants"], good) for good in goods):
        return False
    loads = [(len(goods), valuation.get("limit"))]
    loads += [(n, valuation.get("per_good")) for n in Counter(g["id"] for g in goods).values()]
    for quota in valuation.get("quotas", []):
        if "each" in quota:
            values = Counter(good.get("tags", {}).get(quota["each"]) for good in goods)
            loads += [(n, quota["limit"]) for value, n in values.items() if value is not None]
        else:
            loads.append((sum(selects(quota["goods"], good) for good in goods), quota["limit"]))
    return all(limit is None or load <= limit for load, limit in loads)


def copies_of(problem):
    return [(good["id"], n) for good in problem["goods"] for n in range(good.get("copies", 1))]


def oracles(problem):
    """Each agent's v_i: the size of the largest part of a bundle that fits."""
    by_id = {good["id"]: good for good in problem["goods"]}

    def oracle(valuation):
        @cache
        def value(bundle):
            if fits(valuation, [by_id[name] for name, _ in bundle]):
                return len(bundle)
            return max(value(bundle - {copy}) for copy in bundle)

        return value

    return [oracle(agent["valuation"]) for agent in problem["agents"]]


def preference(problem):
    """A key on utility vectors, whose maximum is the choice of Definitions 2.1 and 2.2."""
    rule = problem.get("rule", "nash")
    rule = {"name": rule} if isinstance(rule, str) else rule
    weights = [Fraction(str(agent.get("weight", 1))) for agent in problem["agents"]]
    scale = math.lcm(*(weight.denominator for weight in weights))
    x = Fraction(str(rule.get("x", 0)))

    def key(utilities):
        served = [(w, u) for w, u in zip(weights, utilities, strict=True) if u]
        if rule["name"] == "nash":  # the sum of w ln u, as an exact product
            welfare = math.prod(u ** int(w * scale) for w, u in served)
        else:
            first = 2 if x == 1 else 1
            welfare = sum(w / (k - x) for w, u in served for k in range(first, u + 1))
        if rule["name"] == "nash" or x == 1:  # f(0) is minus infinity
            return len(served), [u > 0 for u in utilities], welfare, list(utilities)
        return welfare, list(utilities)

    return key


def by_enumeration(problem):
    """The utilities of Definition 2.2, by trying every non-redundant allocation."""
    outcomes = {((), frozenset(copies_of(problem)))}
    for value in oracles(problem):
        outcomes = {
            ((*utilities, size), left - bundle)
            for utilities, left in outcomes
            for size in range(len(left) + 1)
            for bundle in map(frozenset, itertools.combinations(left, size))
            if value(bundle) == size
        }
    return list(max({utilities for utilities, _ in outcomes}, key=preference(problem)))


def by_algorithm_1(problem):
    """The utilities of Algorithm 1."""
    values, key = oracles(problem), preference(problem)
    bundles = [frozenset() for _ in values]
    for good in copies_of(problem):
        bundles = add_one_good(values, key, bundles, good)
    return [value(bundle) for value, bundle in zip(values, bundles, strict=True)]


def add_one_good(values, key, bundles, good):
    """Algorithm 2."""
    candidates = []
    for i in range(len(values)):
        if path := shortest_path(values, bundles, i, good):
            utilities = [len(bundle) + (j == i) for j, bundle in enumerate(bundles)]
            candidates.append((key(utilities), i, path))
    if not candidates:
        return bundles
    _, winner, path = max(candidates)
    successor = dict(itertools.pairwise(path))
    swapped = [frozenset(successor.get(held, held) for held in bundle) for bundle in bundles]
    swapped[winner] |= {path[0]}
    return swapped


def shortest_path(values, bundles, i, target):
    """A shortest path in the exchange graph from F_i(A_i) to `target`, if there is one."""
    holder = {good: j for j, bundle in enumerate(bundles) for good in bundle}
    goods = [*holder, target]
    paths = deque([g] for g in goods if values[i](bundles[i] | {g}) > len(bundles[i]))
    seen = {path[0] for path in paths}
    while paths:
        path = paths.popleft()
        if path[-1] == target:
            return path
        j = holder[path[-1]]
        for other in goods:
            is_new = other not in seen and other not in bundles[j]
            if is_new and values[j](bundles[j] - {path[-1]} | {other}) == len(bundles[j]):
                seen.add(other)
                paths.append([*path, other])
    return None


def is_matroid(value, copies):
    """Whether a monotone, binary `value` is submodular over `copies`."""
    return all(
        value(base | {a}) + value(base | {b}) >= value(base | {a, b}) + value(base)
        for size in range(len(copies))
        for base in map(frozenset, itertools.combinations(copies, size))
        for a, b in itertools.combinations(set(copies) - base, 2)
    )
