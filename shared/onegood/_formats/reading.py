"""Reads a user's files as a problem, with notes on how they were understood.

The command line and the service both read through here, so a file means the same to each.
"""

from collections.abc import Mapping
from typing import NamedTuple

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, listing, quote, within
from onegood._base.json import Json
from onegood._formats.defaults import chosen_rule
from onegood._formats.files import read_file
from onegood._formats.files.base import Context, Sheet, Source, check_size_as_json
from onegood._formats.options import TABLES, ReadOptions
from onegood._limits import UNLIMITED, Limits
from onegood._model.problem import Problem

__all__ = ["PARTS", "ReadOptions", "Reading", "Source", "read", "read_apportionment"]

PARTS = ("file", *TABLES)


class Reading(NamedTuple):
    """A problem, and the notes that tell its user what was found, skipped and assumed."""

    problem: Problem
    notes: list[str]


def read(
    sources: Mapping[str, Source], options: ReadOptions, limits: Limits = UNLIMITED
) -> Reading:
    """Returns the problem that some files describe.

    Args:
        sources: The files, by the names in `PARTS`. "file" is a whole problem, a workbook or a
            table of wants. "goods", "agents" and "wants" are one table each. There must be either
            "file" or "wants".
        options: The flags that say how to read them.
        limits: The largest problem to accept.

    Raises:
        InvalidInput: If a file is wrong, is too large, or could mean two things.

    Example:
        >>> wants = Source("wants.csv", b"student,course\\nana,logic\\nben,logic\\nben,art\\n")
        >>> problem, notes = read({"wants": wants}, ReadOptions(copies="2"))
        >>> [(good.id, good.copies) for good in problem.goods]
        [('logic', 2), ('art', 2)]
        >>> notes
        ['wants.csv: 3 wants as pairs; agents from A "student"; goods from B "course"']
    """
    _check_parts(sources)
    context, rule = Context(options, limits), chosen_rule(options.rule, limits)
    main = "file" if "file" in sources else "wants"
    with collector_paused():
        content = read_file(sources[main], context)
        others = {part: source for part, source in sources.items() if part != main}
        if isinstance(content, list):
            # Imported only now, so that a command that reads JSON does not wait for it.
            from onegood._formats.tables.problem import problem_in

            books = {part: _sheets(source, context) for part, source in others.items()}
            content = problem_in({main: content, **books}, context)
            with within(sources[main].place):
                check_size_as_json(content, limits)
        elif others:
            raise InvalidInput(
                f"--{next(iter(others))}: {sources[main].place} is a whole problem already"
            )
    return _parse_problem(content | rule, sources[main], context)


def read_apportionment(source: Source, seats: int, options: ReadOptions) -> Reading:
    """Returns the problem of sharing identical seats among the rows of a table.

    Each row gives the name and the weight of one agent, such as a state and its population.
    """
    from onegood._formats.tables.problem import apportionment_in

    context, rule = Context(options, UNLIMITED), chosen_rule(options.rule, UNLIMITED)
    content = apportionment_in(_sheets(source, context), seats, context)
    return _parse_problem(content | rule, source, context)


def _check_parts(sources: Mapping[str, Source]) -> None:
    for part in sources.keys() - set(PARTS):
        raise InvalidInput(f"{quote(part)}: a file must be {listing(PARTS, 4, 'or')}")
    if "file" in sources and "wants" in sources:
        raise InvalidInput("give a FILE or --wants, and not both")
    if "file" not in sources and "wants" not in sources:
        raise InvalidInput("give a FILE, or a table of who wants what as --wants")


def _sheets(source: Source, context: Context) -> list[Sheet]:
    """Returns the sheets of a file that must hold a table, and not a whole problem."""
    # With no flags that a whole problem would refuse, so that the fault named is the real one.
    options = ReadOptions(encoding=context.options.encoding, delimiter=context.options.delimiter)
    content = read_file(source, Context(options, context.limits, context.notes))
    if not isinstance(content, list):
        raise InvalidInput(f"{source.place}: expected a table, but this is a whole problem")
    return content


def _parse_problem(data: Json, source: Source, context: Context) -> Reading:
    """Checks `data` as a problem within the limits. An error names `source` as its place."""
    with within(source.place):
        return Reading(context.limits.parse_problem(data), context.notes)
