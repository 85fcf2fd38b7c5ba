"""Rebuilds an instance from a log that anyone may have written, and checks every entry on the way.

A chain of hashes shows only that no entry was changed alone, since a forger can hash again. So each
state that the log passes through must be the rule's allocation. It is not enough to check the last,
because a later lock makes any allocation look right.

An entry that our own solver repeats exactly leads from one such state to another. Any other entry,
the first among them, has its moves checked one by one, and `verify` judges the state after it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, quote, within
from onegood._base.json import Json, plain
from onegood._base.messages import describe
from onegood._base.models import validated
from onegood._checks.verify import verify
from onegood._live.solver import LiveSolver
from onegood._log.entries import Head, follows, names_a_function
from onegood._log.ledger import Ledger
from onegood._model.allocation import Allocation
from onegood._model.findings import Verdict
from onegood._model.problem import Problem
from onegood._model.results import Entry, Move
from onegood._solver.state import ignore_progress
from onegood._updates import parse_update
from onegood._updates.base import require_known

_CANNOT_CHECK = "the log cannot be checked. Give verify the instance's problem and result instead."


class FaultyLog(InvalidInput):
    """A log is well formed, but was altered or is not optimal. `exchange` may show a better way."""

    def __init__(self, detail: str, exchange: Iterable[Move] = ()) -> None:
        super().__init__(detail)
        self.exchange = list(exchange)


def replay(
    entries: Iterable[Entry | Mapping[str, Any]], if_function: str = _CANNOT_CHECK
) -> Iterator[tuple[LiveSolver, Json]]:
    """Yields each entry as JSON, with one solver that has just applied it. There is at least one.

    It raises `FaultyLog` at the first entry that is wrong, and `InvalidInput` for what is no log.
    `if_function` ends the message for a log that names a Python function, which JSON cannot hold.
    """
    require_list(entries)
    solver = None
    for seq, given in enumerate(entries, 1):
        entry = _as_json(given, seq)
        _check_chain(solver.ledger.head if solver else Head(), entry)
        if names_a_function(entry):
            raise InvalidInput(
                f"entry {seq} holds only the name of a Python function, so {if_function}"
            )
        solver = solver or _before_first(entry)
        _apply(solver, entry)
        yield solver, entry
    if solver is None:
        raise InvalidInput("the log has no entries")


def replayed(entries: Sequence[Mapping[str, Any]], version: int | None) -> LiveSolver:
    """Returns a solver at a version of a log, or at its end. It checks the log up to there."""
    if version is not None and not 1 <= version <= len(entries):
        raise InvalidInput(f"the log has no version {version}; its last is {len(entries)}")
    with collector_paused():
        *_, (solver, _) = replay(entries[:version])
    return solver


def require_list(entries: object) -> None:
    """Raises `InvalidInput` for a single entry or a text, which Python would loop over too."""
    if isinstance(entries, Mapping | str) or not isinstance(entries, Iterable):
        raise InvalidInput(f"a log must be a list of entries, not {describe(entries)}")


def judge(ledger: Ledger, seq: int) -> Verdict:
    """Returns the verdict of `verify` on the state after entry `seq`, or raises `FaultyLog`."""
    # The ledger's own result lists only present agents, and so would hide what others still hold.
    bundles, members = ledger.allocation.bundles, ledger.allocation.members
    agents = [{"id": a, "bundle": bundles[a], "members": members.get(a)} for a in bundles]
    if not (verdict := verify(ledger.edited.problem(), {"agents": agents})):
        raise FaultyLog(f"after entry {seq}, {verdict.detail}", verdict.exchange)
    return verdict


def _as_json(entry: Entry | Mapping[str, Any], seq: int) -> Json:
    if isinstance(entry, Entry):
        return entry.model_dump(mode="json")
    with within(f"entry {seq}"):
        # The hash covers the data as it is, so the model only checks it and does not replace it.
        data: Json = plain(entry)
        validated(lambda data: Entry.model_validate(data, strict=True, by_name=False), data)
    return data


def _check_chain(head: Head, entry: Json) -> None:
    seq = head.version + 1
    if entry["seq"] != seq:
        raise FaultyLog(f"entry {seq} is missing: in its place is entry {entry['seq']}")
    if not follows(head, entry):
        raise FaultyLog(f"the hash of entry {seq} is wrong: that entry, or its hash, was altered")


def _before_first(entry: Json) -> LiveSolver:
    """Returns a solver with the problem of a log's first entry, and nothing allocated yet."""
    with within("entry 1"):
        if entry["status"] == "rejected":
            raise InvalidInput("the problem was refused, so there is no allocation to check")
        if entry["update"].get("type") != "create":
            raise InvalidInput('a log begins with an update of the type "create"')
        problem = Problem.model_validate(entry["update"].get("problem"))
    return LiveSolver(Ledger(problem, Allocation({}, {}), Head()))


def _apply(solver: LiveSolver, entry: Json) -> None:
    ledger, seq = solver.ledger, entry["seq"]
    try:
        if entry["status"] == "rejected":
            if entry["moves"] or entry["changes"]:
                raise InvalidInput("it is rejected, yet it changes the allocation")
            ledger.record(entry, None)
            return
        if seq > 1:
            update = parse_update(entry["update"])
            if solver.repeat(entry, update, ignore_progress):
                return
            update.edit(ledger.edited)
        _check_moves(ledger, entry)
    except InvalidInput as error:
        raise FaultyLog(f"entry {seq} is impossible: {error}") from None
    for move in entry["moves"]:
        ledger.allocation.move(move)
    judge(ledger, seq)  # before `advance`, which may lock these very moves
    ledger.advance(entry)


def _check_moves(ledger: Ledger, entry: Json) -> None:
    """Raises `InvalidInput` unless the moves are possible, and add up to the entry's changes.

    The ledger has the entry's update already, and not yet its moves.
    """
    allocation, gains = ledger.allocation, dict[str, int]()
    given: dict[tuple[str, str, str | None], int] = {}
    for move in entry["moves"]:
        good, giver, receiver, copies = (move[field] for field in ("good", "from", "to", "copies"))
        if copies < 1:
            raise InvalidInput(f"it moves {copies} copies of {quote(good)}")
        if giver is not None:
            member = move.get("from_member")
            given[giver, good, member] = given.get((giver, good, member), 0) + copies
            locked = ledger.edited.locks(giver).get((good, member), 0)
            if given[giver, good, member] > allocation.held(giver, good, member) - locked:
                raise InvalidInput(f"{quote(giver)} has no unlocked {quote(good)} to give")
            gains[giver] = gains.get(giver, 0) - copies
        if receiver is not None:
            require_known("agent", receiver, ledger.edited.agents, "moves")
            require_known("good", good, ledger.edited.goods, "moves")
            ledger.edited.agents[receiver].valuation.check_member(move.get("to_member"))
            gains[receiver] = gains.get(receiver, 0) + copies
    before = {agent: allocation.utilities.get(agent, 0) for agent in gains}
    changes = {
        (agent, before[agent], before[agent] + gain) for agent, gain in gains.items() if gain
    }
    if changes != {(c["agent"], c["before"], c["after"]) for c in entry["changes"]}:
        raise InvalidInput("its changes are not what its moves add up to")
