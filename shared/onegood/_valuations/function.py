"""Any Python rank function: the paper's value oracle. It is spot-checked against the axioms."""

import operator
import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from pydantic import SerializationInfo, model_serializer

from onegood._errors import InvalidInput, counted, quote
from onegood._model.base import name_of
from onegood._model.goods import Good
from onegood._model.holdings import Bundle, add_to
from onegood._model.messages import describe
from onegood._solver.catalogue import Catalogue
from onegood._solver.guessing import GuessingWiring
from onegood._solver.wiring import Step, Wiring
from onegood._valuations.base import Valuation
from onegood._valuations.matroid import Matroid, Stock

_ROUNDS = 6
_SAMPLE = 12  # copies in a round


class RankFunction(Valuation):
    """`rank` takes a bundle, as a dict of copies by good, and returns its utility."""

    kind: Literal["function"] = "function"
    rank: Callable[[dict[str, int]], Any]

    def over(self, stock: Stock) -> Matroid:
        return stock.shared((_Oracle, id(self.rank)), lambda: _Oracle(stock, self.rank))

    def wire(self, catalogue: Catalogue, node: int) -> Wiring:
        return _OracleWiring(catalogue, node, _Oracle(Stock(catalogue.by_id), self.rank))

    @model_serializer(mode="plain")
    def _as_name(self, info: SerializationInfo) -> Any:
        described = {"kind": self.kind, "function": name_of(self.rank)}
        return described if info.mode_is_json() else self.rank


class _Oracle(Matroid):
    def __init__(self, stock: Stock, function: Callable[[dict[str, int]], Any]) -> None:
        super().__init__(stock)
        self.function = function
        self._is_vetted = False

    def rank(self, bundle: Bundle) -> int:
        answer, size = self.function(dict(bundle)), sum(bundle.values())
        try:
            rank = int(answer) if isinstance(answer, float) and answer % 1 == 0 else answer
            if 0 <= (rank := operator.index(rank)) <= size:
                return rank
        except TypeError:
            pass
        raise _refusal(
            f"{_spelled(bundle)} is worth {describe(answer)}, "
            f"which is no whole number from 0 to its {counted(size, 'copy', 'copies')}"
        )

    def vet(self) -> None:
        if not self._is_vetted:
            self.spot_check(self._stock.copies)
            self._is_vetted = True

    def spot_check(self, stock: Bundle) -> None:
        """In a matroid, taking whatever adds 1 reaches a sample's rank, in any order."""
        answers: dict[frozenset[tuple[str, int]], int] = {}

        def rank(copies: Sequence[str]) -> int:
            key = frozenset(Counter(copies).items())
            if key not in answers:
                answers[key] = self.rank(Counter(copies))
            return answers[key]

        rank([])
        pool = [good for good, copies in stock.items() for _ in range(min(copies, 3))]
        shuffler = random.Random(0)
        sample = pool[:_SAMPLE]
        for _ in range(_ROUNDS):
            _check_sample(rank, sample)
            sample = shuffler.sample(pool, min(len(pool), _SAMPLE))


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
                f"{quote(good)} adds nothing to {_spelled(Counter(smaller))}, "
                f"but adds 1 to the larger {_spelled(Counter(kept))}"
            )
        kept.append(good)
    raise _refusal(f"it gives {_spelled(Counter(sample))} two different values")


def _gain(rank: Callable[[Sequence[str]], int], bundle: list[str], good: str) -> int:
    gain = rank([*bundle, good]) - rank(bundle)
    if gain not in (0, 1):
        raise _refusal(f"{quote(good)} adds {gain} to {_spelled(Counter(bundle))}, not 0 or 1")
    return gain


class _OracleWiring(GuessingWiring):
    """Checks again as goods arrive: each time while they are few, and then when they double."""

    def __init__(self, catalogue: Catalogue, node: int, oracle: _Oracle) -> None:
        self._oracle = oracle
        self._catalogue = catalogue
        self._spot_check(None)
        super().__init__(catalogue, node, oracle.rank)

    def check(self, good: Good, named: bool) -> None:
        goods = len(self._catalogue.goods) + (good.id not in self._catalogue.node)
        is_new = good.id not in self._catalogue.node
        if (goods <= _SAMPLE and self._adds_to_the_sample(good)) or (
            is_new and goods & (goods - 1) == 0
        ):
            self._spot_check(good)

    def trade(self, steps: Sequence[Step]) -> None:
        """Each step was confirmed alone. In a matroid, they then hold together."""
        super().trade(steps)
        if len(steps) > 1 and self._ask(self._bundle) != sum(self._bundle.values()):
            goods = self._catalogue.goods
            bundle = {goods[good].id: copies for good, copies in self._bundle.items()}
            raise _refusal(
                f"swaps that it allows one by one lead to {_spelled(bundle)}, worth less"
            )

    def _adds_to_the_sample(self, good: Good) -> bool:
        before = self._catalogue.by_id.get(good.id)
        return before is None or before.copies < 3

    def _spot_check(self, arriving: Good | None) -> None:
        """Once for all the agents that share the function."""
        key = (_Oracle, id(self._oracle.function))
        if key not in self._catalogue.scratch:
            stock = {good.id: good.copies for good in self._catalogue.goods.values()}
            if arriving:
                add_to(stock, arriving.id, arriving.copies - stock.get(arriving.id, 0))
            self._oracle.spot_check(stock)
            self._catalogue.scratch[key] = None


def _spelled(bundle: Mapping[str, int]) -> str:
    parts = [f"{quote(good)}: {copies}" for good, copies in list(bundle.items())[:_SAMPLE]]
    return f"{{{', '.join(parts)}{', ...' * (len(bundle) > _SAMPLE)}}}"


def _refusal(witness: str) -> InvalidInput:
    return InvalidInput(
        f"its function is no matroid rank function: {witness}. The fairness guarantees fail for "
        "such valuations. Each copy must add 0 or 1, and never more to a larger bundle."
    )
