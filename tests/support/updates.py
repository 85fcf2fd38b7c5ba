"""Each update: a generator, and what the manual says of it. List a new update in `UPDATES`."""

from collections import Counter

from tests.support.checks import holdings, housing
from tests.support.kinds import kind_of, some
from tests.support.mixed import draw_agent, draw_rule, draw_valuation, with_more_locks
from tests.support.problems import WEIGHTS, random_good
from tests.support.reference import goods_of, locked_copies, locked_members
from tests.support.rules import exact


class Refused(Exception):
    """The manual says that this update must be refused."""


def require(condition):
    if not condition:
        raise Refused


def find(items, name):
    require(any(item["id"] == name for item in items))
    return next(item for item in items if item["id"] == name)


def pick(rng, items):
    """An id that is there, or now and then one that is not."""
    return rng.choice(items)["id"] if items and rng.random() < 0.97 else "nobody"


def fresh(rng, items, names):
    """An id that is not there, though it may have been. Now and then, one that is."""
    free = [name for name in names if all(item["id"] != name for item in items)]
    return rng.choice(free if free and rng.random() < 0.95 else names)


class Update:
    """Only `draw` is needed. `edit` and `promise` make the stateful test stricter."""

    # edit(update, problem, result) writes the update into the problem, or raises `Refused`.
    # Locks that it leaves impossible are a refusal too.
    edit = None

    def draw(self, rng, problem, result, ids):
        """The fields of a random update, which need not be valid. `ids` are all goods to be."""
        raise NotImplementedError

    def promise(self, update, problem, gains):
        """Whether each agent's gain in utility is as promised. `problem` is the one before."""
        return True


class AddGood(Update):
    def draw(self, rng, problem, result, ids):
        wanted_by = []
        for agent in some(rng, problem["agents"], 0, 2):
            kind = kind_of(agent["valuation"])
            if kind == "matching" and rng.random() < 0.7:
                member = pick(rng, agent["valuation"]["members"])
                wanted_by.append({"agent": agent["id"], "member": member})
            elif kind in ("approval", "matching") or rng.random() < 0.2:
                wanted_by.append(agent["id"])
        good = random_good(rng, fresh(rng, problem["goods"], ids), 2)
        return {"good": good, "wanted_by": wanted_by}

    def edit(self, update, problem, result):
        name = update["good"]["id"]
        require(name not in goods_of(problem))
        problem["goods"].append(update["good"])
        for who in update.get("wanted_by", []):
            who = who if isinstance(who, dict) else {"agent": who}
            valuation = find(problem["agents"], who["agent"])["valuation"]
            match kind_of(valuation):
                case "approval":
                    wanting = [valuation]
                case "matching" if "member" in who:
                    wanting = [find(valuation["members"], who["member"])]
                case "matching":
                    wanting = valuation["members"]
                case _:
                    require(name in named_goods(valuation))
                    wanting = []
            for one in wanting:
                one["wants"] = widened(one["wants"], name)

    def promise(self, update, problem, gains):
        return nobody_loses(gains) and gains.total() <= update["good"]["copies"]


def named_goods(valuation):
    if callable(valuation):
        return []
    in_bases = [good for base in valuation.get("bases", []) for good in base]
    return [*valuation.get("edges", []), *valuation.get("vectors", []), *in_bases]


def widened(selector, good):
    if isinstance(selector, dict):
        return {**selector, "ids": widened(selector.get("ids", []), good)}
    return selector if selector == "all" or good in selector else [*selector, good]


def nobody_loses(gains, but=None):
    return all(gain >= 0 for agent, gain in gains.items() if agent != but)


def nobody_gains(gains, but=None):
    return all(gain <= 0 for agent, gain in gains.items() if agent != but)


class AddCopies(Update):
    def draw(self, rng, problem, result, ids):
        return {"good": pick(rng, problem["goods"]), "copies": rng.choice([1, 1, 1, 2])}

    def edit(self, update, problem, result):
        find(problem["goods"], update["good"])["copies"] += update["copies"]

    def promise(self, update, problem, gains):
        return nobody_loses(gains) and gains.total() <= update["copies"]


class RemoveGood(Update):
    def draw(self, rng, problem, result, ids):
        copies = rng.choice([{}, {"copies": 1}, {"copies": 1}, {"copies": 2}])
        return {"good": pick(rng, problem["goods"]), **copies}

    def edit(self, update, problem, result):
        good = find(problem["goods"], update["good"])
        if "copies" in update:
            good["copies"] -= update["copies"]
        else:
            problem["goods"].remove(good)

    def promise(self, update, problem, gains):
        gone = update.get("copies", goods_of(problem)[update["good"]]["copies"])
        return nobody_gains(gains) and -gains.total() <= gone


