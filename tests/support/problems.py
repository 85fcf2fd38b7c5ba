"""Problems for tests: hand-made ones, and seeded random ones."""

import os

ROUNDS = int(os.environ.get("ONEGOOD_TEST_ROUNDS", 1))  # multiplies the number of seeds
RULES = [
    "nash",
    "harmonic",
    {"name": "harmonic", "x": 0.5},
    {"name": "harmonic", "x": "1/3"},
    {"name": "harmonic", "x": 1},
]
WEIGHTS = [1, 1, 1, 2, 2, 3, 0.5, 1.5, "1/3"]  # few and commensurable, so that claims often tie
TAGS = {"day": ["mon", "tue"], "slot": ["mon am", "mon pm", "tue am", "tue pm"], "room": ["a", "b"]}


def agent(name, wants, weight=1, **limits):
    return {"id": name, "weight": weight, "valuation": {"wants": wants, **limits}}


def seminar():
    """Ana holds the logic seat, which is all that Ben wants, until an algorithms seat comes."""
    return {
        "goods": [{"id": "logic"}, {"id": "algo", "copies": 0}],
        "agents": [agent("ana", ["logic", "algo"], limit=1), agent("ben", ["logic"])],
    }


def crossing():
    """One section a slot and one a course, over sections for which these limits cross."""
    quotas = [{"each": "slot", "limit": 1}, {"each": "course", "limit": 1}]
    return {
        "goods": [
            {"id": "102-01", "tags": {"slot": "Mon", "course": "102"}},
            {"id": "102-02", "tags": {"slot": "Tue", "course": "102"}},
            {"id": "301-01", "tags": {"slot": "Tue", "course": "301"}},
        ],
        "agents": [agent("ben", []), agent("ana", "all", quotas=quotas)],
    }


def add_copies(good, copies=1):
    return {"type": "add_copies", "good": good, "copies": copies}


def random_good(rng, name, most_copies):
    slot = rng.choice(TAGS["slot"])
    tags = {"day": slot[:3], "slot": slot, "room": rng.choice(TAGS["room"])}
    return {
        "id": name,
        "copies": rng.randint(0, most_copies),
        "tags": tags if rng.random() < 0.9 else {},
    }


def random_selector(rng, ids, most):
    named = rng.sample(ids, rng.randint(min(2, len(ids)), min(most, len(ids))))
    form = rng.random()
    if form < 0.7:
        return named
    if form < 0.8:
        return "all"
    tags = {tag: rng.sample(TAGS[tag], rng.randint(1, 2)) for tag in rng.sample(list(TAGS), 2)}
    return {
        "tags": dict(list(tags.items())[: rng.randint(1, 2)]),
        "ids": named[: rng.randint(0, 2)],
    }


def random_valuation(rng, ids, may_cross):
    valuation = {"wants": random_selector(rng, ids, 5)}
    if rng.random() < 0.6:
        valuation["limit"] = rng.choice([0, 1, 1, 1, 2, 2, 2, 3, 3, 4])
    if rng.random() < 0.5:
        valuation["per_good"] = rng.choice([0, 1, 1, 1, 1, 1, 1, 2, 2])
    named = rng.sample(ids, min(4, len(ids)))
    nested = [
        [],
        [{"each": "slot"}],
        [{"each": "slot"}, {"each": "day"}],
        [{"goods": named}, {"goods": named[:2]}, {"goods": named[2:3]}],
        [{"goods": {"tags": {"day": ["mon"]}}}, {"each": "slot"}, {"goods": "all"}],
        [{"goods": random_selector(rng, ids, 3)}],
    ]
    loose = [{"each": "slot"}, {"each": "room"}, {"each": "day"}]
    loose += [{"goods": random_selector(rng, ids, 3)} for _ in range(3)]
    scopes = rng.sample(loose, rng.randint(2, 3)) if may_cross else rng.choice(nested)
    valuation["quotas"] = [{**s, "limit": rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 3])} for s in scopes]
    return valuation


def random_problem(rng, agents, goods, most_copies, to_come=0, may_cross=False):
    """Valuations also name `to_come` goods that are not there: g{goods}, g{goods + 1}, ..."""
    ids = [f"g{j}" for j in range(goods + to_come)]
    return {
        "rule": rng.choice(RULES),
        "goods": [random_good(rng, name, most_copies) for name in ids[:goods]],
        "agents": [
            {
                "id": f"a{i}",
                "weight": rng.choice(WEIGHTS),
                "valuation": random_valuation(rng, ids, may_cross),
            }
            for i in range(agents)
        ],
    }


def small_problem(rng, **options):
    """Small enough to enumerate."""
    while True:
        problem = random_problem(rng, rng.randint(1, 4), rng.randint(1, 5), 2, **options)
        if sum(good["copies"] for good in problem["goods"]) <= 6:
            return problem


def random_arrival(rng, problem, most_copies):
    goods, agents = problem["goods"], [agent["id"] for agent in problem["agents"]]
    if goods and rng.random() < 0.6:
        return add_copies(rng.choice(goods)["id"], rng.randint(1, most_copies))
    return {
        "type": "add_good",
        "good": random_good(rng, f"g{len(goods)}", most_copies),
        "wanted_by": rng.sample(agents, rng.randint(0, min(3, len(agents)))),
    }
