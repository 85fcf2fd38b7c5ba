"""Any concave f, given as a Python function."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Rational, Real
from typing import Any, Literal

from pydantic import SerializationInfo, model_serializer

from onegood._errors import InvalidInput
from onegood._model.base import name_of
from onegood._model.messages import describe
from onegood._rules.gains import NOT_CONCAVE, RationalGains

_ROUNDING = Fraction(1, 2**50)  # a few units in a float's last place
_CHECKED_AT_ONCE = 2


class WelfareFunction(RationalGains):
    """f is asked once for each k, in order, and each gain is checked against the one before."""

    name: Literal["function"] = "function"
    f: Callable[[int], Any]

    def gain(self, held: int) -> Fraction | None:
        return self._table.gain(held)

    @cached_property
    def _table(self) -> "_Table":
        return _Table(self.f)

    @model_serializer(mode="plain")
    def _as_name_alone(self, info: SerializationInfo) -> Any:  # type: ignore[override]
        return {"name": self.name, "function": name_of(self.f)} if info.mode_is_json() else self.f


class _Table:
    def __init__(self, f: Callable[[int], Any]) -> None:
        self._f = f
        self._gains: list[Fraction | None] = []
        try:
            self._last = f(0)
        except (ValueError, ZeroDivisionError):  # as math.log does
            self._last = -math.inf

    def gain(self, held: int) -> Fraction | None:
        while len(self._gains) <= max(held, _CHECKED_AT_ONCE - 1):
            value = self._f(len(self._gains) + 1)
            self._gains.append(self._gain_to(value))
            self._last = value
        return self._gains[held]

    def _gain_to(self, value: Any) -> Fraction | None:
        k = len(self._gains)
        after = _exact(k + 1, value)
        if k == 0 and self._last == -math.inf:
            return None
        before = _exact(k, self._last)
        gain = after - before
        if gain <= 0:
            raise InvalidInput(
                f"rule: f must rise with each good, but f({k}) is {self._last} "
                f"and f({k + 1}) is {value}. To cap an agent, give it a limit."
            )
        previous = self._gains[-1] if k else None
        if previous is None:
            return gain
        # Rounding must neither break a tie between equal gains nor pass for a rise.
        noise = 0 if isinstance(value, Rational) else _ROUNDING * (abs(before) + abs(after))
        if gain > previous + noise:
            raise InvalidInput(
                f"rule: f({k + 1}) - f({k}) is {float(gain):g}, above f({k}) - f({k - 1}), "
                f"which is {float(previous):g}. {NOT_CONCAVE} Use an f whose gains never rise."
            )
        return previous if gain >= previous - noise else gain


def _exact(k: int, value: Any) -> Fraction:
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and math.isfinite(value):
        return Fraction(value if isinstance(value, Decimal) else float(value))
    raise InvalidInput(f"rule: f({k}) must be a finite number, not {describe(value)}")