class AddAgent(Update):
    def draw(self, rng, problem, result, ids):
        names = [f"a{i}" for i in range(len(problem["agents"]) + 2)]
        agent = draw_agent(rng, fresh(rng, problem["agents"], names), ids)
        if rng.random() < 0.3:
            others = problem["agents"] if rng.random() < 0.8 else []  # or it may take their locks
            joined = {**problem, "agents": [*others, agent]}
            agent = with_more_locks(rng, joined, rng.randint(1, 2), [-1])["agents"][-1]
        return {"agent": agent}

    def edit(self, update, problem, result):
        require(all(agent["id"] != update["agent"]["id"] for agent in problem["agents"]))
        problem["agents"].append(dict(update["agent"]))

    def promise(self, update, problem, gains):
        return nobody_gains(gains, but=update["agent"]["id"])


class RemoveAgent(Update):
    def draw(self, rng, problem, result, ids):
        return {"agent": pick(rng, problem["agents"])}

    def edit(self, update, problem, result):
        agent = find(problem["agents"], update["agent"])
        problem["agents"].remove(agent)
        for good, copies in locked_copies(agent).items():
            find(problem["goods"], good)["copies"] -= copies

    def promise(self, update, problem, gains):
        return nobody_loses(gains, but=update["agent"])


class SetWeight(Update):
    def draw(self, rng, problem, result, ids):
        return {"agent": pick(rng, problem["agents"]), "weight": rng.choice([*WEIGHTS, 10, 0.1])}

    def edit(self, update, problem, result):
        find(problem["agents"], update["agent"])["weight"] = update["weight"]

    def promise(self, update, problem, gains):
        rise = exact(update["weight"]) - exact(find(problem["agents"], update["agent"])["weight"])
        is_leximin = problem["rule"] in ("leximin", {"name": "leximin"})
        return is_leximin or rise * gains[update["agent"]] >= 0


class SetValuation(Update):
    def draw(self, rng, problem, result, ids):
        name = pick(rng, problem["agents"])
        kinds = {agent["id"]: kind_of(agent["valuation"]) for agent in problem["agents"]}
        return {"agent": name, "valuation": draw_valuation(rng, ids, kinds.get(name))}

    def edit(self, update, problem, result):
        agent = find(problem["agents"], update["agent"])
        has_members = {kind_of(v) == "matching" for v in (agent["valuation"], update["valuation"])}
        require(len(has_members) == 1 or not locked_copies(agent))
        agent["valuation"] = update["valuation"]


class SetRule(Update):
    def draw(self, rng, problem, result, ids):
        return {"rule": draw_rule(rng)}

    def edit(self, update, problem, result):
        problem["rule"] = update["rule"]


class Lock(Update):
    def draw(self, rng, problem, result, ids):
        copies, members = self.eligible(problem, result)
        if not copies or rng.random() < 0.1:
            return {"agent": pick(rng, problem["agents"]), "good": pick(rng, problem["goods"])}
        agent, good = rng.choice(list(copies))
        holders = [m for (a, m), held in members.items() if (a, held) == (agent, good)]
        if holders and rng.random() < 0.6:
            return {"agent": agent, "good": good, "member": rng.choice([*holders * 5, "m0"])}
        return {"agent": agent, "good": good, "copies": rng.choice([1, 1, copies[agent, good], 2])}

    def eligible(self, problem, result):
        """The copies by (agent, good), and the good by (agent, member), that it can apply to."""
        copies, members = locks_in(problem)
        loose = {who: good for who, good in housing(result).items() if who not in members}
        return Counter(holdings(result)) - copies, loose

    def edit(self, update, problem, result):
        agent, good = find(problem["agents"], update["agent"]), update["good"]
        count = update.get("copies", 1)
        copies, members = self.eligible(problem, result)
        require(copies[agent["id"], good] >= count)
        locked = agent.setdefault("locked", {})
        if kind_of(agent["valuation"]) == "matching":
            names = [member["id"] for member in agent["valuation"]["members"]]
            names = [update["member"]] if "member" in update else names
            chosen = [name for name in names if members.get((agent["id"], name)) == good][:count]
            require(chosen)
            locked[good] = sorted(set(locked.get(good, [])) ^ set(chosen))
        else:
            locked[good] = locked.get(good, 0) + (count if update["type"] == "lock" else -count)

    def promise(self, update, problem, gains):
        return not any(gains.values())


class Unlock(Lock):
    def eligible(self, problem, result):
        return locks_in(problem)

    def promise(self, update, problem, gains):
        return gains.total() >= 0


def locks_in(problem):
    """The locks, in the forms of `holdings` and `housing`."""
    agents = problem["agents"]
    copies = {(a["id"], good): n for a in agents for good, n in locked_copies(a).items()}
    members = {(a["id"], m): good for a in agents for m, good in locked_members(a).items()}
    return +Counter(copies), members


UPDATES = {
    "add_good": AddGood(),
    "add_copies": AddCopies(),
    "remove_good": RemoveGood(),
    "add_agent": AddAgent(),
    "remove_agent": RemoveAgent(),
    "set_weight": SetWeight(),
    "set_valuation": SetValuation(),
    "set_rule": SetRule(),
    "lock": Lock(),
    "unlock": Unlock(),
}
