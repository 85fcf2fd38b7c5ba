"""Keeps a ledger and an engine in step, so that each update that goes in comes out as an entry.

`apply` takes an arriving good, like any update, through four stages:

1. The update checks that it fits the problem, and a refusal changes nothing.
2. It has the engine make the steps, such as AddOneGood, which the engine sums in an `UndoLog`.
3. The net effect of those steps is written as an entry, with its changes, moves and hash.
4. The ledger records the entry.

The caller then appends the entry to the log, and only that makes the update final.
"""

from collections.abc import Iterable

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput
from onegood._base.json import Json
from onegood._limits import UNLIMITED, Limits
from onegood._limits.problem_size import ProblemSize
from onegood._live.explanation import explanation_of
from onegood._live.size_guard import SizeGuard
from onegood._log.entries import Head, applied_entry, first_entry
from onegood._log.ledger import BrokenChain, Ledger, NewLocks
from onegood._model.moves import changes_of, moves_of
from onegood._model.problem import Problem
from onegood._solver.engine import Engine
from onegood._solver.state import Progress
from onegood._solver.undo_log import UndoLog
from onegood._updates import Update, parse_update
from onegood._updates.base import require_known

# Giving an agent back one of its goods costs about this many times the loading of an agent.
_COST_OF_UNDOING = 3


class LiveSolver:
    """An instance's ledger, the sum of its log, with an engine that works out its moves.

    The engine can always be built again from the ledger, without solving. So each method takes the
    engine out of `_engine` while it works, and puts it back only when the two agree again. Whatever
    is raised in between, no engine is left halfway through a step.
    """

    def __init__(self, ledger: Ledger, size: ProblemSize | None = None) -> None:
        self.ledger = ledger
        self._guard = SizeGuard(ledger.edited, size)
        self._engine: Engine | None = None

    @classmethod
    def create(
        cls, problem: Problem, progress: Progress, limits: Limits = UNLIMITED
    ) -> tuple["LiveSolver", Json]:
        """Solves `problem`, and returns its solver and the first entry of its log."""
        size = limits.check_problem(problem)
        with collector_paused():
            engine = Engine(problem, progress)
            engine.solve(progress)
            allocation = engine.allocation()
            entry = first_entry(problem, allocation)
            # The entry's moves are in `allocation` already, so only the head has to advance.
            solver = cls(Ledger(problem, allocation, Head()), size)
            solver._put_back(engine, solver.ledger.advance(entry))
            return solver, entry

    def engine(self, progress: Progress) -> Engine:
        """Returns the engine, ready for an update. If need be, it is built from the ledger."""
        if self._engine is None or self._engine.has_too_many_dead_nodes():
            self._engine, edited = None, self.ledger.edited
            with collector_paused():
                engine = Engine(edited.problem(), progress)
                engine.adopt((agent, edited.unlocked(agent)) for agent in edited.agents)
            self._engine = engine
        if not self._engine.is_prepared:
            engine, self._engine = self._engine, None
            with collector_paused():
                engine.prepare_for_updates()
            self._engine = engine
        return self._engine

    def problem_size(self) -> ProblemSize:
        """Returns the problem's size. Ask after loading, or the next update must count it."""
        return self._guard.size()

    def apply(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """Applies the update whole, and returns its entry, which the caller appends to the log.

        A refusal changes nothing, nor does an error from `progress` or a user's function. A signal
        or a lack of memory can stop it inside stage 4, and the solver must then be thrown away.
        """
        difference = self._guard.check(update, limits)  # first, so that a refusal costs little
        engine, _, entry = self._perform(update, progress, None)
        self._guard.count(update, difference)
        self._put_back(engine, self.ledger.record(entry, update))
        return entry

    def preview(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """Returns the entry that `apply` would make now, and leaves the instance as it is."""
        self._guard.check(update, limits)
        engine, undo_log, entry = self._perform(update, progress, None)
        edited = self.ledger.edited
        touched = undo_log.touched_agents() & edited.agents.keys()
        held = sum(len(edited.allocation.holdings(agent)) for agent in touched)
        # After a wide change it is quicker to drop the engine, and build one when it is next
        # needed.
        if not undo_log.changed_rule and held * _COST_OF_UNDOING < self.ledger.size():
            agents = {name: (edited.agent(name), edited.unlocked(name)) for name in sorted(touched)}
            engine.undo(undo_log, edited.goods, agents)
            self._engine = engine
        return entry

    def explain(self, agent: str, progress: Progress) -> Json:
        """Returns the JSON form of the `Explanation` of why `agent` does not have one more good."""
        require_known("agent", agent, self.ledger.edited.agents)
        engine, self._engine = self.engine(progress), None
        rival = engine.rival(agent)
        self._engine = engine
        version = self.ledger.head.version
        return {**explanation_of(self.ledger.edited, agent, rival), "version": version}

    def repeat(self, entry: Json, update: Update, progress: Progress) -> bool:
        """Applies the update of an entry that was made elsewhere, if the same entry comes out.

        Returns whether it did. An entry's moves depend only on the problem and the allocation
        before it, so two solvers of the same release always agree.
        """
        engine, _, own = self._perform(update, progress, entry["time"])
        if agrees := bool(own["hash"] == entry["hash"]):
            self._guard.count(update, None)
            self._put_back(engine, self.ledger.record(own, update))
        return agrees

    def follow(self, entries: Iterable[Json], progress: Progress) -> None:
        """Catches up with entries that another process made, or raises `BrokenChain`.

        It repeats each update, since only copying the moves would leave the prices out of date.
        """
        for entry in entries:
            if entry["status"] == "rejected":
                self.ledger.read([entry])
                continue
            try:
                agrees = self.repeat(entry, parse_update(entry["update"]), progress)
            except InvalidInput as error:
                raise BrokenChain(f"entry {entry['seq']} does not fit") from error
            if not agrees:
                raise BrokenChain(f"entry {entry['seq']} came out differently")

    def _perform(
        self, update: Update, progress: Progress, time: str | None
    ) -> tuple[Engine, UndoLog, Json]:
        """Checks the update, makes its steps in the engine, and writes their entry.

        The engine is then ahead of the ledger, so it is handed to the caller and no longer kept.
        """
        edited = self.ledger.edited
        update.check(edited)
        engine = self.engine(progress)
        update.check_in_engine(edited, engine)
        self._engine = None
        undo_log = engine.begin(progress)
        update.perform(edited, engine)
        changes = changes_of(undo_log.transfers, edited.allocation.utilities)
        moves = list(moves_of(undo_log.transfers))
        entry = applied_entry(self.ledger.head, update.as_given(), changes, moves, time)
        return engine, undo_log, entry

    def _put_back(self, engine: Engine, locks: NewLocks) -> None:
        """Keeps the engine again, once it has the locks with which the ledger ended the entry."""
        for agent, copies in locks.items():
            engine.lock(agent, copies)
        self._engine = engine
