"""Builds one update from the flags of `onegood instance update`."""

from dataclasses import dataclass

from onegood import InvalidInput
from onegood._internal import UPDATES, Json, loads, parse_update, quote, within


@dataclass(frozen=True)
class UpdateFlags:
    good: str | None
    copies: int | None
    tag: list[str] | None
    wanted_by: list[str] | None
    agent: str | None
    member: str | None
    weight: str | None
    wants: list[str] | None
    valuation: str | None
    rule: str | None

    def update(self, kind: str) -> Json:
        """Returns the update of this type, in which each flag gives the field of the same name.

        The flags that describe a new good or a new agent go inside that good or agent.
        """
        kind = kind.replace("-", "_")
        fields = vars(self) | {"tags": self._tags(), "valuation": self._valuation()}
        del fields["tag"], fields["wants"]
        fields = {name: value for name, value in fields.items() if value is not None}
        if kind == "add_good":
            _nest(fields, "good", "copies", "tags")
        elif kind == "add_agent":
            _nest(fields, "agent", "weight", "valuation")
        if kind in UPDATES:
            self._check(kind, fields)
        update: Json = parse_update({"type": kind, **fields}).as_given()
        return update

    def _check(self, kind: str, fields: Json) -> None:
        """Refuses a flag that is missing or does not belong, and names the flag, not the field."""
        known = UPDATES[kind].model_fields
        flags = {"tags": "--tag", "valuation": "--wants" if self.wants else "--valuation"}
        for name in [*fields, *(name for name in known if known[name].is_required())]:
            flag = flags.get(name, f"--{name.replace('_', '-')}")
            if name not in known:
                raise InvalidInput(f"{kind} takes no {flag}")
            if name not in fields and name != "type":
                raise InvalidInput(f"{kind} needs {flag}")

    def _tags(self) -> dict[str, str] | None:
        tags: dict[str, str] = {}
        for text in self.tag or []:
            name, equals, value = text.partition("=")
            if not equals or name in tags:
                raise InvalidInput(f"--tag: give each tag once, as NAME=VALUE, not {quote(text)}")
            tags[name] = value
        return tags or None

    def _valuation(self) -> object:
        if self.valuation is None:
            return {"wants": self.wants} if self.wants else None
        if self.wants:
            raise InvalidInput("give --wants or --valuation, not both")
        with within("--valuation"):
            return loads(self.valuation)


def _nest(fields: Json, whole: str, *parts: str) -> None:
    """Turns `{"good": "a", "copies": 2}` into `{"good": {"id": "a", "copies": 2}}`, in place."""
    found = {part: fields.pop(part) for part in parts if part in fields}
    if whole in fields:
        fields[whole] = {"id": fields[whole], **found}
