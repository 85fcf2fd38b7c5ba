"""The commands of `onegood instance`, but for those in `common`."""

import json
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from onegood import Problem
from onegood._internal import UPDATES, quote, warnings_of
from onegood.client import Client
from onegood_cli.commands.options import EnvyX, Output, ResultFormatOption
from onegood_cli.files import warn, write
from onegood_cli.inputs import ProblemFiles, takes_problem
from onegood_cli.output import progress_bar, write_result
from onegood_cli.remote.common import add_common_commands
from onegood_cli.remote.connection import connected, say, takes_client
from onegood_cli.remote.logs import write_log
from onegood_cli.remote.options import Key, Limit, NoWait, OnlyAgent, Patience, Url
from onegood_cli.remote.sending import UpdateSender
from onegood_cli.remote.statuses import show_one
from onegood_cli.remote.update_flags import UpdateFlags
from onegood_cli.words import LogFormat, ReportFormat, fairness_in_words, show

commands = typer.Typer(rich_markup_mode=None)

Name = Annotated[str, typer.Argument(help="The instance's name.")]
Version = Annotated[int | None, typer.Option(min=1, metavar="N", help="By default the latest.")]
IfVersion = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Refuse if anything else was accepted after entry N."),
]


@commands.command()
@takes_problem
def create(
    name: Name,
    files: ProblemFiles,
    no_wait: NoWait = False,
    format: ReportFormat = ReportFormat.TEXT,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Open an instance on a problem, and wait for its first solve."""
    problem = files.read()
    with connected(url, patience) as client:
        live = client.open(name, problem)
        with progress_bar("solving") as progress:
            status = live.status() if no_wait else live.wait(progress=progress)
    warn(list(warnings_of(problem)))
    show_one(status, format)


@commands.command()
def update(
    name: Name,
    type: Annotated[str, typer.Argument(help=f"{', '.join(UPDATES)}.")],
    good: Annotated[str | None, typer.Option(metavar="ID")] = None,
    copies: Annotated[int | None, typer.Option(metavar="N")] = None,
    tag: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Of a new good. Repeatable.")
    ] = None,
    wanted_by: Annotated[
        list[str] | None, typer.Option(metavar="AGENT", help="Of a new good. Repeatable.")
    ] = None,
    agent: Annotated[str | None, typer.Option(metavar="ID")] = None,
    member: Annotated[str | None, typer.Option(metavar="ID", help="Of a lock.")] = None,
    weight: Annotated[str | None, typer.Option(help="Such as 2, 0.1 or 1/3.")] = None,
    wants: Annotated[
        list[str] | None, typer.Option(metavar="GOOD", help="A plain valuation. Repeatable.")
    ] = None,
    valuation: Annotated[str | None, typer.Option(metavar="JSON", help="Any valuation.")] = None,
    rule: Annotated[str | None, typer.Option(help="Such as nash or harmonic:0.5.")] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show what it would do, and store nothing.")
    ] = False,
    if_version: IfVersion = None,
    no_wait: NoWait = False,
    key: Key = None,
    format: LogFormat = LogFormat.TEXT,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Send one update, given by flags, and write its entry."""
    flags = UpdateFlags(good, copies, tag, wanted_by, agent, member, weight, wants, valuation, rule)
    data = flags.update(type)
    with connected(url, patience) as client:
        sender = UpdateSender(client.instance(name), if_version, key, no_wait, format)
        (sender.preview if preview else sender.one)(data)


@commands.command()
def send(
    name: Name,
    file: Annotated[
        Path, typer.Argument(help="JSON Lines or a JSON list. By default standard input.")
    ] = Path("-"),
    if_version: IfVersion = None,
    no_wait: NoWait = False,
    key: Key = None,
    format: LogFormat = LogFormat.TEXT,
    url: Url = None,
    patience: Patience = None,
) -> None:
    """Send updates from a file or a pipe, and write their entries.

    Those from a pipe are sent as they come. Exits with 1 if any was rejected.
    """
    is_pipe = str(file) == "-" or file.is_fifo()
    with connected(url, patience, endless=is_pipe) as client:
        sender = UpdateSender(client.instance(name), if_version, key, no_wait, format)
        (sender.pipe if is_pipe else sender.file)(file)


@commands.command()
@takes_client(endless=True)
def watch(
    client: Client,
    name: Name,
    after: Annotated[
        int | None, typer.Option(min=0, metavar="SEQ", help="By default the last entry so far.")
    ] = None,
    agent: OnlyAgent = None,
    limit: Limit = None,
    format: LogFormat = LogFormat.TEXT,
) -> None:
    """Write entries as they are made, until Ctrl-C."""
    live = client.instance(name)
    if after is None:
        after = live.status().version
        say(f"watching {quote(name)} after entry {after}")
    write_log(islice(live.follow(after, agent=agent), limit), format)


@commands.command()
@takes_client()
def allocation(
    client: Client,
    name: Name,
    version: Version = None,
    format: ResultFormatOption = None,
    output: Output = None,
) -> None:
    """Write who holds what."""
    live = client.instance(name)
    result = live.result(version)
    warn(result.warnings)
    write_result(result, lambda: Problem(**live.problem(result.version)), format, output)


@commands.command()
@takes_client()
def problem(client: Client, name: Name, version: Version = None, output: Output = None) -> None:
    """Write the problem as it stands, in JSON."""
    write(output, json.dumps(client.instance(name).problem(version), indent=1) + "\n")


@commands.command()
@takes_client()
def fairness(
    client: Client,
    name: Name,
    version: Version = None,
    x: EnvyX = None,
    format: ReportFormat = ReportFormat.TEXT,
) -> None:
    """Report on shares, contested goods and envy."""
    show(client.instance(name).fairness(x, version=version), format, fairness_in_words)


add_common_commands(commands, "instance")
