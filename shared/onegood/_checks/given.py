"""An allocation that somebody claims for a problem, read and held against the problem's limits."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict

from onegood._base.errors import InvalidInput, blaming, counted, quote, suggestion
from onegood._base.holdings import Holdings, add_to, bundle_of, holdings_of
from onegood._base.messages import describe
from onegood._base.models import ById, Id, brief_if_long, validated
from onegood._base.numbers import Count
from onegood._model.problem import Agent, Problem
from onegood._model.results import Result
from onegood._valuations.matroid import AvailableGoods, Matroid


class _Loose(BaseModel):
    """Other tools may write other fields. None of them could change who has what."""

    model_config = ConfigDict(extra="ignore", from_attributes=True, defer_build=True)


class _Share(_Loose):
    id: Id
    bundle: ById[Count]
    utility: Count | None = None
    members: ById[Id | None] | None = None

    def goods_by_member(self) -> dict[str, str]:
        return {member: good for member, good in (self.members or {}).items() if good}


def _if_ours(version: Any) -> Any:
    """Another tool may give its own version, such as "1.2.0"."""
    return version if isinstance(version, int) else None


class GivenResult(_Loose):
    agents: Annotated[tuple[_Share, ...], brief_if_long(_Share)]
    unallocated: ById[Count] | None = None
    version: Annotated[Count | None, BeforeValidator(_if_ours)] = None

    @classmethod
    def read(cls, result: Result | Mapping[str, Any]) -> "GivenResult":
        data = result.model_dump() if isinstance(result, Result) else result
        if not isinstance(data, Mapping):
            raise InvalidInput(f'a result must be an object with "agents", not {describe(data)}')
        return validated(cls.model_validate, data, "result")


class Broken(Exception):
    """The allocation is not possible for the problem."""


class Standing(NamedTuple):
    agent: Agent
    matroid: Matroid
    holdings: Holdings
    locks: Holdings
    utility: int


class GivenAllocation:
    """Raises `Broken` for the first limit that the result breaks. An unlisted agent has nothing."""

    def __init__(self, problem: Problem, result: GivenResult) -> None:
        self.available = AvailableGoods({good.id: good for good in problem.goods})
        self.free = dict(self.available.copies)
        matroids = [self._vetted(place, agent) for place, agent in enumerate(problem.agents)]
        known = {agent.id for agent in problem.agents}
        shares: dict[str, _Share] = {}
        for share in result.agents:
            if share.id not in known:
                raise Broken(f"there is no agent {quote(share.id)}{suggestion(share.id, known)}")
            if shares.setdefault(share.id, share) is not share:
                raise Broken(f"{quote(share.id)} is listed twice")
        self.standings = [
            self._standing(agent, matroid, shares.get(agent.id) or _Share(id=agent.id, bundle={}))
            for agent, matroid in zip(problem.agents, matroids, strict=True)
        ]
        self._check_totals(result.unallocated)

    def _vetted(self, place: int, agent: Agent) -> Matroid:
        try:
            matroid = agent.valuation.matroid_over(self.available)
            matroid.check_is_matroid()
            agent.check_locks(matroid)
        except InvalidInput as error:
            raise blaming(place, agent.id, error) from None
        return matroid

    def _standing(self, agent: Agent, matroid: Matroid, share: _Share) -> Standing:
        name, locks = quote(agent.id), agent.locks()
        bundle = {good: copies for good, copies in share.bundle.items() if copies}
        for good, copies in bundle.items():
            if good not in self.available.goods:
                guess = suggestion(good, self.available.goods)
                raise Broken(f"{name} has {quote(good)}, and there is no such good{guess}")
            add_to(self.free, good, -copies)
        if share.goods_by_member() and agent.valuation.member_ids() is not None:
            holdings = holdings_of(bundle, share.goods_by_member())
            if bundle_of(holdings) != bundle:
                raise Broken(f"the goods that the members of {name} have are not its bundle")
        else:
            holdings = matroid.assign_to_members(bundle, locks)
        for (good, member), copies in locks.items():
            if holdings.get((good, member), 0) < copies:
                whose = f"{quote(member)} of {name}" if member else name
                raise Broken(f"{whose} lacks a copy of {quote(good)} that is locked to it")
        if fault := matroid.why_unusable(holdings):
            raise Broken(f"{name} {fault}")
        utility = sum(bundle.values())
        if share.utility not in (None, utility):
            raise Broken(f"{name} is given the utility {share.utility}, but has {utility}")
        return Standing(agent, matroid, holdings, locks, utility)

    def _check_totals(self, unallocated: Mapping[str, int] | None) -> None:
        for good, left in self.free.items():
            if left < 0:
                copies = self.available.goods[good].copies
                raise Broken(
                    f"{quote(good)} has {counted(copies, 'copy', 'copies')}, "
                    f"but the bundles hold {copies - left}"
                )
        for good in () if unallocated is None else {**self.free, **unallocated}:
            if (said := (unallocated or {}).get(good, 0)) != (left := self.free.get(good, 0)):
                raise Broken(f'"unallocated" has {said} of {quote(good)}, but {left} are left')
