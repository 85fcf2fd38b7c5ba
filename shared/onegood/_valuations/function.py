"""Any Python rank function: the paper's value oracle. It is spot-checked against the axioms."""

import random
from collections import Counter
from collections.abc import Callable, Container, Mapping, Sequence, Set
from contextlib import AbstractContextManager, suppress
from typing import Any, Literal

from pydantic import SerializationInfo, model_serializer

from onegood._base.errors import InvalidInput, counted, listing, quote, within
from onegood._base.goods import Good
from onegood._base.holdings import Bundle, Member
from onegood._base.messages import describe
from onegood._base.models import name_of
from onegood._exchange.agent_arcs import AgentArcs, Trade
from onegood._exchange.goods_index import GoodsIndex
from onegood._exchange.guessing import GuessedArcs
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import AvailableGoods, Matroid

_ROUNDS = 5
_SAMPLE = 12  # copies in a round


class RankFunction(Valuation):
    """`rank` takes a bundle, as a dict of copies by good, and returns its utility."""

    kind: Literal["function"] = "function"
    rank: Callable[[dict[str, int]], Any]

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        return available.shared((_Oracle, id(self.rank)), lambda: _Oracle(available, self.rank))

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        return _OracleArcs(index, node, _Oracle(AvailableGoods(index.by_id), self.rank))

    def check_can_want(self, good: str, member: Member) -> None:
        raise InvalidInput("its function sees every good, so leave it out of wanted_by")

    @model_serializer(mode="plain")
    def _as_name(self, info: SerializationInfo) -> Any:
        described = {"kind": self.kind, "function": name_of(self.rank)}
        return described if info.mode_is_json() else self.rank


class _Oracle(Matroid):
    def __init__(
        self, available: AvailableGoods, function: Callable[[dict[str, int]], Any]
    ) -> None:
        super().__init__(available)
        self.function = function
        self._is_checked = False

    def rank(self, bundle: Bundle) -> int:
        answer, size = self.function(dict(bundle)), sum(bundle.values())
        with suppress(TypeError, ValueError, OverflowError):
            if 0 <= int(answer) == answer <= size:
                return int(answer)
        raise _refusal(
            f"{_as_text(bundle)} is worth {describe(answer)}, "
            f"which is no whole number from 0 to its {counted(size, 'copy', 'copies')}"
        )

    def check_is_matroid(self) -> None:
        if not self._is_checked:
            available = self._available.copies
            few = len(available) <= _SAMPLE
            self.spot_check(
                available, available if few else self.addable_to_bundle({}, available.keys())
            )
            self._is_checked = True

    def addable_to_bundle(self, independent: Bundle, candidates: Set[str]) -> set[str]:
        found = super().addable_to_bundle(independent, candidates)
        self.check_useless_together(independent, sorted(candidates - found))
        return found

    def check_useless_together(self, independent: Bundle, useless: list[str]) -> None:
        """Copies that add nothing to a bundle one by one must add nothing together."""
        larger = dict(independent)
        for good in useless:
            larger[good] = max(larger.get(good, 0), self._available.goods[good].copies)
        larger = {good: copies for good, copies in larger.items() if copies}
        if useless and (gain := self.rank(larger) - sum(independent.values())):
            raise _refusal(
                f"a copy of {listing(useless, conjunction='or')} adds nothing to "
                f"{_as_text(independent)}, but all of them together add {gain}"
            )

    def spot_check(self, available: Bundle, usable: Container[str]) -> None:
        """In a matroid, taking whatever adds 1 reaches a sample's rank, in any order."""
        answers: dict[frozenset[tuple[str, int]], int] = {}

        def rank(copies: Sequence[str]) -> int:
            key = frozenset(Counter(copies).items())
            if key not in answers:
                answers[key] = self.rank(Counter(copies))
            return answers[key]

        rank([])
        pool = [good for good, copies in available.items() for _ in range(min(copies, 3))]
        wanted = [good for good in pool if good in usable]
        sampler = random.Random(0)
        _check_sample(rank, pool[:_SAMPLE])
        for _ in range(_ROUNDS):
            _check_sample(rank, sampler.sample(wanted, min(len(wanted), _SAMPLE)))


