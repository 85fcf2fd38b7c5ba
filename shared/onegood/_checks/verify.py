"""Decides whether an allocation is the rule's.

It is just when it breaks no limit, and no chain of swaps takes an agent to a free copy or to a copy
that a weaker claim holds. Claims are tried from the best down. What one claim has reached in vain
is of no use to a weaker one, so all the searches together visit each good once.
"""

from collections import deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, counted, quote
from onegood._base.holdings import Holder, Member
from onegood._base.json import Json
from onegood._checks.given import Broken, GivenAllocation, GivenResult
from onegood._model.findings import Verdict
from onegood._model.moves import move_of
from onegood._model.problem import Problem
from onegood._model.results import Result
from onegood._rules.base import Rule, Strength
from onegood._valuations.matroid import Swap, SwapFinder


def verify(problem: Problem | Mapping[str, Any], result: Result | Mapping[str, Any]) -> Verdict:
    """Whether `result` is an allocation that the rule R_f^tie may choose, ties included.

    If it is not, the verdict names the broken limit or gives an improving exchange. Of a result,
    only each agent's `id` and `bundle` are required. A malformed one raises `InvalidInput`.
    """
    with collector_paused():
        problem = Problem.model_validate(problem)
        try:
            claimed = GivenAllocation(problem, GivenResult.read(result))
        except Broken as fault:
            return Verdict(ok=False, detail=str(fault))
        return _Search(problem.rule, claimed).verdict()


class _Link(NamedTuple):
    """How a good was reached: this agent would take it, in place of `given` if there is one."""

    agent: int
    given: str | None
    swap: Swap


class _Search:
    def __init__(self, rule: Rule, claimed: GivenAllocation) -> None:
        self._claimed = claimed
        self._standings = standings = claimed.standings
        self._unseen = set(claimed.available.copies)
        self._links: dict[str, _Link] = {}
        self._holders: dict[str, dict[int, Member]] = {}  # of unlocked copies
        for place, standing in enumerate(standings):
            for (good, member), copies in standing.holdings.items():
                if copies > standing.locks.get((good, member), 0):
                    self._holders.setdefault(good, {})[place] = member

        @cache
        def strength(weight: tuple[int, int], held: int) -> Strength:
            return Strength(rule, Fraction(*weight), held)

        @cache
        def swap_finder(place: int) -> SwapFinder:
            standing = standings[place]
            return standing.matroid.swap_finder(standing.holdings, standing.locks)

        self._strength = strength
        self._swap_finder: Callable[[int], SwapFinder] = swap_finder

    def verdict(self) -> Verdict:
        for claim in sorted(self._claim(place, 0) for place in range(len(self._standings))):
            if better := self._improve(claim):
                return Verdict.model_validate({"ok": False, **better})
        agents = counted(len(self._standings), "agent")
        return Verdict(ok=True, detail=f"the allocation is the rule's for {agents}, ties included")

    def _claim(self, place: int, fewer: int) -> tuple[Strength, int]:
        standing = self._standings[place]
        weight = standing.agent.weight.as_integer_ratio()
        return self._strength(weight, standing.utility - fewer), place

    def _improve(self, claim: tuple[Strength, int]) -> Json | None:
        """Breadth first, since only a shortest chain is sure to keep every bundle usable."""
        queue = deque(self._reach(claim[1], None))
        while queue:
            good = queue.popleft()
            if good in self._claimed.free:
                return self._exchange(claim, good, None)
            holders = self._holders.get(good, {})
            weakest = max((self._claim(holder, 1) for holder in holders), default=claim)
            if claim < weakest:
                return self._exchange(claim, good, weakest)
            for holder in holders:
                queue.extend(self._reach(holder, good))
        return None

    def _reach(self, agent: int, given: str | None) -> list[str]:
        if not self._unseen:
            return []
        found: dict[str, _Link] = {}
        try:
            for swap in self._swap_finder(agent)(given, self._unseen):
                found.setdefault(swap.good, _Link(agent, given, swap))
        except InvalidInput as error:
            raise InvalidInput(f"agent {quote(self._standings[agent].agent.id)}: {error}") from None
        self._unseen.difference_update(found)
        self._links |= found
        return sorted(found, key=self._claimed.available.place.__getitem__)

    def _exchange(
        self, claim: tuple[Strength, int], last: str, beaten: tuple[Strength, int] | None
    ) -> Json:
        def holder(place: int, member: Member) -> Holder:
            return Holder(self._standings[place].agent.id, member)

        loser = beaten and holder(beaten[1], self._holders[last][beaten[1]])
        giver, moves = loser, []
        good: str | None = last
        while good is not None:
            agent, given, swap = self._links[good]
            moves.append(move_of(good, giver, holder(agent, swap.receiver)))
            giver, good = holder(agent, swap.giver), given
        gainer = quote(self._standings[claim[1]].agent.id)
        if not (beaten and loser):
            cost = f"at nobody's cost, since a copy of {quote(last)} is unallocated"
        elif claim[0] == beaten[0]:
            cost = (
                f"from {quote(loser.agent)}: their claims are equal, and {gainer} is listed first"
            )
        else:
            cost = f"from {quote(loser.agent)}: {claim[0]} comes before {beaten[0]}"
        return {"detail": f"{gainer} should gain a good {cost}", "exchange": moves}
