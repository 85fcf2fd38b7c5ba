"""Valuations that are Python functions: the paper's value oracle.

The solver works from the function alone, by `GuessedArcs`. What this module adds is a defence
against a function that is no matroid rank function, since the paper's guarantees then fail without
a sign. A proof would take every bundle, so it makes spot checks:

- Every answer must be a whole number from 0 to the size of the bundle.
- Going through a sample of copies, and keeping each that adds 1, must reach the sample's rank.
- Copies that add nothing to a bundle one by one must add nothing together.
- The swaps of one shortest path, each allowed alone, must be allowed together (Lemma 2.3).

For example, suppose that a left and a right shoe are worth 1 together and nothing apart. The second
check keeps neither shoe, and yet the sample has rank 1. It then looks for the axiom that is broken,
and reports that

    "right" adds nothing to {}, but adds 1 to the larger {"left": 1}

The samples come from a fixed seed, so the same problem always gets the same verdict.
"""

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

_ROUNDS = 5  # random samples in one spot check
_SAMPLE = 12  # copies in a sample
_COPIES_SAMPLED = 3  # of any one good, so that a plentiful good does not fill a sample


class RankFunction(Valuation):
    """The utility of a bundle is what a Python function returns for it.

    Give the function itself as an agent's `valuation`. JSON cannot hold one, so a dump or a log has
    only its name.

    Attributes:
        kind: Always `"function"`.
        rank: Takes a bundle, as a dict of copies by good, and returns its utility. Each copy must
            add 0 or 1, and never more to a larger bundle. It must always give the same answer.

    Raises:
        InvalidInput: From a solve, an update or a check, if a spot check shows that the function
            is no matroid rank function. Whatever the function raises reaches the caller as it is.

    Example:
        >>> import onegood
        >>> def colours(bundle):
        ...     return len({good.split()[0] for good in bundle})
        >>> goods = [{"id": "red hat"}, {"id": "red scarf"}, {"id": "blue hat"}]
        >>> ana = {"id": "ana", "valuation": colours}
        >>> onegood.solve({"goods": goods, "agents": [ana]}).agents[0].bundle
        {'red hat': 1, 'blue hat': 1}
    """

    kind: Literal["function"] = "function"
    rank: Callable[[dict[str, int]], Any]

    def matroid_over(self, available: AvailableGoods) -> Matroid:
        # Agents with the same function share one oracle, so it is spot-checked only once.
        return available.shared((_Oracle, id(self.rank)), lambda: _Oracle(available, self.rank))

    def draw_arcs(self, index: GoodsIndex, node: int) -> AgentArcs:
        return _OracleArcs(index, node, _Oracle(AvailableGoods(index.by_id), self.rank))

    def check_can_want(self, good: str, member: Member) -> None:
        raise InvalidInput("its function sees every good, so leave it out of wanted_by")

    @model_serializer(mode="plain")
    def _as_name(self, info: SerializationInfo) -> Any:
        """Dumps the function's name to JSON, and the function itself to Python data."""
        described = {"kind": self.kind, "function": name_of(self.rank)}
        return described if info.mode_is_json() else self.rank


class _Oracle(Matroid):
    """The user's function, with checks on what it answers."""

    def __init__(
        self, available: AvailableGoods, function: Callable[[dict[str, int]], Any]
    ) -> None:
        super().__init__(available)
        self.function = function
        self._is_checked = False

    def rank(self, bundle: Bundle) -> int:
        # The function gets a copy of the bundle, since it might change what it is given.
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
            # Among many goods, a random sample would seldom have one that the agent can use.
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
        """Raises `InvalidInput` if goods that add nothing one by one add something together.

        No good in `useless` adds to the bundle alone. All the copies of all of them are then tried
        at once.
        """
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
        """Raises `InvalidInput` if one of a few samples of the copies breaks an axiom.

        The first sample has the first goods, usable or not, which in a tiny problem is all of them.
        The rest are drawn at random from the `usable` goods.
        """
        answers: dict[frozenset[tuple[str, int]], int] = {}

        def rank(copies: Sequence[str]) -> int:
            key = frozenset(Counter(copies).items())
            if key not in answers:
                answers[key] = self.rank(Counter(copies))
            return answers[key]

        rank([])  # refuses a function for which the empty bundle is worth something
        pool = [
            good for good, copies in available.items() for _ in range(min(copies, _COPIES_SAMPLED))
        ]
        wanted = [good for good in pool if good in usable]
        sampler = random.Random(0)
        _check_sample(rank, pool[:_SAMPLE])
        for _ in range(_ROUNDS):
            _check_sample(rank, sampler.sample(wanted, min(len(wanted), _SAMPLE)))


