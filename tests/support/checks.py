"""Checks on results and logs in their JSON form, written from the documentation alone."""

import hashlib
import json
from collections import Counter

from tests.support.reference import fits


def dump(model):
    return model.model_dump(mode="json")


def utilities(result):
    return [agent["utility"] for agent in result["agents"]]


def holdings(result):
    return {(a["id"], good): n for a in result["agents"] for good, n in a["bundle"].items()}


def assert_feasible(problem, result):
    goods = {good["id"]: good for good in problem["goods"]}
    counted = Counter(result["unallocated"])
    for agent, share in zip(problem["agents"], result["agents"], strict=True):
        held = [goods[name] for name in Counter(share["bundle"]).elements()]
        assert share["id"] == agent["id"]
        assert share["utility"] == len(held)
        assert fits(agent["valuation"], held)
        assert all(copies > 0 for copies in share["bundle"].values())
        counted.update(share["bundle"])
    assert dict(counted) == {n: g.get("copies", 1) for n, g in goods.items() if g.get("copies", 1)}


def replayed(entries):
    """The holdings that a whole log's moves add up to. Checks its seqs, changes and hashes too."""
    held, utility, last_hash = Counter(), Counter(), ""
    for seq, entry in enumerate(entries, start=1):
        assert entry["seq"] == seq
        gains = Counter()
        for move in entry["moves"]:
            for agent, change in ((move["from"], -move["copies"]), (move["to"], move["copies"])):
                if agent is not None:
                    held[agent, move["good"]] += change
                    gains[agent] += change
                    assert held[agent, move["good"]] >= 0
        assert {c["agent"]: (c["before"], c["after"]) for c in entry["changes"]} == {
            agent: (utility[agent], utility[agent] + gain) for agent, gain in gains.items() if gain
        }
        utility.update(gains)
        body = {field: value for field, value in entry.items() if field != "hash"}
        text = last_hash + json.dumps(body, sort_keys=True, separators=(",", ":"))
        last_hash = hashlib.sha256(text.encode()).hexdigest()
        assert entry["hash"] == last_hash
    return dict(+held)


def assert_one_gains_or_nobody(entry):
    assert entry["status"] == "applied"
    assert [change["after"] - change["before"] for change in entry["changes"]] in ([], [1])
    assert bool(entry["moves"]) == bool(entry["changes"])
