"""Keeps a ledger and an engine in step, so that each update that goes in comes out as an entry.

`apply` takes an arriving good, like any update, through four stages:

1. The update checks that it fits the problem, and a refusal changes nothing.
2. It has the engine make the steps, such as AddOneGood, which the engine sums in an `UndoLog`.
3. The net effect of those steps is written as an entry, with its changes, moves and hash.
4. The ledger records the entry.

The caller then appends the entry to the log, and only that makes the update final.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, first_few, listing
from onegood._base.json import Json
from onegood._limits import UNLIMITED, Limits
from onegood._limits.problem_size import ProblemSize
from onegood._live.allocators import allocator_for, revised
from onegood._live.batches import BatchRun
from onegood._live.explanation import explanation_of
from onegood._live.size_guard import SizeGuard
from onegood._log.entries import Head, applied_entry, first_entry, follows, quality_field
from onegood._log.ledger import BrokenChain, Ledger, NewLocks
from onegood._model.allocation import Allocation
from onegood._model.draft import Draft
from onegood._model.moves import changes_of
from onegood._model.problem import Problem
from onegood._model.report import good_result_of
from onegood._solver.allocator import Allocator, Misfit
from onegood._solver.engine import Engine
from onegood._solver.state import Progress
from onegood._solver.undo_log import UndoLog
from onegood._updates import SingleUpdate, Update, parse_update
from onegood._updates.base import DirectUpdate, require_known
from onegood._updates.batch import Batch
from onegood._updates.optimize import optimizes
from onegood._updates.restore import Restoration, Restore

# Giving an agent back one of its goods costs about this many times the loading of an agent.
_COST_OF_UNDOING = 3
_MOST_WARNINGS = 20  # in one entry
_EFFECTS = ("changes", "moves", "stages", "quality")  # the fields that the solver decides

Past = Callable[[int], Ledger]  # gives a new ledger at an earlier version


class _Outcome(NamedTuple):
    """An update that has been worked out, and is yet to be recorded."""

    entry: Json
    engine: Allocator | None  # which is ahead of the ledger. A restore needs none, and leaves none
    undo_log: UndoLog
    count_size: Callable[[], None]  # adds the update to the problem's size


class LiveSolver:
    """An instance's ledger, the sum of its log, with an engine that works out its moves.

    The engine can always be built again from the ledger, without solving. So each method takes the
    engine out of `_engine` while it works, and puts it back only when the two agree again. Whatever
    is raised in between, no engine is left halfway through a step.
    """

    def __init__(self, ledger: Ledger, size: ProblemSize | None = None) -> None:
        self.ledger = ledger
        self._guard = SizeGuard(ledger.edited, size)
        self._engine: Allocator | None = None

    @classmethod
    def create(
        cls,
        problem: Problem,
        progress: Progress,
        limits: Limits = UNLIMITED,
        write: Callable[[Problem, Allocation, Json | None], Json] = first_entry,
        prepare: bool = False,
    ) -> tuple["LiveSolver", Json]:
        """Solves `problem`, and returns its solver and its log's first entry, from `write`.

        It can `prepare` for updates at once, which frees memory that the entry then uses.
        """
        size = limits.check_problem(problem)
        with collector_paused():
            engine = allocator_for(problem, progress)
            engine.solve(progress)
            allocation = engine.allocation()
            if prepare:
                engine.prepare_for_updates()
            entry = write(problem, allocation, engine.quality())
            # The entry's moves are in `allocation` already, so only the head has to advance.
            solver = cls(Ledger(problem, allocation, Head()), size)
            solver._put_back(engine, solver.ledger.advance(entry, None))
            return solver, entry

    def engine(self, progress: Progress) -> Allocator:
        """Returns the engine, ready for an update. If need be, it is built from the ledger."""
        if self._engine is None or self._engine.has_too_many_dead_nodes():
            self._engine, edited = None, self.ledger.edited
            with collector_paused():
                engine = allocator_for(edited.problem(), progress)
                engine.adopt(edited)
            self._engine = engine
        if not self._engine.is_prepared:
            engine, self._engine = self._engine, None
            with collector_paused():
                engine.prepare_for_updates()
            self._engine = engine
        return self._engine

    def forget_engine(self) -> None:
        """Drops all that goes beside the ledger, before an entry is recorded in that alone."""
        self._engine = None
        self._guard.take_over(None)

    def problem_size(self) -> ProblemSize:
        """Returns the problem's size. Ask after loading, or the next update must count it."""
        return self._guard.size()

    def resolved(self, update: Update, past: Past) -> Update:
        """Returns a restore with all that it needs of the past, and any other update as it is.

        This reads the log, which `apply` and `preview` never do, so it comes before either.
        """
        if not isinstance(update, Restore):
            return update
        if update.version > (latest := self.ledger.head.version):
            raise InvalidInput(f"version: must be from 1 to {latest}, not {update.version}")
        with collector_paused():
            then = self.ledger if update.version == latest else past(update.version)
            restoration = Restoration.between(update, self.ledger.edited, then.edited)
            return restoration.model_copy(update={"quality": then.quality})

    def apply(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """Applies the update whole, and returns its entry, which the caller appends to the log.

        A refusal changes nothing, nor does an error from `progress` or a user's function. A signal
        or a lack of memory can stop it inside stage 4, and the solver must then be thrown away.
        """
        outcome = self._work_out(update, progress, limits)
        self._record(outcome, update)
        return outcome.entry

    def preview(self, update: Update, progress: Progress, limits: Limits = UNLIMITED) -> Json:
        """Returns the entry that `apply` would make now, and leaves the instance as it is."""
        entry, engine, undo_log, _ = self._work_out(update, progress, limits)
        # After a wide change it is quicker to drop the engine, and build one when it is next
        # needed.
        if (
            engine
            and undo_log.can_be_undone
            and self._cost_of_undoing(engine, undo_log, entry) < self.ledger.size()
            and engine.undo(undo_log, self.ledger.edited)
        ):
            self._engine = engine
        return entry

    def good(self, name: str, progress: Progress) -> Json:
        """Returns the JSON form of a `GoodStatus`: who holds a good, and who waits for it."""
        edited = self.ledger.edited
        require_known("good", name, edited.goods)
        engine, self._engine = self.engine(progress), None
        waiting = engine.waiting(name)
        self._engine = engine
        try:
            changes = self.preview(parse_update({"type": "add_copies", "good": name}), progress)
        except InvalidInput:  # one more copy would make some agent's quotas cross
            changes = {"changes": []}
        return {
            **good_result_of(edited, name),
            "waiting": [
                {"agent": agent, "utility": edited.allocation.utilities.get(agent, 0)}
                for agent in waiting
            ],
            "next": next((change["agent"] for change in changes["changes"]), None),
            "version": self.ledger.head.version,
        }

    def explain(self, agent: str, progress: Progress) -> Json:
        """Returns the JSON form of the `Explanation` of why `agent` does not have one more good."""
        require_known("agent", agent, self.ledger.edited.agents)
        engine, self._engine = self.engine(progress), None
        explanation = explanation_of(self.ledger.edited, agent, engine)
        self._engine = engine
        return {**explanation, "version": self.ledger.head.version}

    def repeat(self, entry: Json, update: Update, progress: Progress) -> bool:
        """Records an entry that was made elsewhere, if its update makes the same moves here.

        Returns whether it did. An entry's moves depend only on the problem and the allocation
        before it, so two solvers of the same release always agree. The caller checks the hash.
        """
        outcome = self._work_out(update, progress, UNLIMITED)
        if agrees := all(outcome.entry.get(field) == entry.get(field) for field in _EFFECTS):
            self._record(outcome._replace(entry=entry), update)
        return agrees

    def follow(self, entries: Iterable[Json], progress: Progress) -> None:
        """Catches up with entries that another process made, or raises `BrokenChain`.

        It repeats each update, since only copying the moves would leave the prices out of date.
        """
        for entry in entries:
            if entry["status"] == "rejected":
                self.ledger.read([entry])
            elif "revision" in entry or optimizes(entry["update"]):
                # A restore needs no solving, and a search for timetables is too slow to repeat.
                self.forget_engine()
                self.ledger.read([entry])
            elif not follows(self.ledger.head, entry):
                raise BrokenChain(f"entry {entry['seq']} does not follow the last")
            else:
                try:
                    agrees = self.repeat(entry, parse_update(entry["update"]), progress)
                except InvalidInput as error:
                    raise BrokenChain(f"entry {entry['seq']} does not fit") from error
                if not agrees:
                    raise BrokenChain(f"entry {entry['seq']} came out differently")

    def _cost_of_undoing(self, engine: Allocator, undo_log: UndoLog, entry: Json) -> int:
        """Returns an estimate, in the units of `Ledger.size`."""
        # Only the plain engine can take back an agent's moves without drawing it again.
        redrawn = undo_log.changed_agents() if type(engine) is Engine else undo_log.touched_agents()
        bundles, members = self.ledger.allocation.bundles, self.ledger.allocation.members
        held = sum(len(members.get(agent) or bundles.get(agent, ())) for agent in redrawn)
        return _COST_OF_UNDOING * max(held, len(entry["moves"]))

    def _work_out(self, update: Update, progress: Progress, limits: Limits) -> _Outcome:
        """Checks the update, makes its steps in the engine, and writes their entry.

        The engine is then ahead of the ledger, so it is handed to the caller and no longer kept.
        """
        if isinstance(update, SingleUpdate):
            return self._work_out_single(update, progress, limits)
        with collector_paused():
            if isinstance(update, Batch):
                return self._work_out_batch(update, progress, limits)
            assert isinstance(update, Restoration), "a restore must be `resolved` first"
            more = {"revision": update.revision.as_given(), **quality_field(update.quality)}
            undo_log = UndoLog()
            undo_log.transfers = update.transfers
            entry = self._entry(update, undo_log, more)
            return _Outcome(entry, None, undo_log, partial(self._guard.take_over, None))

    def _work_out_single(
        self, update: SingleUpdate, progress: Progress, limits: Limits
    ) -> _Outcome:
        edited = self.ledger.edited
        differences = self._guard.check(update, limits)  # first, so that a refusal costs little
        update.check(edited)
        warnings = update.warnings(edited)
        engine = self.engine(progress)
        try:
            if (
                isinstance(update, DirectUpdate)
                and type(engine) is Engine
                and update.is_plain(edited)
            ):
                update.check_in_engine(edited, engine)
                self._engine = None
                undo_log = engine.begin(progress)
                update.perform(edited, engine)
            else:
                self._engine = None
                update.edit(draft := Draft(edited))
                engine, undo_log = revised(engine, edited.settings, draft, progress)
        except Misfit as error:
            raise error.placed_in(edited.agents) from None
        warnings += self._warn_of_useless_goods(engine, undo_log)
        more = {"warnings": warnings} if warnings else {}
        entry = self._entry(update, undo_log, more | quality_field(engine.quality()))
        return _Outcome(entry, engine, undo_log, partial(self._guard.count, update, differences))

    def _work_out_batch(self, batch: Batch, progress: Progress, limits: Limits) -> _Outcome:
        engine = self.engine(progress)  # first, since loading it writes beneath a draft
        run = BatchRun(batch, self.ledger.edited, self._guard, limits)
        self._engine = None
        engine, undo_log = run.perform(engine, progress)
        more: Json = {"stages": run.stages} if len(run.stages) > 1 else {}
        if warnings := run.warnings + self._warn_of_useless_goods(engine, undo_log):
            more["warnings"] = first_few(warnings, _MOST_WARNINGS)
        entry = self._entry(batch, undo_log, more | quality_field(engine.quality()))
        return _Outcome(entry, engine, undo_log, partial(self._guard.take_over, run.guard))

    def _warn_of_useless_goods(self, engine: Allocator, undo_log: UndoLog) -> list[str]:
        """Returns a warning if the update brought in goods that nobody can use."""
        known = self.ledger.edited.goods
        if useless := [g for g in undo_log.goods if g not in known and engine.is_of_no_use(g)]:
            return [
                f"no agent can use {listing(useless, conjunction='or')}. To add a good to an "
                'agent\'s wants, name the agent in "wanted_by", or send edit_agent'
            ]
        return []

    def _entry(self, update: Update, undo_log: UndoLog, more: Json) -> Json:
        changes = changes_of(undo_log.transfers, self.ledger.allocation.utilities)
        return applied_entry(self.ledger.head, update.as_given(), changes, undo_log.moves(), more)

    def _record(self, outcome: _Outcome, update: Update) -> None:
        self._engine = None
        outcome.count_size()
        locks = self.ledger.record(outcome.entry, update)
        if outcome.engine:
            self._put_back(outcome.engine, locks)

    def _put_back(self, engine: Allocator, locks: NewLocks) -> None:
        """Keeps the engine again, once it has the locks with which the ledger ended the entry."""
        for agent, copies in locks.items():
            engine.lock(agent, copies)
        self._engine = engine
