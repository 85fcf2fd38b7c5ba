"""A ledger with an engine beside it: updates go in, and entries come out."""

from collections import Counter
from collections.abc import Iterable, Iterator

from onegood import _entries
from onegood._entries import Head, creation
from onegood._errors import InvalidInput
from onegood._gc import collector_paused
from onegood._json import Json
from onegood._ledger import BrokenChain, Ledger
from onegood._model.problem import Problem
from onegood._solver.allocation import Progress
from onegood._solver.engine import Engine, Transfers
from onegood._updates import Update, parse_update


class LiveSolver:
    """The ledger is the truth. The engine is rebuilt from it when needed, without solving."""

    def __init__(self, ledger: Ledger, engine: Engine | None = None) -> None:
        self.ledger = ledger
        self._engine = engine

    @classmethod
    def create(cls, problem: Problem, progress: Progress) -> tuple["LiveSolver", Json]:
        """Solves `problem`. The entry is the log's first."""
        with collector_paused():
            engine = Engine(problem, progress)
            engine.solve(progress)
            bundles = engine.bundles()
            changes = [
                {"agent": agent, "before": 0, "after": sum(bundle.values())}
                for agent, bundle in bundles.items()
                if bundle
            ]
            moves = [
                _move(good, None, agent, copies)
                for agent, bundle in bundles.items()
                for good, copies in bundle.items()
            ]
            entry = _entries.applied(Head(), creation(problem), changes, moves, None)
            return cls(Ledger(problem, bundles, Head.after(entry)), engine), entry

    def engine(self, progress: Progress) -> Engine:
        """The engine, ready for an update."""
        if self._engine is None:
            with collector_paused():
                engine = Engine(self.ledger.draft.problem(), progress)
                engine.adopt(self.ledger.bundles)
            self._engine = engine
        self._engine.prices()
        return self._engine

    def apply(self, update: Update, progress: Progress, time: str | None = None) -> Json:
        """Applies the update whole. If anything is raised, nothing has changed."""
        update.check(self.ledger.draft)
        engine = self.engine(progress)
        self._engine = None  # while it is ahead of the ledger, in case this is interrupted
        try:
            transfers = update.perform(engine, progress)
        except InvalidInput:
            self._engine = engine
            raise
        changes, moves = self._changes(transfers), list(_moves(transfers))
        entry = _entries.applied(self.ledger.head, update.as_given(), changes, moves, time)
        self.ledger.record(entry, update)
        self._engine = engine
        return entry

    def follow(self, entries: Iterable[Json], progress: Progress) -> None:
        """Catches up with entries that another process made, or raises `BrokenChain`.

        An entry's moves depend only on the state before it, so repeating the step must give the
        stored hash. That keeps the prices current, which copying the moves would not.
        """
        for entry in entries:
            if entry["status"] == "rejected":
                self.ledger.read([entry])
                continue
            try:
                again = self.apply(parse_update(entry["update"]), progress, entry["time"])
            except InvalidInput as error:
                raise BrokenChain(f"entry {entry['seq']} does not fit") from error
            if again["hash"] != entry["hash"]:
                raise BrokenChain(f"entry {entry['seq']} came out differently")

    def _changes(self, transfers: Transfers) -> list[Json]:
        gains = Counter[str | None]()
        for net in transfers.values():
            gains.update(net)
        changes = []
        for agent, gain in gains.items():
            if agent is not None and gain:
                before = self.ledger.utilities.get(agent, 0)
                changes.append({"agent": agent, "before": before, "after": before + gain})
        return changes


def _moves(transfers: Transfers) -> Iterator[Json]:
    """Pairs each good's givers with its takers. A copy that only passed through makes no move."""
    for good, net in transfers.items():
        takers = [(taker, copies) for taker, copies in reversed(net.items()) if copies > 0]
        for giver, balance in net.items():
            while balance < 0:
                taker, wanted = takers.pop()
                copies = min(wanted, -balance)
                yield _move(good, giver, taker, copies)
                balance += copies
                if wanted > copies:
                    takers.append((taker, wanted - copies))


def _move(good: str, giver: str | None, taker: str | None, copies: int) -> Json:
    return {"good": good, "from": giver, "to": taker, "copies": copies}
