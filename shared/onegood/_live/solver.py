"""A ledger with an engine beside it: updates go in, and entries come out."""

from collections.abc import Iterable

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput
from onegood._base.holdings import Holder
from onegood._base.json import Json
from onegood._limits import UNLIMITED, Limits
from onegood._limits.problem_size import Overcounted, ProblemSize
from onegood._live.explanation import explanation_of
from onegood._log.entries import Head, applied, creation
from onegood._log.ledger import BrokenChain, Ledger
from onegood._model.moves import changes_of, move, moves_of
from onegood._model.problem import Problem
from onegood._solver.engine import Engine
from onegood._solver.state import Progress
from onegood._solver.undo_log import UndoLog
from onegood._updates import Update, parse_update
from onegood._updates.base import require
from onegood._updates.difference import Difference

_COST_OF_UNDOING = 3  # of a held good, against loading an agent or a good


class LiveSolver:
    """The ledger is the truth. The engine is rebuilt from it when needed, without solving.

    So is the census, which only a caller with limits needs. What is stored is never limited.
    """

    def __init__(
        self, ledger: Ledger, engine: Engine | None = None, problem_size: ProblemSize | None = None
    ) -> None:
        self.ledger = ledger
        self._engine = engine
        self._problem_size = problem_size

    @classmethod
    def create(
        cls, problem: Problem, progress: Progress, limits: Limits = UNLIMITED
    ) -> tuple["LiveSolver", Json]:
        """Solves `problem`. The entry is the log's first."""
        problem_size = limits.check_problem(problem)
        with collector_paused():
            engine = Engine(problem, progress)
            engine.solve(progress)
            allocation = engine.allocation()
            changes = [
                {"agent": agent, "before": 0, "after": utility}
                for agent, utility in allocation.utilities.items()
                if utility
            ]
            moves = [
                move(good, None, Holder(agent, member), copies)
                for agent in allocation.bundles
                for (good, member), copies in allocation.holdings(agent).items()
            ]
            entry = applied(Head(), creation(problem), changes, moves, None)
            ledger = Ledger(problem, allocation, Head())
            for agent, copies in ledger.seal(entry).items():
                engine.lock(agent, copies)
            return cls(ledger, engine, problem_size), entry

    def engine(self, progress: Progress) -> Engine:
        """The engine, ready for an update."""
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
        """Counted afresh only after loading. Ask for it then, or the next update waits for it."""
        if self._problem_size is None:
            with collector_paused():
                self._problem_size = ProblemSize(self.ledger.edited.problem(), UNLIMITED)
        return self._problem_size

    def apply(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """Applies the update whole. If anything is raised, nothing has changed."""
        change = self._admit(update, limits)
        engine, undo_log, entry = self._perform(update, progress, None)
        self._record(engine, undo_log, entry, update, change)
        return entry

    def repeat(self, entry: Json, update: Update, progress: Progress) -> bool:
        """Applies another's entry if it is just what this solver would have made.

        An entry's moves depend only on the state before it, so the same release always agrees.
        """
        engine, undo_log, own = self._perform(update, progress, entry["time"])
        if agrees := bool(own["hash"] == entry["hash"]):
            self._record(engine, undo_log, own, update)
        return agrees

    def preview(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """The entry that `apply` would make now."""
        self._admit(update, limits)
        engine, undo_log, entry = self._perform(update, progress, None)
        edited = self.ledger.edited
        touched = undo_log.touched_agents() & edited.agents.keys()
        held = sum(len(edited.allocation.holdings(agent)) for agent in touched)
        # Otherwise it is quicker to build the engine again, when it is next needed.
        if not undo_log.changed_rule and held * _COST_OF_UNDOING < self.ledger.size():
            agents = {name: (edited.agent(name), edited.unlocked(name)) for name in sorted(touched)}
            engine.undo(undo_log, edited.goods, agents)
            self._engine = engine
        return entry

    def explain(self, agent: str, progress: Progress) -> Json:
        require("agent", agent, self.ledger.edited.agents)
        engine, self._engine = self.engine(progress), None
        rival = engine.rival(agent)
        self._engine = engine
        version = self.ledger.head.version
        return {**explanation_of(self.ledger.edited, agent, rival), "version": version}

    def follow(self, entries: Iterable[Json], progress: Progress) -> None:
        """Catches up with entries that another process made, or raises `BrokenChain`.

        Repeating each step keeps the prices current, which copying its moves would not.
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

    def _admit(self, update: Update, limits: Limits) -> Difference | None:
        """Raises `OverLimit` before the engine is touched, so that a refusal costs little."""
        if limits is UNLIMITED:
            return None
        limits.check_update(update)
        problem_size, change = self.problem_size(), update.difference(self.ledger.edited)
        try:
            problem_size.check(change, limits)
        except Overcounted:
            self._problem_size = None
            self.problem_size().check(change, limits)
        return change

    def _record(
        self,
        engine: Engine,
        undo_log: UndoLog,
        entry: Json,
        update: Update,
        change: Difference | None = None,
    ) -> None:
        problem_size, self._problem_size = self._problem_size, None
        if problem_size:
            problem_size.add(change or update.difference(self.ledger.edited))
        locks = self.ledger.record(entry, update)
        self._problem_size = problem_size
        for agent, copies in locks.items():
            engine.lock(agent, copies)
        self._engine = engine

    def _perform(
        self, update: Update, progress: Progress, time: str | None
    ) -> tuple[Engine, UndoLog, Json]:
        """The caller puts the engine back once it agrees with the ledger again."""
        edited = self.ledger.edited
        update.check(edited)
        engine = self.engine(progress)
        update.check_in_engine(edited, engine)
        self._engine = None
        undo_log = engine.begin(progress)
        update.perform(edited, engine)
        changes = changes_of(undo_log.transfers, edited.allocation.utilities)
        moves = list(moves_of(undo_log.transfers))
        entry = applied(self.ledger.head, update.as_given(), changes, moves, time)
        return engine, undo_log, entry
