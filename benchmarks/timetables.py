"""Timetables: how near the best a solve and its updates come, and what they cost beside a proof.

The proof is by HiGHS alone, on the plain model below, with one thread. Times are CPU seconds.
"""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median

import onegood
from benchmarks.figures import Figure, rounded
from benchmarks.timing import peak_megabytes, timed
from benchmarks.workloads import Json, _Zipf
from onegood._base.times import simultaneous

_DATA = Path(os.environ.get("ONEGOOD_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
_BEST_WITH_12_CREDITS = 2287.3055  # for the survey, which HiGHS takes minutes to prove


def timetables(agents: int, seed: int = 1) -> Json:
    """Each student wants all sections of 5 courses and takes 3 to 5: one a course, and no clash."""
    rng = Random(seed)
    # The days of a section, its length in minutes, and the minutes between its possible starts.
    weeks = 3 * [("Mon Wed Fri", 50, 65), ("Mon Wed", 75, 90)] + 4 * [("Tue Thu", 75, 90)]
    weeks.append(("Wed", 150, 180))

    def section(course: str, number: int) -> Json:
        days, length, step = rng.choice(weeks)
        start = 8 * 60 + rng.randrange(0, 9 * 60 - step + 1, step)
        hours = "-".join("{:02}:{:02}".format(*divmod(at, 60)) for at in (start, start + length))
        return {
            "id": f"{course}-{number}",
            "copies": rng.randint(10, 50),
            "tags": {"course": course},
            "times": [f"{day} {hours}" for day in days.split()],
        }

    def student(number: int) -> Json:
        valuation = {
            "kind": "timetable",
            "wants": [good["id"] for course in demand.distinct(5) for good in sections[course]],
            "limit": rng.randint(3, 5),
            "quotas": [{"each": "course", "limit": 1}],
        }
        return {"id": f"s{number}", "weight": rng.randint(1, 4), "valuation": valuation}

    names = [f"c{number}" for number in range(max(agents // 25, 5))]
    sections = {name: [section(name, n) for n in range(rng.randint(1, 4))] for name in names}
    demand = _Zipf(rng, names, 0.6)
    goods = [good for name in names for good in sections[name]]
    return {"rule": "nash", "goods": goods, "agents": list(map(student, range(agents)))}


def measure(quick: bool) -> Iterator[Figure]:
    for agents in (100,) if quick else (1500, 3000):
        yield from beside_a_proof(f"{agents:,} students", timetables(agents), 20 if quick else 300)
    yield from _growth(*((100, 300) if quick else (1000, 10_000)))
    if not quick and (path := _DATA / "timetable" / "problem.json").exists():
        yield from survey(json.loads(path.read_text()))


def beside_a_proof(name: str, problem: Json, seats: int) -> Iterator[Figure]:
    best, proof = timed(lambda: _proved(problem))
    quality, seconds = timed(lambda: _quality(onegood.solve(problem)))
    yield _shortfall(f"{name}: below the optimum", quality, best)
    note = f"{rounded(seconds, 3)} s against {rounded(proof, 3)} s"
    yield Figure(f"{name}: faster than the proof", proof / seconds, "x", note)
    goods = Random(1).choices(problem["goods"], k=seats)
    arrival = median(_arrivals(onegood.Instance(problem), [good["id"] for good in goods]))
    note = f"{rounded(1000 * arrival, 3)} ms; nobody lost"
    yield Figure(f"{name}: a seat, median, cheaper than the proof", proof / arrival, "x", note)


def survey(problem: Json) -> Iterator[Figure]:
    best, seconds = timed(lambda: _quality(onegood.solve(problem | {"tolerance": 0})))
    note = f"{best.served} served, a welfare of {best.welfare:.5f}, optimal: {best.optimal}"
    yield Figure("the survey, proved", seconds, "s", note)

    credits = json.loads(json.dumps(problem))
    for agent in credits["agents"]:
        agent["valuation"]["quotas"].append({"sum": "credits", "limit": 12})
    quality, seconds = timed(lambda: _quality(onegood.solve(credits)))
    yield _shortfall("with 12 credits: below the optimum", quality, _BEST_WITH_12_CREDITS)
    yield Figure("with 12 credits: the solve", seconds, "s")

    goods = [good | {"copies": good["copies"] * 7 // 10} for good in problem["goods"]]
    seats = [
        good["id"]
        for good, early in zip(problem["goods"], goods, strict=True)
        for _ in range(good["copies"] - early["copies"])
    ]
    Random(1).shuffle(seats)
    live = onegood.Instance(problem | {"goods": goods})
    arrival = median(_arrivals(live, seats))
    yield Figure("the survey, from 70% of its seats: a seat, median", 1000 * arrival, "ms")
    yield _shortfall(
        "after the last seat: below the optimum", _quality(live.result()), best.welfare
    )
    moves = live.apply({"type": "optimize", "allow_losses": True}).moves
    name = f"after optimize with losses, in {len(moves)} moves: below the optimum"
    yield _shortfall(name, _quality(live.result()), best.welfare)


def _growth(few: int, many: int) -> Iterator[Figure]:
    """Each size is solved in a process of its own, whose peak memory is then that of the solve."""
    command = [sys.executable, "-m", "benchmarks.timetables"]
    (short, _, _), (long, gap, megabytes) = (
        json.loads(subprocess.check_output([*command, str(agents)])) for agents in (few, many)
    )
    yield Figure(f"{many:,} students: below our own bound", 100 * gap, "%")
    yield Figure(f"{many:,} students: memory", megabytes, "MB")
    note = f"{rounded(long, 3)} s against {rounded(short, 3)} s"
    yield Figure(f"{many:,} students: the time of {few:,}", long / short, "x", note)


def _arrivals(live: onegood.Instance, goods: list[str]) -> Iterator[float]:
    for good in goods:
        started = time.process_time()
        entry = live.apply({"type": "add_copies", "good": good})
        yield time.process_time() - started
        if any(change.after < change.before for change in entry.changes):
            raise RuntimeError("an arriving seat cost somebody a good")


def _proved(problem: Json) -> float:
    """Returns the highest Nash welfare that serves all, for problems such as `timetables` makes."""
    import highspy  # here, so that the memory of a solve that needs none is measured without it

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    goods = {good["id"]: good for good in problem["goods"]}
    takers: dict[str, list[highspy.highs_var]] = {good: [] for good in goods}
    for agent in problem["agents"]:
        wants, limit = agent["valuation"]["wants"], agent["valuation"]["limit"]
        held = {good: highs.addBinary() for good in wants}
        gains = [agent["weight"] * math.log1p(1 / k) for k in range(1, limit)]
        further = [highs.addVariable(0, 1, gain) for gain in gains]
        highs.addConstr(highs.qsum(held.values()) - highs.qsum(further) == 1)
        courses: dict[str, set[str]] = {}
        for good in wants:
            courses.setdefault(goods[good]["tags"]["course"], set()).add(good)
            takers[good].append(held[good])
        for clash in [*courses.values(), *simultaneous({g: goods[g]["times"] for g in wants})]:
            highs.addConstr(highs.qsum(held[good] for good in sorted(clash)) <= 1)
    for good, variables in takers.items():
        highs.addConstr(highs.qsum(variables) <= goods[good]["copies"])
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError("HiGHS found no allocation that serves everyone")
    return highs.getObjectiveValue()


def _shortfall(name: str, quality: onegood.Quality, best: float) -> Figure:
    if quality.bound < best - 1e-4:
        raise RuntimeError(f"the bound {quality.bound} is below the optimum {best}")
    note = f"{quality.welfare:.3f} of {best:.3f}; the bound is {quality.bound:.3f}"
    return Figure(name, round(100 * (1 - quality.welfare / best), 4) + 0.0, "%", note)


def _quality(result: onegood.Result) -> onegood.Quality:
    assert result.quality
    return result.quality


def _solve_one_size(agents: int) -> None:
    problem = timetables(agents)
    quality, seconds = timed(lambda: _quality(onegood.solve(problem)))
    json.dump([seconds, quality.gap, peak_megabytes()], sys.stdout)


if __name__ == "__main__":
    _solve_one_size(int(sys.argv[1]))
