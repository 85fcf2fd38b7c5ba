"""The rules. To add one, write a `Rule` and list it in `RULES`."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator

from onegood._base.errors import listing, quote
from onegood._base.messages import describe
from onegood._base.models import field_of, one_of, or_function
from onegood._rules.base import Rule
from onegood._rules.function import WelfareFunction
from onegood._rules.gains import Gains, Utilitarian
from onegood._rules.harmonic import Harmonic, NamedHarmonic
from onegood._rules.huntington_hill import HuntingtonHill
from onegood._rules.leximin import Leximin
from onegood._rules.nash import Nash
from onegood._rules.power import Power

RULES: dict[str, type[Rule]] = {
    "nash": Nash,
    "harmonic": Harmonic,
    "dhondt": NamedHarmonic,
    "sainte-lague": NamedHarmonic,
    "adams": NamedHarmonic,
    "huntington-hill": HuntingtonHill,
    "utilitarian": Utilitarian,
    "power": Power,
    "gains": Gains,
    "leximin": Leximin,
}

DEFAULT_RULE = Nash.model_construct(name="nash")

_CHOICES = listing(list(RULES), most=len(RULES), conjunction="or")


def _spelled_out(value: Any) -> Any:
    """Expands `"nash"` and `"harmonic:0.5"` to objects."""
    if not isinstance(value, str):
        return value
    name, colon, parameter = value.partition(":")
    if name not in RULES:
        raise ValueError(f"must be {_CHOICES}, not {describe(value)}")
    if not colon:
        return {"name": name}
    fields = [field for field in RULES[name].model_fields if field != "name"]
    if not fields:
        raise ValueError(f"{quote(name)} takes no parameter")
    return {"name": name, fields[0]: parameter}


if TYPE_CHECKING:
    AnyRule = Rule
else:
    _Named = one_of(RULES, lambda rule: field_of(rule, "name"), f"its name must be {_CHOICES}")
    AnyRule = or_function(
        Annotated[_Named, BeforeValidator(_spelled_out, json_schema_input_type=str | _Named)],
        WelfareFunction,
        "f",
    )
