"""Copies that an agent holds, down to the member where it has members."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

G = TypeVar("G")

Member = str | None  # `None` for an agent that has no members

# Copies by good and member. A member holds one copy at most.
Holdings = dict[tuple[str, Member], int]

Bundle = Mapping[str, int]


class Holder(NamedTuple):
    agent: str
    member: Member = None


def bundle_of(holdings: Mapping[tuple[G, Member], int]) -> dict[G, int]:
    bundle: dict[G, int] = {}
    for (good, _), copies in holdings.items():
        bundle[good] = bundle.get(good, 0) + copies
    return bundle


def holdings_of(bundle: Bundle, members: Mapping[str, str] | None = None) -> Holdings:
    """`members`, if there are any, says who has each copy of the bundle."""
    if members:
        return {(good, member): 1 for member, good in members.items()}
    return {(good, None): copies for good, copies in bundle.items()}


def add_to(counts: dict[G, int], key: G, change: int) -> None:
    """Keeps counts of 0 out of the map."""
    if total := counts.get(key, 0) + change:
        counts[key] = total
    else:
        counts.pop(key, None)
