"""Finds the pairs of agents that break transferable weighted envy-freeness, TWEF(x, 1 - x).

The notion is that of Montanari, Schmidt-Kraepelin, Suksompong and Teh, arXiv:2209.06437. Agent i
does not envy agent j if A_j would add nothing to A_i, or if some good g in A_j has

    (v_i(A_i) + (1 - x) gain of g to A_i) / w_i  >=  (v_i(A_j) - x loss of g from A_j) / w_j

Trying every pair would take too long. But i can envy j only if A_j has a good that i could add.
For that good the left side is (|A_i| + 1 - x) / w_i, which we call i's *threshold*. The right side
is at most (|A_j| - x) / w_j, which we call j's *height*. So only a j whose height is above i's
threshold needs a closer look.

For example, with x = 0 and equal weights, an agent that holds 2 goods has the threshold 3, and can
envy only those that hold 4 or more.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

from onegood._base.holdings import add_to, bundle_of
from onegood._checks.given import CheckedAgent


def envious_pairs(agents: Sequence[CheckedAgent], x: Fraction) -> Iterator[tuple[int, int]]:
    """Yields the places (i, j) at which i envies j, the i with the lowest threshold first."""
    thresholds, heights = _thresholds_and_heights(agents, x)
    bundles = [bundle_of(agent.holdings) for agent in agents]
    holders: dict[str, list[int]] = {}  # of each good, from the greatest height down
    for j in sorted(range(len(agents)), key=lambda j: -heights[j]):
        for good in bundles[j]:
            holders.setdefault(good, []).append(j)
    by_height = sorted(holders, key=lambda good: -heights[holders[good][0]])
    candidates = set(holders)  # the goods with a holder above the threshold
    for i in sorted(range(len(agents)), key=thresholds.__getitem__):
        # Thresholds only rise from one i to the next, so a good that drops out never returns.
        while by_height and heights[holders[by_height[-1]][0]] <= thresholds[i]:
            candidates.remove(by_height.pop())
        if not candidates:
            return
        envier = agents[i]
        addable = envier.matroid.addable_to_holdings(envier.holdings, {}, candidates)
        maybe_envied: set[int] = set()
        for good in addable:
            for j in holders[good]:
                if heights[j] <= thresholds[i]:
                    break
                maybe_envied.add(j)
        for j in sorted(maybe_envied - {i}):
            if _envies(envier, bundles[j], agents[j].weight, x):
                yield i, j


def _thresholds_and_heights(
    agents: Sequence[CheckedAgent], x: Fraction
) -> tuple[list[int], list[int]]:
    """Returns each agent's threshold and height, as ranks, which compare faster than fractions."""

    @cache
    def per_weight(utility: int, weight: Fraction) -> Fraction:
        return (utility - x) / weight

    thresholds = [per_weight(agent.utility + 1, agent.weight) for agent in agents]
    heights = [per_weight(agent.utility, agent.weight) for agent in agents]
    place = {value: place for place, value in enumerate(sorted({*thresholds, *heights}))}
    return [place[value] for value in thresholds], [place[value] for value in heights]


def _envies(envier: CheckedAgent, bundle: dict[str, int], weight: Fraction, x: Fraction) -> bool:
    """Returns whether `envier` envies an agent of this weight, whose bundle it could add from."""
    matroid, worth = envier.matroid, envier.matroid.rank(bundle)

    def is_content(gain: int, loss: int) -> bool:
        own = (envier.utility + (1 - x) * gain) / envier.weight
        return own >= (worth - x * loss) / weight

    # A good's gain and loss are each 0 or 1, and some good of the bundle has the gain 1.
    if is_content(1, 0):
        return False
    if not is_content(1, 1):
        return True
    # What is left is to look for a good with the loss 1. It needs the gain 1 as well, unless the
    # loss is enough by itself.
    addable = matroid.addable_to_holdings(envier.holdings, {}, bundle.keys())
    for good in bundle if is_content(0, 1) else addable:
        rest = dict(bundle)
        add_to(rest, good, -1)
        if matroid.rank(rest) < worth:
            return False
    return True
