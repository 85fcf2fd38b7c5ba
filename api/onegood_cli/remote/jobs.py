"""`onegood job`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from onegood import InvalidInput, Problem
from onegood.client import Job
from onegood_cli.commands.local import Output, ResultFormat
from onegood_cli.files import refuse_overwriting, warn, write
from onegood_cli.inputs import Given, takes_problem
from onegood_cli.output import Format, progress_bar, write_result
from onegood_cli.remote.common import add_common
from onegood_cli.remote.connection import connected, say
from onegood_cli.remote.logs import write_log
from onegood_cli.remote.options import (
    After,
    Key,
    NoWait,
    OnlyAgent,
    Patience,
    Url,
    X,
)
from onegood_cli.remote.tabulating import show_one
from onegood_cli.words import LogFormat, Wording, fairness_in_words, show

commands = typer.Typer(rich_markup_mode=None)

Id = Annotated[str, typer.Argument(help="The job's id.")]


@commands.command()
@takes_problem
def submit(
    given: Given,
    trace: Annotated[
        bool, typer.Option("--trace", help="Add the goods one by one, an entry each.")
    ] = False,
    no_wait: NoWait = False,
    key: Key = None,
    format: ResultFormat = None,
    output: Output = None,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Submit a problem, wait, and write its result.

    With --no-wait, print the job's id instead, or its status with --format json.
    """
    if no_wait and (output or format not in (None, Format.JSON)):
        raise InvalidInput("--no-wait gives no result to write; ask `onegood job result` later")
    refuse_overwriting(output, **given.inputs())
    problem = given.read()
    with connected(url, patience) as client:
        job = client.submit(problem, trace=trace, idempotency_key=key)
        if no_wait and format is Format.JSON:
            show_one(job.status(), Wording.JSON)
        elif no_wait:
            write(None, f"{job.id}\n")
        else:
            say(f"job {job.id}")
            _write_result(job, lambda: problem, format, output)


@commands.command()
def result(
    id: Id,
    format: ResultFormat = None,
    output: Output = None,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Wait for a job, and write its result."""
    with connected(url, patience) as client:
        job = client.job(id)
        _write_result(job, lambda: Problem(**next(job.entries()).update["problem"]), format, output)


@commands.command()
def watch(
    id: Id,
    after: After = 0,
    agent: OnlyAgent = None,
    format: LogFormat = LogFormat.TEXT,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Write a job's entries as they are made, until it ends."""
    with connected(url, patience, lasting=True) as client:
        job = client.job(id)
        write_log(job.follow(after, agent=agent), format)
        job.wait()


@commands.command()
def fairness(
    id: Id,
    x: X = None,
    format: Wording = Wording.TEXT,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Report on shares, contested goods and envy."""
    with connected(url, patience) as client:
        show(client.job(id).fairness(x), format, fairness_in_words)


@commands.command()
def cancel(
    id: Id, format: Wording = Wording.TEXT, url: Url = None, patience: Patience = None
) -> None:
    """Stop a job, even mid-solve."""
    with connected(url, patience) as client:
        show_one(client.job(id).cancel(), format)


add_common(commands, "job")


def _write_result(
    job: Job, problem: Callable[[], Problem], format: Format | None, output: Path | None
) -> None:
    with progress_bar("solving") as progress:
        result = job.result(progress=progress)
    warn(result.warnings)
    write_result(result, problem, format, output)
