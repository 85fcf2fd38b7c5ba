"""Transferable weighted envy-freeness (Montanari, Schmidt-Kraepelin, Suksompong and Teh).

For all i and j: v_i(A_i) = v_i(A_i + A_j), or some g in A_j has

    (v_i(A_i) + (1 - x) gain of g to A_i) / w_i  >=  (v_i(A_j) - x loss of g from A_j) / w_j

The first fails only if A_j has a good that i could add. With that good, the left side is i's
*threshold* and the right side is at most j's *height*, so most pairs need no further look.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

from onegood._base.holdings import add_to, bundle_of
from onegood._checks.given import Standing


def envious_pairs(standings: Sequence[Standing], x: Fraction) -> Iterator[tuple[int, int]]:
    """The places of i and j, beginning with the agents that are furthest behind."""
    thresholds, heights = _in_order(standings, x)
    bundles = [bundle_of(standing.holdings) for standing in standings]
    holders: dict[str, list[int]] = {}  # the highest first
    for j in sorted(range(len(standings)), key=lambda j: -heights[j]):
        for good in bundles[j]:
            holders.setdefault(good, []).append(j)
    by_height = sorted(holders, key=lambda good: -heights[holders[good][0]])
    candidates = set(holders)  # the goods with a holder above the threshold
    for i in sorted(range(len(standings)), key=thresholds.__getitem__):
        while by_height and heights[holders[by_height[-1]][0]] <= thresholds[i]:
            candidates.remove(by_height.pop())
        if not candidates:
            return
        envier = standings[i]
        addable = envier.matroid.addable_to_holdings(envier.holdings, {}, candidates)
        suspects: set[int] = set()
        for good in addable:
            for j in holders[good]:
                if heights[j] <= thresholds[i]:
                    break
                suspects.add(j)
        for j in sorted(suspects - {i}):
            if _envies(envier, bundles[j], standings[j].agent.weight, x):
                yield i, j


def _in_order(standings: Sequence[Standing], x: Fraction) -> tuple[list[int], list[int]]:
    """The thresholds and the heights, as whole numbers in the same order."""

    @cache
    def per_weight(utility: int, weight: Fraction) -> Fraction:
        return (utility - x) / weight

    thresholds = [per_weight(standing.utility + 1, standing.agent.weight) for standing in standings]
    heights = [per_weight(standing.utility, standing.agent.weight) for standing in standings]
    place = {value: place for place, value in enumerate(sorted({*thresholds, *heights}))}
    return [place[value] for value in thresholds], [place[value] for value in heights]


def _envies(envier: Standing, bundle: dict[str, int], weight: Fraction, x: Fraction) -> bool:
    matroid, worth = envier.matroid, envier.matroid.rank(bundle)

    def holds(gain: int, loss: int) -> bool:
        own = (envier.utility + (1 - x) * gain) / envier.agent.weight
        return own >= (worth - x * loss) / weight

    if holds(1, 0) or not holds(1, 1):
        return not holds(1, 0)
    addable = matroid.addable_to_holdings(envier.holdings, {}, bundle.keys())
    for good in bundle if holds(0, 1) else addable:
        rest = dict(bundle)
        add_to(rest, good, -1)
        if matroid.rank(rest) < worth:
            return False
    return True
