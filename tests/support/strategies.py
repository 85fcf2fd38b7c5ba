"""Hypothesis strategies for problems, made from the generators that the seeded tests use.

A generator takes a `random.Random`. Here it is given one whose every choice is drawn from a
strategy, so Hypothesis can simplify each choice by itself. A new kind, rule or update therefore
shrinks with no more code. It shrinks best if its generator lists the simplest option first.
"""

import random

from hypothesis import strategies as st

from tests.support.mixed import draw_agent, draw_rule, with_more_locks
from tests.support.problems import random_good


class DrawnRandom(random.Random):
    """A `Random` that draws from strategies, and shrinks towards 0 and towards the first option.

    `st.randoms` would do the same, but its `random()` favours extreme floats. That would upset the
    odds that the generators give to each case.
    """

    def __init__(self, draw):
        self._draw = draw

    def _randbelow(self, n):  # `choice`, `randint` and `shuffle` all come here
        return self._draw(st.integers(0, n - 1))

    def random(self):
        return self._randbelow(100) / 100

    def sample(self, population, k):
        # The inherited method may draw until it gets a new item, which never ends on all zeros.
        left = list(population)
        return [left.pop(self._randbelow(len(left))) for _ in range(k)]


@st.composite
def generated(draw, generator, *args, **options):
    """What `generator(rng, *args, **options)` returns."""
    return generator(DrawnRandom(draw), *args, **options)


@st.composite
def _nearly_always(draw, strategy):
    """A value of `strategy` 19 times in 20, and else `None`, which is what it shrinks to."""
    return draw(strategy) if draw(st.integers(0, 19)) else None


@st.composite
def _goods(draw, name, copies):
    good = {"id": name, "copies": draw(st.sampled_from(copies))}
    tagged = draw(_nearly_always(generated(random_good, name, 0)))
    return good | {"tags": tagged["tags"]} if tagged else good


@st.composite
def _with_agent(draw, problem, name, ids, kind):
    agent = draw(generated(draw_agent, name, ids, kind))
    problem = {**problem, "agents": [*problem["agents"], agent]}
    locks = draw(st.sampled_from([0] * 10 + [1, 2]))
    return draw(generated(with_more_locks, problem, locks, [-1])) if locks else problem


@st.composite
def problems(draw, kind, agents, goods, copies, ids):
    """A problem with up to so many agents, mostly of this kind, and up to so many goods.

    A good has one of the numbers in `copies`, and valuations may name any of `ids`. Each agent and
    good has its own place, which may be empty, so that dropping one renames no other.
    """
    drawn = [draw(_nearly_always(_goods(name, copies))) for name in ids[:goods]]
    problem = {"rule": draw(generated(draw_rule)), "goods": list(filter(None, drawn)), "agents": []}
    for place in range(agents):
        problem = draw(_nearly_always(_with_agent(problem, f"a{place}", ids, kind))) or problem
    if draw(st.integers(0, 3)) == 0:  # equal weights make the most ties
        problem["agents"] = [{**agent, "weight": 1} for agent in problem["agents"]]
    return problem
