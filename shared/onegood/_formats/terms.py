"""What flags say of every good and agent, where a file does not."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Self

from pydantic import TypeAdapter

from onegood._base.errors import InvalidInput, quote, within
from onegood._base.json import Json
from onegood._base.models import validated
from onegood._base.numbers import LARGEST_COUNT, exact
from onegood._formats.options import ReadOptions, flag
from onegood._limits import Limits
from onegood._rules import AnyRule


class Terms(NamedTuple):
    copies: int | None
    weight: Fraction | None
    limit: int | None
    per_good: int | None
    quotas: tuple[Json, ...] = ()

    @classmethod
    def of(cls, options: ReadOptions) -> Self:
        def count(field: str) -> int | None:
            text = getattr(options, field)
            return None if text is None else count_in(text, flag(field))

        weight = None if options.weight is None else number_in(options.weight, "--weight")
        if weight is not None and weight <= 0:
            raise InvalidInput(f"--weight: must be more than 0, not {weight}")
        each = options.per_good
        per_good = 1 if each is None else None if each.lower() == "all" else count("per_good")
        return cls(count("copies"), weight, count("limit"), per_good)

    def good(self, id: str, copies: int | None = None, tags: Mapping[str, str] = {}) -> Json:
        return _present(id=id, copies=self.copies if copies is None else copies, tags=tags or None)

    def agent(
        self, id: str, wants: list[str], weight: Fraction | None = None, limit: int | None = None
    ) -> Json:
        valuation = _present(
            kind="approval",
            wants=wants,
            limit=self.limit if limit is None else limit,
            per_good=self.per_good,
            quotas=self.quotas or None,
        )
        return _present(id=id, weight=weight or self.weight, valuation=valuation)

    def group(self, id: str, wants: Mapping[str, list[str]], weight: Fraction | None) -> Json:
        members = [{"id": member, "wants": goods} for member, goods in wants.items()]
        valuation = {"kind": "matching", "members": members}
        return _present(id=id, weight=weight or self.weight, valuation=valuation)


def chosen_rule(rule: str | None, limits: Limits) -> Json:
    """The field of a problem that `--rule` sets, if it is given."""
    if rule is None:
        return {}
    limits.require("gains", rule.count(",") + 1, "--rule")
    with within("--rule"):
        return {"rule": validated(TypeAdapter(AnyRule).validate_python, rule)}


def accepted_names(options: ReadOptions) -> list[str]:
    return [name.strip() for names in options.accept for name in names.split(",") if name.strip()]


def number_in(text: str, flag: str) -> Fraction:
    try:
        return exact(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InvalidInput(f"{flag}: must be a number such as 2.5, not {quote(text)}") from None


def count_in(text: str, flag: str) -> int:
    digits = text.strip()
    if digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) <= LARGEST_COUNT:
        return int(digits)
    raise InvalidInput(f"{flag}: must be a whole number, 0 or more, not {quote(text)}")


def _present(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None}
