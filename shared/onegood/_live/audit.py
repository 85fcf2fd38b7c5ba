"""Checks an exported audit log: its hash chain, its moves, and where they lead.

Each state must be judged, since a lock would make any allocation before it look right. `verify`
judges the first, the last, and each that the solver here would have reached by other moves.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, counted, quote, within
from onegood._base.json import Json, plain
from onegood._base.messages import describe
from onegood._base.models import validated
from onegood._checks.given import GivenResult
from onegood._checks.verify import verify
from onegood._live.solver import LiveSolver
from onegood._log.entries import Head, follows
from onegood._log.ledger import Ledger
from onegood._model.allocation import Allocation
from onegood._model.findings import Verdict
from onegood._model.problem import Problem
from onegood._model.results import Entry, Move, Result
from onegood._solver.state import ignore_progress
from onegood._updates import parse_update
from onegood._updates.base import require


class _Faulty(Exception):
    def __init__(self, detail: str, exchange: Iterable[Move] = ()) -> None:
        self.detail = detail
        self.exchange = list(exchange)


def verify_log(
    entries: Iterable[Entry | Mapping[str, Any]], result: Result | Mapping[str, Any] | None = None
) -> Verdict:
    """Whether a whole log is unaltered, and each entry's moves lead to the rule's allocation.

    With `result`, also whether they lead to that, at its `version` or else at the log's end.
    """
    if isinstance(entries, Mapping | str) or not isinstance(entries, Iterable):
        raise InvalidInput(f"a log must be a list of entries, not {describe(entries)}")
    given = None if result is None else GivenResult.read(result)
    with collector_paused():
        try:
            for solver in _states(entries):
                ledger = solver.ledger
                if given and given.version == ledger.head.version:
                    _compare(ledger, given)
            if given and given.version is None:
                _compare(ledger, given)
            elif given and given.version not in range(1, ledger.head.version + 1):
                raise _Faulty(
                    f"the result is at version {given.version}, "
                    f"but the log ends at {ledger.head.version}"
                )
            verdict = _judge(ledger, ledger.head.version)
        except _Faulty as fault:
            return Verdict(ok=False, detail=fault.detail, exchange=fault.exchange)
    length = counted(ledger.head.version, "entry", "entries")
    findings = [f"the chain of {length} holds, up to the hash {ledger.head.hash}"]
    findings += ["its moves lead to the result"] if given else []
    return Verdict(ok=True, detail="; ".join([*findings, verdict.detail]))


def replayed(entries: Sequence[Mapping[str, Any]], version: int | None) -> LiveSolver:
    """A solver at a version of a log. Raises `InvalidInput` if the log is faulty up to there."""
    if version is not None and not 1 <= version <= len(entries):
        raise InvalidInput(f"the log has no version {version}; its last is {len(entries)}")
    with collector_paused():
        try:
            *_, solver = _states(entries[:version])
        except _Faulty as fault:
            raise InvalidInput(fault.detail) from None
    return solver


def _states(entries: Iterable[Entry | Mapping[str, Any]]) -> Iterator[LiveSolver]:
    """One solver, after each entry in turn. There is at least one."""
    solver = None
    for place, entry in enumerate(entries):
        solver = _add(solver, _as_json(entry, place))
        yield solver
    if solver is None:
        raise InvalidInput("the log has no entries")


def _as_json(entry: Entry | Mapping[str, Any], place: int) -> Json:
    if isinstance(entry, Entry):
        return entry.model_dump(mode="json")
    with within(f"entry {place + 1}"):
        data: Json = plain(entry)
        validated(lambda data: Entry.model_validate(data, strict=True, by_name=False), data)
    return data


def _add(solver: LiveSolver | None, entry: Json) -> LiveSolver:
    head = solver.ledger.head if solver else Head()
    seq = head.version + 1
    if entry["seq"] != seq:
        raise _Faulty(f"entry {seq} is missing: in its place is entry {entry['seq']}")
    if not follows(head, entry):
        raise _Faulty(f"the hash of entry {seq} is wrong: that entry, or its hash, was altered")
    if _has_function(entry["update"]):
        raise InvalidInput(
            f"entry {seq} holds only the name of a Python function, so the log cannot be checked. "
            "Give verify the instance's problem and result instead."
        )
    if solver is None:
        with within("entry 1"):
            if entry["status"] == "rejected":
                raise InvalidInput("the problem was refused, so there is no allocation to check")
            if entry["update"].get("type") != "create":
                raise InvalidInput('a log begins with an update of the type "create"')
            problem = Problem.model_validate(entry["update"].get("problem"))
        solver = LiveSolver(Ledger(problem, Allocation({}, {}), head))
    ledger = solver.ledger
    try:
        if entry["status"] == "rejected":
            if entry["moves"] or entry["changes"]:
                raise InvalidInput("it is rejected, yet it changes the allocation")
            ledger.record(entry, None)
            return solver
        if seq > 1:
            update = parse_update(entry["update"])
            if solver.repeat(entry, update, ignore_progress):
                return solver
            update.edit(ledger.edited)
        _check_moves(ledger, entry)
    except InvalidInput as error:
        raise _Faulty(f"entry {seq} is impossible: {error}") from None
    for move in entry["moves"]:
        ledger.allocation.move(move)
    _judge(ledger, seq)
    ledger.seal(entry)
    return solver


def _has_function(data: object) -> bool:
    if isinstance(data, dict):
        is_one = "function" in (data.get("kind"), data.get("name")) and "function" in data
        parts = ("problem", "agents", "agent", "valuation", "rule")
        return is_one or any(_has_function(data.get(part)) for part in parts)
    return isinstance(data, list) and any(map(_has_function, data))


def _check_moves(ledger: Ledger, entry: Json) -> None:
    """In the edited problem, nobody gives what it lacks or what is locked; the changes add up."""
    allocation, gains = ledger.allocation, dict[str, int]()
    given: dict[tuple[str, str, str | None], int] = {}
    for move in entry["moves"]:
        good, giver, taker, copies = (move[field] for field in ("good", "from", "to", "copies"))
        if copies < 1:
            raise InvalidInput(f"it moves {copies} copies of {quote(good)}")
        if giver is not None:
            member = move.get("from_member")
            given[giver, good, member] = given.get((giver, good, member), 0) + copies
            locked = ledger.edited.locks(giver).get((good, member), 0)
            if given[giver, good, member] > allocation.held(giver, good, member) - locked:
                raise InvalidInput(f"{quote(giver)} has no unlocked {quote(good)} to give")
            gains[giver] = gains.get(giver, 0) - copies
        if taker is not None:
            require("agent", taker, ledger.edited.agents, "moves")
            require("good", good, ledger.edited.goods, "moves")
            ledger.edited.agents[taker].valuation.check_member(move.get("to_member"))
            gains[taker] = gains.get(taker, 0) + copies
    before = {agent: allocation.utilities.get(agent, 0) for agent in gains}
    changes = {
        (agent, before[agent], before[agent] + gain) for agent, gain in gains.items() if gain
    }
    if changes != {(c["agent"], c["before"], c["after"]) for c in entry["changes"]}:
        raise InvalidInput("its changes are not what its moves add up to")


def _judge(ledger: Ledger, seq: int) -> Verdict:
    # Not the ledger's result, which would hide what departed agents were left holding.
    bundles, members = ledger.allocation.bundles, ledger.allocation.members
    agents = [{"id": a, "bundle": bundles[a], "members": members.get(a)} for a in bundles]
    if not (verdict := verify(ledger.edited.problem(), {"agents": agents})):
        raise _Faulty(f"after entry {seq}, {verdict.detail}", verdict.exchange)
    return verdict


def _compare(ledger: Ledger, given: GivenResult) -> None:
    listed = {share.id: share for share in given.agents}
    for agent in {**ledger.edited.agents, **listed}:
        share, members = listed.get(agent), ledger.allocation.members.get(agent, {})
        bundle = {good: copies for good, copies in share.bundle.items() if copies} if share else {}
        if bundle != ledger.allocation.bundles.get(agent, {}) or (
            share and share.members is not None and share.goods_by_member() != members
        ):
            raise _Faulty(
                f"the moves up to entry {ledger.head.version} give {quote(agent)} "
                "another bundle than the result does"
            )
    if not (verdict := verify(ledger.edited.problem(), given.model_dump())):
        raise _Faulty(f"at entry {ledger.head.version}, {verdict.detail}")
