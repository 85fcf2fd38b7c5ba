"""`Instance`, the library's live allocation. It is a `LiveSolver` with its log kept in memory."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Integral
from operator import attrgetter
from typing import Any, Self

from pydantic_core import to_json

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput
from onegood._base.json import dumps
from onegood._base.lean import share_written_fields
from onegood._base.messages import describe
from onegood._base.models import Model, as_id
from onegood._live.once import under_rule
from onegood._live.replay import FaultyLog, judge, replay
from onegood._live.solver import LiveSolver
from onegood._log.changes import changes_since
from onegood._log.entries import names_a_function
from onegood._log.first_text import first_entry_as_text
from onegood._log.ledger import Ledger
from onegood._model.answers import BundleChanges, Explanation, GoodStatus
from onegood._model.problem import Problem
from onegood._model.results import Entry, Result
from onegood._solver.state import ignore_progress
from onegood._updates import Update, parse_update, update_of
from onegood._updates.diff import diff

# Pickles are stored data, which every later release must open. Raise this if their fields change.
_PICKLE_FORMAT = 1
_OWN_ATTRIBUTES = ("_solver", "_log", "_first", "_updates")


class Instance:
    """An allocation that stays optimal under updates, with the log of how it got there.

    After every update its utilities are those of `solve(instance.problem())`, but no update solves
    again. An arriving copy is handed out by AddOneGood, the paper's Algorithm 2.

    To go on in another process, pickle it, or save its entries for `resume`. It is not safe to use
    from two threads at once.

    Args:
        problem: The rule, the goods and the agents to start from, as a `Problem` or as plain data.
        rule: A rule to use in place of the problem's, in any form that a `Problem` takes.

    Raises:
        InvalidInput: `solve` would refuse the problem.

    Example:
        Ana takes one course, and Ben wants only logic. When robotics arrives, Ana takes it and
        passes logic on. The examples of the methods go on from this one.

        >>> import onegood
        >>> either = {"kind": "approval", "wants": ["logic", "robotics"], "limit": 1}
        >>> live = onegood.Instance({
        ...     "goods": [{"id": "logic"}],
        ...     "agents": [
        ...         {"id": "ana", "valuation": either},
        ...         {"id": "ben", "valuation": {"kind": "approval", "wants": ["logic"]}},
        ...     ],
        ... })
        >>> for move in live.apply({"type": "add_good", "good": {"id": "robotics"}}).moves:
        ...     print(move.good, "from", move.from_, "to", move.to)
        robotics from None to ana
        logic from ana to ben
    """

    __module__ = "onegood"  # pickles hold this name, so they outlive any move of this file

    _solver: LiveSolver | None  # `None` whenever it might not agree with the log
    _log: list[str]  # each entry as JSON text, which takes far less memory than its objects
    # The first problem, and the later updates by `seq`, as they were validated. JSON cannot hold a
    # Python function, so only these have it. Where one is missing, its entry is read instead.
    _first: Problem | None
    _updates: dict[int, Update]

    def __init__(self, problem: Problem | Mapping[str, Any], *, rule: Any = None) -> None:
        with collector_paused():
            self._first = under_rule(_as_data(problem), rule)
            goods, agents = self._first.goods, self._first.agents
            share_written_fields(chain(goods, agents, map(attrgetter("valuation"), agents)))
            self._solver, entry = LiveSolver.create(
                self._first, ignore_progress, write=first_entry_as_text, prepare=True
            )
            self._log, self._updates = [entry["text"]], {}

    @classmethod
    def resume(cls, entries: Iterable[Entry | Mapping[str, Any]]) -> Self:
        """Returns the instance that a log describes, ready for more updates.

        It has the same bundles and past versions as the instance that wrote the log, and makes the
        same moves as that one would. Its next entry continues the chain of hashes. Each entry is
        checked as `verify_log` checks it, which takes a little longer than making it did.

        Args:
            entries: All the entries from the first on, each as an `Entry` or as its JSON data. They
                may come from `entries()` or from the service.

        Raises:
            InvalidInput: An entry is malformed, missing or altered, or leads to an allocation that
                is not optimal. Or the log names a Python function, which only a pickle can keep.

        Example:
            >>> saved = [entry.model_dump(mode="json") for entry in live.entries()]
            >>> again = onegood.Instance.resume(saved)
            >>> again.result() == live.result()
            True
            >>> again.apply({"type": "add_copies", "good": "logic"}).seq
            3
            >>> onegood.verify_log(again.entries()).ok
            True
        """
        self = cls.__new__(cls)
        self._log = []
        if_function = "the instance cannot be resumed from its log. Pickle the instance instead."
        with collector_paused():
            for solver, entry in replay(entries, if_function):
                self._solver = solver
                self._log.append(dumps(entry))
            self._first, self._updates = None, {}
            self._current_solver().engine(ignore_progress)
        return self

    @property
    def version(self) -> int:
        """The `seq` of the last entry. It starts at 1, and each update adds 1.

        Example:
            >>> live.version
            2
        """
        return len(self._log)

    def apply(self, update: Mapping[str, Any]) -> Entry:
        """Applies an update whole, and returns its entry, which lists every copy that moved.

        If Ctrl-C interrupts it, the update is made whole or not at all, and `version` tells which.

        Args:
            update: Plain data with a `type`, such as `add_good`, `add_copies` or `remove_agent`.

        Raises:
            InvalidInput: The update is malformed, or does not fit the problem as it stands. The
                instance is then unchanged, and its log has no new entry.

        Example:
            >>> live.apply({"type": "remove_good", "good": "robotics"}).changes
            [Change(agent='ben', before=1, after=0)]
        """
        parsed = self._parsed(_as_data(update, depth=6))
        # Ctrl-C can come at any line, so the solver is put back only when it agrees with the log.
        solver, self._solver = self._current_solver(), None
        try:
            entry = solver.apply(parsed, ignore_progress)
        except InvalidInput:
            self._solver = solver
            raise
        self._updates[entry["seq"]] = parsed  # first, so that no entry is ever without it
        self._log.append(to_json(entry).decode())  # in half the time of `dumps`
        self._solver = solver
        return Entry.model_validate(entry)

    def preview(self, update: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> Entry:
        """Returns the entry that `apply` would return now, and changes nothing.

        Args:
            update: The same as for `apply`. A list of updates is previewed as one batch.

        Raises:
            InvalidInput: `apply` would refuse the update.

        Example:
            >>> live.preview({"type": "remove_good", "good": "logic"}).changes
            [Change(agent='ben', before=1, after=0)]
            >>> live.version
            2
        """
        if isinstance(update, list | tuple):
            update = {"type": "batch", "updates": update}
        entry = self._current_solver().preview(self._parsed(update), ignore_progress)
        return Entry.model_validate(entry)

    def explain(self, agent: str) -> Explanation:
        """Says why an agent does not have one more good, as data and in a sentence.

        Args:
            agent: The agent's id.

        Raises:
            InvalidInput: There is no such agent.

        Example:
            >>> live.explain("ben").sentence
            '"ben" has 1 good, and could use nothing else that there is.'
        """
        explanation = self._current_solver().explain(_id("agent", agent), ignore_progress)
        return Explanation.model_validate(explanation)

    def good(self, id: str) -> GoodStatus:
        """Returns who holds a good, who waits for it, and whom one more copy would serve.

        Args:
            id: The good's id.

        Raises:
            InvalidInput: There is no such good.

        Example:
            >>> live.good("logic").holders
            [Holding(agent='ben', copies=1, locked=0)]
        """
        status = self._current_solver().good(_id("good", id), ignore_progress)
        return GoodStatus.model_validate(status)

    def changes(self, since: int) -> BundleChanges:
        """Returns what each agent has gained and lost since a version, for those who must be told.

        Args:
            since: The version to compare with. Since 0, every copy that is held was gained.

        Raises:
            InvalidInput: There is no such version.

        Example:
            >>> live.changes(since=1).agents[0]
            BundleChange(id='ana', gained={'robotics': 1}, lost={'logic': 1})
        """
        if not (isinstance(since, Integral) and 0 <= since <= self.version):
            raise InvalidInput(f"since: must be from 0 to {self.version}, not {since!r}")
        entries, ledger = map(json.loads, self._log[since:]), self._current_solver().ledger
        return BundleChanges.model_validate(changes_since(entries, ledger))

    def diff(self, problem: Problem | Mapping[str, Any]) -> dict[str, Any]:
        """Returns the smallest batch that turns the instance's problem into another.

        Pass it to `preview` or `apply`. Unlike a fresh solve, it moves only the copies that must
        move. The locks stay, and so does the order of the agents and goods that are there already.

        New agents, goods and members go last. The order of wants is ignored.

        Args:
            problem: The problem as it should be, as a `Problem` or as plain data.

        Raises:
            InvalidInput: The problem is malformed.

        Example:
            >>> revised = live.problem().model_dump()
            >>> revised["goods"][0]["copies"] = 30
            >>> live.diff(revised)
            {'type': 'batch', 'updates': [{'type': 'edit_good', 'good': 'logic', 'copies': 30}]}
        """
        with collector_paused():
            found = diff(self._current_solver().ledger.edited, Problem.model_validate(problem))
        return dict(found["update"])

    def result(self, version: int | None = None) -> Result:
        """Returns the allocation.

        Args:
            version: A past version, which is added up from the first entry. By default, the latest.

        Raises:
            InvalidInput: There is no such version.

        Example:
            >>> [agent.bundle for agent in live.result().agents]
            [{'robotics': 1}, {'logic': 1}]
            >>> [agent.bundle for agent in live.result(version=1).agents]
            [{'logic': 1}, {}]
        """
        with collector_paused():
            return Result.model_validate(self._ledger_at(version).result())

    def problem(self, version: int | None = None) -> Problem:
        """Returns the first problem with every update written into it.

        Args:
            version: The version at which to stop. By default, the latest.

        Raises:
            InvalidInput: There is no such version.

        Example:
            >>> [good.id for good in live.problem().goods]
            ['logic', 'robotics']
        """
        return Problem.model_validate(_as_data(self._ledger_at(version).edited.problem()))

    def entries(self, after: int = 0) -> list[Entry]:
        """Returns the entries of the audit log, in order.

        Args:
            after: Only the entries whose `seq` is above this are returned.

        Example:
            >>> [(entry.seq, entry.update["type"]) for entry in live.entries()]
            [(1, 'create'), (2, 'add_good')]
        """
        return [Entry.model_validate_json(entry) for entry in self._log[max(after, 0) :]]

    def __getstate__(self) -> dict[str, Any]:
        """Returns the log and the Python functions that it names, with no private class in them."""
        inputs = {1: self._first, **self._updates}
        with_functions = {
            seq: _as_data(inputs.get(seq))
            for seq, entry in enumerate(self._log, 1)
            if '"function"' in entry and names_a_function(json.loads(entry))  # few need parsing
        }
        return {
            "format": _PICKLE_FORMAT,
            "entries": list(self._log),
            "with_functions": with_functions,
            "attributes": {k: v for k, v in vars(self).items() if k not in _OWN_ATTRIBUTES},
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Adds up the log without solving. A pickle is trusted, so only its hashes are checked."""
        if state["format"] > _PICKLE_FORMAT:
            raise InvalidInput("this instance was pickled by a later onegood. Upgrade to load it.")
        vars(self).update(state["attributes"])
        self._log, given = list(state["entries"]), state["with_functions"]
        with collector_paused():
            self._first = Problem.model_validate(given[1]) if 1 in given else None
            self._updates = {
                seq: update_of({"update": data, "revision": data.get("revision")})
                for seq, data in given.items()
                if seq > 1
            }
            self._solver = None
            if given:
                self._check_functions()
            self._current_solver().engine(ignore_progress)

    def _check_functions(self) -> None:
        # A pickle holds a function by its name, and the code under that name may have changed.
        try:
            judge(self._current_solver().ledger, self.version)
        except FaultyLog as fault:
            raise InvalidInput(
                f"a Python function of this instance has changed since it was pickled: {fault}"
            ) from None

    def _current_solver(self) -> LiveSolver:
        """Returns the solver. After a pickle or an interrupted update, it is made from the log."""
        if self._solver is None:
            self._solver = LiveSolver(self._add_up(self.version))
        return self._solver

    def _parsed(self, update: Any) -> Update:
        return self._current_solver().resolved(parse_update(update), self._add_up)

    def _ledger_at(self, version: int | None) -> Ledger:
        if version is None or version == self.version:
            return self._current_solver().ledger
        if not (isinstance(version, Integral) and 1 <= version < self.version):
            raise InvalidInput(f"version: must be from 1 to {self.version}, not {version!r}")
        return self._add_up(version)

    def _add_up(self, version: int) -> Ledger:
        """Returns a new ledger that has recorded the entries up to `version`."""
        entries = map(json.loads, self._log[:version])
        ledger = Ledger.opened_by(next(entries), self._first)
        for seq, entry in enumerate(entries, 2):
            if update := self._updates.get(seq):
                ledger.record(entry, update)
            else:
                ledger.read([entry])
        return ledger


def _id(what: str, name: object) -> str:
    if not isinstance(name := as_id(name), str):
        raise InvalidInput(f"{what}: must be an id, as text, not {describe(name)}")
    return name


def _as_data(value: Any, depth: int = 4) -> Any:
    """Returns `value` with the models in it taken apart into plain data.

    Validation would keep a model as it is, and the caller could then edit the dicts inside it.
    """
    if isinstance(value, Model):
        return value.model_dump(exclude_unset=True)
    if depth > 1 and type(value) is dict:
        return {key: _as_data(part, depth - 1) for key, part in value.items()}
    if depth > 1 and type(value) in (list, tuple):
        is_ids = set(map(type, value)) == {str}
        return list(value) if is_ids else [_as_data(part, depth - 1) for part in value]
    return value
