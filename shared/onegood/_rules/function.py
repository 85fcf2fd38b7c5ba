"""Any concave f, given as a Python function.

Nothing is known of such an f beforehand, so its gains are tabulated as they are needed, and each is
checked to be positive and no more than the one before.

If f returns floats, its gains carry rounding errors. For f(k) = 0.1 * k, the gain f(3) - f(2) comes
out slightly above f(2) - f(1), though the two are meant to be equal. So each gain has a *noise*,
the most that rounding may have moved it, and differences within the noise count as ties. The noise
is 0 if f returns whole numbers or fractions.
"""

import math
from collections.abc import Callable
from decimal import Decimal, getcontext
from fractions import Fraction
from functools import cached_property
from numbers import Rational, Real
from typing import Any, Literal

from pydantic import SerializationInfo, model_serializer

from onegood._base.errors import InvalidInput
from onegood._base.messages import describe
from onegood._base.models import name_of
from onegood._rules.base import Strength, sign
from onegood._rules.gains import NOT_CONCAVE, RationalGains

_LEAST_GAIN = 16  # times its noise, or else a gain cannot be told from 0
_TOO_FINE = "Its gains are too fine for floats; return a Fraction or a Decimal."
_CHECKED_AT_ONCE = 2  # gains, so that a plainly convex f is refused before any copy is handed out


class WelfareFunction(RationalGains):
    """The rule of a Python function f, which is called once for each k, in order."""

    name: Literal["function"] = "function"
    f: Callable[[int], Any]

    def gain(self, held: int) -> Fraction | None:
        return self._table.gain(held)

    def compare(self, first: Strength, second: Strength) -> int:
        """Compares two claims, which tie if the noise of different gains could explain the gap."""
        gain, other = (self.gain(claim.held) or 0 for claim in (first, second))
        noise = sum(claim.weight * self._table.noise[claim.held] for claim in (first, second))
        gap = first.weight * gain - second.weight * other
        return sign(gap) if gain == other or abs(gap) > noise else 0

    @cached_property
    def _table(self) -> "_Table":
        return _Table(self.f)

    @model_serializer(mode="plain")
    def _as_name_alone(self, info: SerializationInfo) -> Any:  # type: ignore[override]
        return {"name": self.name, "function": name_of(self.f)} if info.mode_is_json() else self.f


class _Table:
    """The gains of f so far, each checked when it was added."""

    def __init__(self, f: Callable[[int], Any]) -> None:
        self._f = f
        self._gains: list[Fraction | None] = []
        self.noise: list[Fraction] = []  # how far rounding may have moved each gain
        self._largest = Fraction(0)  # of the values so far, to which rounding is proportional
        try:
            self._last = f(0)
        except (ValueError, ZeroDivisionError):  # as math.log does
            self._last = -math.inf

    def gain(self, held: int) -> Fraction | None:
        """Returns the gain at `held`, or None if infinite. Raises `InvalidInput` for a faulty f."""
        while len(self._gains) <= max(held, _CHECKED_AT_ONCE - 1):
            value = self._f(len(self._gains) + 1)
            self._gains.append(self._gain_to(value))
            self._last = value
        return self._gains[held]

    def _gain_to(self, value: Any) -> Fraction | None:
        """Checks and returns the next gain, given the next value of f, and records its noise."""
        k = len(self._gains)
        after = _exact(k + 1, value)
        before = None if k == 0 and self._last == -math.inf else _exact(k, self._last)
        self._largest = max(self._largest, abs(after), abs(before or after))
        noise = self._largest * _rounding_of(value)
        self.noise[k:] = [noise]  # not `append`, since a gain that was refused may be asked again
        if before is None:
            return None
        gain = after - before
        if gain <= _LEAST_GAIN * noise:
            # If the gains had already shrunk almost to the noise, floats are to blame, and not f.
            is_rounding = gain > 0 or (k and (self._gains[-1] or math.inf) < _LEAST_GAIN**2 * noise)
            advice = _TOO_FINE if is_rounding else "To cap an agent, give it a limit."
            raise InvalidInput(
                f"rule: f must rise with each good, but f({k}) is {self._last} "
                f"and f({k + 1}) is {value}. {advice}"
            )
        previous = self._gains[-1] if k else None
        if previous is None:
            return gain
        # Rounding must neither break a tie between equal gains nor pass for a rise.
        if gain > previous + noise:
            raise InvalidInput(
                f"rule: f({k + 1}) - f({k}) is {float(gain):g}, above f({k}) - f({k - 1}), "
                f"which is {float(previous):g}. {NOT_CONCAVE} Use an f whose gains never rise."
            )
        return previous if gain >= previous - noise else gain


def _rounding_of(value: Any) -> Fraction:
    """Returns the relative error to allow in a value of f: a few units in its last place."""
    if isinstance(value, Rational):
        return Fraction(0)
    if isinstance(value, Decimal):
        return Fraction(4, 10 ** (getcontext().prec - 1))
    return Fraction(1, 2**20 if getattr(value, "itemsize", 8) < 8 else 2**49)  # NumPy's float32


def _exact(k: int, value: Any) -> Fraction:
    """Returns the value f(k) as a fraction, or raises `InvalidInput` if it is no finite number."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and math.isfinite(value):
        return Fraction(value if isinstance(value, Decimal) else float(value))
    raise InvalidInput(f"rule: f({k}) must be a finite number, not {describe(value)}")