def _check_sample(rank: Callable[[Sequence[str]], int], sample: Sequence[str]) -> None:
    """Raises `InvalidInput` unless keeping each copy that adds 1 reaches the sample's rank.

    In a matroid it always does, in whatever order the copies come.
    """
    kept: list[str] = []
    passed_over: list[tuple[str, list[str]]] = []  # each with the bundle that it added nothing to
    for good in sample:
        if _gain(rank, kept, good):
            kept.append(good)
        else:
            passed_over.append((good, list(kept)))
    if rank(sample) == len(kept):
        return
    # Some copy that was passed over must add to a larger bundle, which breaks submodularity.
    for good, smaller in passed_over:
        if _gain(rank, kept, good):
            raise _refusal(
                f"{quote(good)} adds nothing to {_as_text(Counter(smaller))}, "
                f"but adds 1 to the larger {_as_text(Counter(kept))}"
            )
        kept.append(good)
    raise _refusal(f"it gives {_as_text(Counter(sample))} two different values")


def _gain(rank: Callable[[Sequence[str]], int], bundle: list[str], good: str) -> int:
    """Returns what one copy of `good` adds to `bundle`. Raises `InvalidInput` unless 0 or 1."""
    gain = rank([*bundle, good]) - rank(bundle)
    if gain not in (0, 1):
        raise _refusal(f"{quote(good)} adds {gain} to {_as_text(Counter(bundle))}, not 0 or 1")
    return gain


class _OracleArcs(GuessedArcs):
    """Guessed arcs that go on checking the function as goods arrive and the bundle changes."""

    def __init__(self, index: GoodsIndex, node: int, oracle: _Oracle) -> None:
        self._oracle, self._agent = oracle, index.newest_agent
        oracle.rank({})  # first, so that a fault is shown on the smallest bundle
        super().__init__(index, node, oracle.rank)
        self._spot_check(None)

    def check(self, good: Good, named: bool) -> None:
        """Makes a spot check for each arrival while goods are few, and then when they double."""
        before = self._index.by_id.get(good.id)
        goods = len(self._index.goods) + (before is None)
        has_doubled = before is None and goods & (goods - 1) == 0  # a power of two
        if has_doubled or (
            goods <= _SAMPLE and (before is None or before.copies < _COPIES_SAMPLED)
        ):
            self._spot_check(good)

    def confirm(self, taker: int, good: int) -> bool:
        with self._naming_the_agent():
            is_real = super().confirm(taker, good)
            # With no arc left, the solver takes the agent to be full, so check that it is.
            if taker == self.node and not self._network.forward.direct[taker]:
                useless = [self._index.goods[other].id for other in self._takers]
                self._oracle.check_useless_together(self._in_ids(self._bundle), useless)
        return is_real

    def trade(self, trades: Sequence[Trade]) -> None:
        """Makes the trades, and checks that they hold together, as in a matroid they must."""
        super().trade(trades)
        if len(trades) > 1:
            with self._naming_the_agent():
                if self._ask(self._bundle) != sum(self._bundle.values()):
                    bundle = _as_text(self._in_ids(self._bundle))
                    raise _refusal(f"swaps that it allows one by one lead to {bundle}, worth less")

    def _naming_the_agent(self) -> AbstractContextManager[None]:
        """Returns a context that puts the agent's id before the message of an `InvalidInput`."""
        return within(f"agent {quote(self._agent)}")

    def _spot_check(self, arriving: Good | None) -> None:
        """Checks the function over the goods here and `arriving`, once for all agents with it."""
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
    """Returns a bundle as a message shows it, cut short if it is long."""
    parts = [f"{quote(good)}: {copies}" for good, copies in list(bundle.items())[:_SAMPLE]]
    return f"{{{', '.join(parts)}{', ...' * (len(bundle) > _SAMPLE)}}}"


def _refusal(witness: str) -> InvalidInput:
    return InvalidInput(
        f"its function is no matroid rank function: {witness}. The fairness guarantees fail for "
        "such valuations. Each copy must add 0 or 1, and never more to a larger bundle."
    )
