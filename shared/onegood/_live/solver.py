"""A ledger with an engine beside it: updates go in, and entries come out."""

from collections.abc import Iterable

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput
from onegood._base.holdings import Holder
from onegood._base.json import Json
from onegood._limits import UNLIMITED, Limits
from onegood._limits.problem_size import Census, Overcounted
from onegood._live.explanation import explanation_of
from onegood._log.entries import Head, applied, creation
from onegood._log.ledger import BrokenChain, Ledger
from onegood._model.moves import changes_of, move, moves_of
from onegood._model.problem import Problem
from onegood._solver.engine import Engine
from onegood._solver.state import Progress
from onegood._solver.undo_log import Journal
from onegood._updates import Update, parse_update
from onegood._updates.base import require
from onegood._updates.difference import Difference

_COST_OF_UNDOING = 3  # of a held good, against loading an agent or a good


class LiveSolver:
    """The ledger is the truth. The engine is rebuilt from it when needed, without solving.

    So is the census, which only a caller with limits needs. What is stored is never limited.
    """

    def __init__(
        self, ledger: Ledger, engine: Engine | None = None, census: Census | None = None
    ) -> None:
        self.ledger = ledger
        self._engine = engine
        self._census = census

    @classmethod
    def create(
        cls, problem: Problem, progress: Progress, limits: Limits = UNLIMITED
    ) -> tuple["LiveSolver", Json]:
        """Solves `problem`. The entry is the log's first."""
        census = limits.check_problem(problem)
        with collector_paused():
            engine = Engine(problem, progress)
            engine.solve(progress)
            shares = engine.shares()
            changes = [
                {"agent": agent, "before": 0, "after": utility}
                for agent, utility in shares.utilities.items()
                if utility
            ]
            moves = [
                move(good, None, Holder(agent, member), copies)
                for agent in shares.bundles
                for (good, member), copies in shares.holdings(agent).items()
            ]
            entry = applied(Head(), creation(problem), changes, moves, None)
            ledger = Ledger(problem, shares, Head.after(entry))
            if problem.lock_on_assign:
                ledger.lock_given(moves)
                engine.lock_all()
            return cls(ledger, engine, census), entry

    def engine(self, progress: Progress) -> Engine:
        """The engine, ready for an update."""
        if self._engine is None or self._engine.is_worn():
            self._engine, draft = None, self.ledger.draft
            with collector_paused():
                engine = Engine(draft.problem(), progress)
                engine.adopt((agent, draft.unlocked(agent)) for agent in draft.agents)
            self._engine = engine
        if not self._engine.is_open:
            engine, self._engine = self._engine, None
            with collector_paused():
                engine.open()
            self._engine = engine
        return self._engine

    def census(self) -> Census:
        """Counted afresh only after loading. Ask for it then, or the next update waits for it."""
        if self._census is None:
            with collector_paused():
                self._census = Census(self.ledger.draft.problem(), UNLIMITED)
        return self._census

    def apply(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """Applies the update whole. If anything is raised, nothing has changed."""
        change = self._admit(update, limits)
        engine, journal, entry = self._perform(update, progress, None)
        self._record(engine, journal, entry, update, change)
        return entry

    def repeat(self, entry: Json, update: Update, progress: Progress) -> bool:
        """Applies another's entry if it is just what this solver would have made.

        An entry's moves depend only on the state before it, so the same release always agrees.
        """
        engine, journal, own = self._perform(update, progress, entry["time"])
        if agrees := bool(own["hash"] == entry["hash"]):
            self._record(engine, journal, own, update)
        return agrees

    def preview(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """The entry that `apply` would make now."""
        self._admit(update, limits)
        engine, journal, entry = self._perform(update, progress, None)
        draft = self.ledger.draft
        touched = journal.touched_agents() & draft.agents.keys()
        held = sum(len(draft.shares.holdings(agent)) for agent in touched)
        # Otherwise it is quicker to build the engine again, when it is next needed.
        if not journal.changed_rule and held * _COST_OF_UNDOING < self.ledger.size():
            agents = {name: (draft.agent(name), draft.unlocked(name)) for name in sorted(touched)}
            engine.undo(journal, draft.goods, agents)
            self._engine = engine
        return entry

    def explain(self, agent: str, progress: Progress) -> Json:
        require("agent", agent, self.ledger.draft.agents)
        engine, self._engine = self.engine(progress), None
        rival = engine.rival(agent)
        self._engine = engine
        version = self.ledger.head.version
        return {**explanation_of(self.ledger.draft, agent, rival), "version": version}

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
        census, change = self.census(), update.difference(self.ledger.draft)
        try:
            census.check(change, limits)
        except Overcounted:
            self._census = None
            self.census().check(change, limits)
        return change

    def _record(
        self,
        engine: Engine,
        journal: Journal,
        entry: Json,
        update: Update,
        change: Difference | None = None,
    ) -> None:
        census, self._census = self._census, None
        if census:
            census.add(change or update.difference(self.ledger.draft))
        self.ledger.record(entry, update)
        self._census = census
        if self.ledger.draft.lock_on_assign:
            engine.lock_given(journal)
        self._engine = engine

    def _perform(
        self, update: Update, progress: Progress, time: str | None
    ) -> tuple[Engine, Journal, Json]:
        """The caller puts the engine back once it agrees with the ledger again."""
        draft = self.ledger.draft
        update.check(draft)
        engine = self.engine(progress)
        update.vet(draft, engine)
        self._engine = None
        journal = engine.begin(progress)
        update.perform(draft, engine)
        changes = changes_of(journal.transfers, draft.shares.utilities)
        moves = list(moves_of(journal.transfers))
        entry = applied(self.ledger.head, update.as_given(), changes, moves, time)
        return engine, journal, entry
