"""A problem: a rule, goods, and agents in tie order."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, Self

from pydantic import model_validator

from onegood import _json
from onegood._errors import InvalidInput, quote
from onegood._model.base import Id, Model, validated
from onegood._model.goods import Good
from onegood._model.messages import describe
from onegood._model.numbers import Positive
from onegood._rules import DEFAULT_RULE, AnyRule
from onegood._valuations import AnyValuation


class Agent(Model):
    """Someone entitled to goods in proportion to `weight`."""

    id: Id
    weight: Positive = Fraction(1)
    valuation: AnyValuation


class Problem(Model):
    """What to share out among whom. Of agents with equal claims, the earlier wins.

    However it is built, a malformed problem raises `InvalidInput`.
    """

    rule: AnyRule = DEFAULT_RULE
    goods: tuple[Good, ...]
    agents: tuple[Agent, ...]

    def __init__(self, /, **fields: Any) -> None:
        build = super().__init__
        validated(lambda data: build(**data), fields)

    # Tells pydantic that validation need not pass through `__init__`, which would wrap its error.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        if not isinstance(obj, Mapping | cls):
            raise InvalidInput(
                f'a problem must be an object with "goods" and "agents", not {describe(obj)}'
            )
        validate = super().model_validate
        return validated(lambda data: validate(data, **options), obj)

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **options: Any) -> Self:
        raw = bytes(json_data) if isinstance(json_data, bytearray) else json_data
        return cls.model_validate(_json.loads(raw), **options)

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        _refuse_repeats("goods", self.goods)
        _refuse_repeats("agents", self.agents)
        return self


def _refuse_repeats(field: str, items: Sequence[Good | Agent]) -> None:
    first_place: dict[str, int] = {}
    for place, item in enumerate(items):
        if (first := first_place.setdefault(item.id, place)) != place:
            raise ValueError(f"{field}[{place}] {quote(item.id)}: {field}[{first}] has the same id")