def _check_sample(rank: Callable[[Sequence[str]], int], sample: Sequence[str]) -> None:
    kept: list[str] = []
    passed_over: list[tuple[str, list[str]]] = []  # each with the bundle that it added nothing to
    for good in sample:
        if _gain(rank, kept, good):
            kept.append(good)
        else:
            passed_over.append((good, list(kept)))
    if rank(sample) == len(kept):
        return
    for good, smaller in passed_over:
        if _gain(rank, kept, good):
            raise _refusal(
                f"{quote(good)} adds nothing to {_as_text(Counter(smaller))}, "
                f"but adds 1 to the larger {_as_text(Counter(kept))}"
            )
        kept.append(good)
    raise _refusal(f"it gives {_as_text(Counter(sample))} two different values")


def _gain(rank: Callable[[Sequence[str]], int], bundle: list[str], good: str) -> int:
    gain = rank([*bundle, good]) - rank(bundle)
    if gain not in (0, 1):
        raise _refusal(f"{quote(good)} adds {gain} to {_as_text(Counter(bundle))}, not 0 or 1")
    return gain


class _OracleArcs(GuessedArcs):
    """Checks again as goods arrive: each time while they are few, and then when they double."""

    def __init__(self, index: GoodsIndex, node: int, oracle: _Oracle) -> None:
        self._oracle = oracle
        oracle.rank({})
        super().__init__(index, node, oracle.rank)
        self._spot_check(None)

    def check(self, good: Good, named: bool) -> None:
        before = self._index.by_id.get(good.id)
        goods = len(self._index.goods) + (before is None)
        has_doubled = before is None and goods & (goods - 1) == 0
        if has_doubled or (goods <= _SAMPLE and (before is None or before.copies < 3)):
            self._spot_check(good)

    def confirm(self, taker: int, good: int) -> bool:
        with self._naming_the_agent():
            is_real = super().confirm(taker, good)
            if taker == self.node and not self._network.forward.direct[taker]:
                useless = [self._index.goods[other].id for other in self._takers]
                self._oracle.check_useless_together(self._in_ids(self._bundle), useless)
        return is_real

    def trade(self, trades: Sequence[Trade]) -> None:
        """Each step was confirmed alone. In a matroid, they then hold together."""
        super().trade(trades)
        if len(trades) > 1:
            with self._naming_the_agent():
                if self._ask(self._bundle) != sum(self._bundle.values()):
                    bundle = _as_text(self._in_ids(self._bundle))
                    raise _refusal(f"swaps that it allows one by one lead to {bundle}, worth less")

    def _naming_the_agent(self) -> AbstractContextManager[None]:
        return within(f"agent {quote(self._index.agent_ids[self.node])}")

    def _spot_check(self, arriving: Good | None) -> None:
        """Once for all the agents that share the function."""
        index, key = self._index, (_Oracle, id(self._oracle.function))
        if key not in index.scratch:
            available = {good.id: good.copies for good in index.goods.values()}
            usable = {index.goods[good].id for good in self._takers}
            if arriving:
                available[arriving.id] = arriving.copies
                usable.add(arriving.id)
            self._oracle.spot_check(available, usable)
            index.scratch[key] = None


def _as_text(bundle: Mapping[str, int]) -> str:
    parts = [f"{quote(good)}: {copies}" for good, copies in list(bundle.items())[:_SAMPLE]]
    return f"{{{', '.join(parts)}{', ...' * (len(bundle) > _SAMPLE)}}}"


def _refusal(witness: str) -> InvalidInput:
    return InvalidInput(
        f"its function is no matroid rank function: {witness}. The fairness guarantees fail for "
        "such valuations. Each copy must add 0 or 1, and never more to a larger bundle."
    )
