"""The problem and the allocation that a log's entries add up to. No solving is involved."""

from collections.abc import Iterable

from onegood._base.json import Json
from onegood._log.entries import Head, follows
from onegood._model.allocation import Shares
from onegood._model.edited_problem import Draft
from onegood._model.problem import Problem
from onegood._model.report import result_of
from onegood._updates import Update, parse_update

_OVERHEAD = 100


class BrokenChain(Exception):
    """An entry does not continue the history that it was added to."""


class Ledger:
    def __init__(self, problem: Problem, shares: Shares, head: Head) -> None:
        self.draft = Draft(problem, shares)
        self.shares = shares
        self.head = head

    @classmethod
    def opened_by(cls, entry: Json, problem: Problem | None = None) -> "Ledger":
        """The state after a log's first entry. `problem`, if it is at hand, is the entry's."""
        _require_next(Head(), entry)
        problem = problem or Problem.model_validate(entry["update"]["problem"])
        ledger = cls(problem, Shares({}, {}), Head())
        ledger.record(entry, None)
        return ledger

    @classmethod
    def restored(cls, snapshot: Json, head: Head) -> "Ledger":
        shares = Shares(snapshot["bundles"], snapshot.get("members", {}))
        return cls(Problem.model_validate(snapshot["problem"]), shares, head)

    def snapshot(self) -> Json:
        problem, shares = self.draft.problem().as_given(), self.shares
        return {"problem": problem, "bundles": shares.bundles, "members": shares.members}

    def read(self, entries: Iterable[Json]) -> None:
        """Adds stored entries, checking that each follows the last."""
        for entry in entries:
            _require_next(self.head, entry)
            was_applied = entry["status"] == "applied"
            self.record(entry, parse_update(entry["update"]) if was_applied else None)

    def record(self, entry: Json, update: Update | None) -> None:
        if update:
            update.edit(self.draft)
        for move in entry["moves"]:
            self.shares.move(move)
        self.seal(entry)

    def seal(self, entry: Json) -> None:
        """Ends the recording of an entry whose moves are made."""
        if self.draft.lock_on_assign:
            self.lock_given(entry["moves"])
        self.head = Head.after(entry)

    def lock_given(self, moves: Iterable[Json]) -> None:
        for move in moves:
            if (agent := move["to"]) is not None:
                good, member = move["good"], move.get("to_member")
                locked = self.draft.locks(agent).get((good, member), 0)
                unlocked = self.shares.held(agent, good, member) - locked
                self.draft.add_lock(agent, good, member, min(move["copies"], unlocked))

    def size(self) -> int:
        """About what it costs to load or to keep, counted in agents, members and goods."""
        members = sum(map(len, self.shares.members.values()))
        return _OVERHEAD + len(self.draft.agents) + len(self.draft.goods) + members

    def result(self) -> Json:
        return {**result_of(self.draft.problem(), self.shares), "version": self.head.version}


def _require_next(head: Head, entry: Json) -> None:
    if not follows(head, entry):
        raise BrokenChain(f"entry {entry['seq']} does not follow version {head.version}")
