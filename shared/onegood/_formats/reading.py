"""The one reader: from a user's files to a problem, and notes on how they were understood."""

from collections.abc import Mapping
from typing import NamedTuple

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, listing, quote, within
from onegood._base.json import Json
from onegood._formats.files import opened
from onegood._formats.files.base import Context, Sheet, Source, check_spelled_out
from onegood._formats.options import TABLES, ReadOptions
from onegood._formats.terms import chosen_rule
from onegood._limits import UNLIMITED, Limits
from onegood._model.problem import Problem

__all__ = ["PARTS", "ReadOptions", "Reading", "Source", "read", "read_apportionment"]

PARTS = ("file", *TABLES)


class Reading(NamedTuple):
    problem: Problem
    notes: list[str]


def read(
    sources: Mapping[str, Source], options: ReadOptions, limits: Limits = UNLIMITED
) -> Reading:
    """`sources` are by the names in `PARTS`.

    "file" is a whole problem, a workbook or a table of wants. What is ambiguous raises
    `InvalidInput`, and all that was assumed is in the notes.
    """
    _check_parts(sources)
    context, rule = Context(options, limits), chosen_rule(options.rule, limits)
    main = "file" if "file" in sources else "wants"
    with collector_paused():
        content = opened(sources[main], context)
        others = {part: source for part, source in sources.items() if part != main}
        if isinstance(content, list):
            from onegood._formats.tables.problem import problem_in

            books = {part: _sheets(source, context) for part, source in others.items()}
            content = problem_in({main: content, **books}, context)
            with within(sources[main].place):
                check_spelled_out(content, limits)
        elif others:
            raise InvalidInput(
                f"--{next(iter(others))}: {sources[main].place} is a whole problem already"
            )
    return _finished(content | rule, sources[main], context)


def read_apportionment(source: Source, seats: int, options: ReadOptions) -> Reading:
    """Identical seats among the rows of one table of names and weights."""
    from onegood._formats.tables.problem import apportionment_in

    context, rule = Context(options, UNLIMITED), chosen_rule(options.rule, UNLIMITED)
    content = apportionment_in(_sheets(source, context), seats, context)
    return _finished(content | rule, source, context)


def _check_parts(sources: Mapping[str, Source]) -> None:
    for part in sources.keys() - set(PARTS):
        raise InvalidInput(f"{quote(part)}: a file must be {listing(PARTS, 4, 'or')}")
    if "file" in sources and "wants" in sources:
        raise InvalidInput("give a FILE or --wants, and not both")
    if "file" not in sources and "wants" not in sources:
        raise InvalidInput("give a FILE, or a table of who wants what as --wants")


def _sheets(source: Source, context: Context) -> list[Sheet]:
    # With no flags that a whole problem would refuse, so that the fault named is the real one.
    options = ReadOptions(encoding=context.options.encoding, delimiter=context.options.delimiter)
    content = opened(source, Context(options, context.limits, context.notes))
    if not isinstance(content, list):
        raise InvalidInput(f"{source.place}: expected a table, but this is a whole problem")
    return content


def _finished(data: Json, source: Source, context: Context) -> Reading:
    with within(source.place):
        return Reading(context.limits.parse_problem(data), context.notes)
