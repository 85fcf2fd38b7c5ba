"""What users get back: results, and the entries of the audit log."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from onegood._base.models import drop_docstring_sections, is_none


class Output(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        serialize_by_alias=True,
        validate_by_name=True,
        defer_build=True,
        json_schema_extra=drop_docstring_sections,
    )

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """Says nothing of members where there are none."""
        for name, value in super().__repr_args__():
            if value is not None or "member" not in (name or ""):
                yield name, value


class AgentResult(Output):
    """An agent's bundle, as copies by good. It is non-redundant, so the utility is its size."""

    id: str
    utility: int
    bundle: dict[str, int]
    members: dict[str, str] | None = Field(
        default=None, exclude_if=is_none, description="A matching agent's goods, by member."
    )


class Result(Output):
    """An allocation. Agents come in the problem's order, and counts of 0 are left out."""

    agents: list[AgentResult]
    unallocated: dict[str, int]
    warnings: list[str]
    version: int | None = Field(default=None, exclude_if=is_none)


class Change(Output):
    """An agent's utility before and after an update."""

    agent: str
    before: int
    after: int


class Move(Output):
    """Copies of a good changing hands. `None` is the unallocated pool."""

    good: str
    from_: str | None = Field(alias="from")
    to: str | None
    copies: int
    from_member: str | None = Field(default=None, exclude_if=is_none)
    to_member: str | None = Field(default=None, exclude_if=is_none)


class Entry(Output):
    """One update and all that it did. `hash` chains it to the entry before."""

    seq: int
    time: str
    status: Literal["applied", "rejected"]
    update: dict[str, Any]
    changes: list[Change]
    moves: list[Move]
    error: str | None = Field(default=None, exclude_if=is_none)
    hash: str
