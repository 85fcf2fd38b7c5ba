"""What users get back: results, and the entries of the audit log."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from onegood._model.base import is_none


class _Output(BaseModel):
    model_config = ConfigDict(
        frozen=True, serialize_by_alias=True, validate_by_name=True, defer_build=True
    )


class AgentResult(_Output):
    """An agent's bundle, as copies by good. It is non-redundant, so the utility is its size."""

    id: str
    utility: int
    bundle: dict[str, int]


class Result(_Output):
    """An allocation. Agents come in the problem's order, and counts of 0 are left out."""

    agents: list[AgentResult]
    unallocated: dict[str, int]
    warnings: list[str]
    version: int | None = Field(default=None, exclude_if=is_none)


class Change(_Output):
    """An agent's utility before and after an update."""

    agent: str
    before: int
    after: int


class Move(_Output):
    """Copies of a good changing hands. `None` is the unallocated pool."""

    good: str
    from_: str | None = Field(alias="from")
    to: str | None
    copies: int


class Entry(_Output):
    """One update and all that it did. `hash` chains it to the entry before."""

    seq: int
    time: str
    status: Literal["applied", "rejected"]
    update: dict[str, Any]
    changes: list[Change]
    moves: list[Move]
    error: str | None = Field(default=None, exclude_if=is_none)
    hash: str
