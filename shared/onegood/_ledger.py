"""The problem and the allocation that a log's entries add up to. No solving is involved."""

from collections.abc import Iterable

from onegood._draft import Draft
from onegood._entries import Head, follows
from onegood._json import Json
from onegood._model.problem import Problem
from onegood._report import result_of
from onegood._updates import Update, parse_update

_OVERHEAD = 100


class BrokenChain(Exception):
    """An entry does not continue the history that it was added to."""


class Ledger:
    def __init__(self, problem: Problem, bundles: dict[str, dict[str, int]], head: Head) -> None:
        self.draft = Draft(problem)
        self.bundles = bundles
        self.utilities = {agent: sum(bundle.values()) for agent, bundle in bundles.items()}
        self.head = head

    @classmethod
    def opened_by(cls, entry: Json) -> "Ledger":
        """The state after a log's first entry."""
        _require_next(Head(), entry)
        ledger = cls(Problem.model_validate(entry["update"]["problem"]), {}, Head())
        ledger.record(entry, None)
        return ledger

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
            self._hold(move["from"], move["good"], -move["copies"])
            self._hold(move["to"], move["good"], move["copies"])
        self.head = Head.after(entry)

    def size(self) -> int:
        """About what it costs to load or to keep, counted in agents and goods."""
        return _OVERHEAD + len(self.draft.agents) + len(self.draft.goods)

    def result(self) -> Json:
        return {**result_of(self.draft.problem(), self.bundles), "version": self.head.version}

    def _hold(self, agent: str | None, good: str, change: int) -> None:
        if agent is not None:
            self.utilities[agent] = self.utilities.get(agent, 0) + change
            bundle = self.bundles.setdefault(agent, {})
            if copies := bundle.pop(good, 0) + change:
                bundle[good] = copies


def _require_next(head: Head, entry: Json) -> None:
    if not follows(head, entry):
        raise BrokenChain(f"entry {entry['seq']} does not follow version {head.version}")
