"""The limits that show in the input itself.

These take plain data of any shape as well as models, so that they can come before validation,
which is itself costly for long lists of bases or gains. What is malformed they leave to it.
"""

from collections.abc import Sequence
from typing import Any

from onegood._errors import quote
from onegood._limits.bounds import Bounds, OverLimit
from onegood._model.base import field_of


def check_problem(limits: Bounds, problem: object) -> None:
    goods, agents = _listed(problem, "goods"), _listed(problem, "agents")
    limits.require("goods", len(goods), "goods")
    limits.require("agents", len(agents), "agents")
    _check_rule(limits, field_of(problem, "rule"))
    members = 0
    for place, agent in enumerate(agents):
        try:
            members += _check_valuation(limits, field_of(agent, "valuation"))
        except OverLimit as error:
            name = field_of(agent, "id")
            name = f" {quote(name)}" if isinstance(name, str) else ""
            raise OverLimit(f"agents[{place}]{name}: {error}") from None
    limits.require("members", members, "agents")


def check_update(limits: Bounds, update: object) -> None:
    match field_of(update, "type"):
        case "add_agent":
            _check_valuation(limits, field_of(field_of(update, "agent"), "valuation"))
        case "set_valuation":
            _check_valuation(limits, field_of(update, "valuation"))
        case "set_rule":
            _check_rule(limits, field_of(update, "rule"))


def _check_valuation(limits: Bounds, valuation: object) -> int:
    """Returns its number of members."""
    match field_of(valuation, "kind", "approval"):
        case "approval":
            limits.require("quotas", len(_listed(valuation, "quotas")), "valuation.quotas")
        case "bases":
            limits.require("bases_size", _cells(_listed(valuation, "bases")), "valuation.bases")
        case "linear" if isinstance(vectors := field_of(valuation, "vectors"), dict):
            limits.require("vectors_size", _cells([*vectors.values()]), "valuation.vectors")
        case "matching":
            members = _listed(valuation, "members")
            limits.require("members", len(members), "valuation.members")
            return len(members)
    return 0


def _check_rule(limits: Bounds, rule: object) -> None:
    """Gains may be one text with commas, which no count of JSON values sees."""
    gains = rule if isinstance(rule, str) else field_of(rule, "gains")
    count = gains.count(",") + 1 if isinstance(gains, str) else len(_listed(rule, "gains"))
    limits.require("gains", count, "rule")


def _listed(value: object, field: str) -> Sequence[Any]:
    items = field_of(value, field)
    return items if isinstance(items, list | tuple) else ()


def _cells(rows: Sequence[object]) -> int:
    return sum(max(1, len(row)) if isinstance(row, list | tuple) else 1 for row in rows)
