"""The commands that `onegood job` and `onegood instance` have alike."""

from itertools import islice
from typing import Annotated, Literal

import typer

from onegood.client import Client, Instance, InstanceStatus, Job, JobStatus
from onegood_cli.commands.local import Output
from onegood_cli.remote.connection import connected
from onegood_cli.remote.logs import write_log
from onegood_cli.remote.options import After, Limit, OnlyAgent, Patience, Url
from onegood_cli.remote.tabulating import show_all, show_one
from onegood_cli.words import LogFormat, Wording, explanation_in_words, show


def add_common(commands: typer.Typer, kind: Literal["job", "instance"]) -> None:
    is_job = kind == "job"
    known_by = "id" if is_job else "name"
    argument = typer.Argument(metavar=known_by, help=f"The {kind}'s {known_by}.")

    def find(client: Client, name: str) -> Job | Instance:
        return client.job(name) if is_job else client.instance(name)

    @commands.command(help=f"Write the entries that the {kind} has made so far.")
    def log(
        name: Annotated[str, argument],
        after: After = 0,
        agent: OnlyAgent = None,
        limit: Limit = None,
        format: Annotated[
            LogFormat | None, typer.Option(help="By default the ending of -o, or else text.")
        ] = None,
        output: Output = None,
        url: Url = None,
        patience: Patience = None,
    ) -> None:
        with connected(url, patience) as client:
            write_log(islice(find(client, name).entries(after, agent=agent), limit), format, output)

    @commands.command(help="Say why an agent does not get one more good.")
    def explain(
        name: Annotated[str, argument],
        agent: Annotated[str, typer.Argument(help="An agent's id.")],
        format: Wording = Wording.TEXT,
        url: Url = None,
        patience: Patience = None,
    ) -> None:
        with connected(url, patience) as client:
            show(find(client, name).explain(agent), format, explanation_in_words)

    @commands.command(help=f"Show how the {kind} stands.")
    def status(
        name: Annotated[str, argument],
        format: Wording = Wording.TEXT,
        url: Url = None,
        patience: Patience = None,
    ) -> None:
        with connected(url, patience) as client:
            show_one(find(client, name).status(), format)

    @commands.command("list", help=f"List the {kind}s, newest first.")
    def list_all(
        limit: Limit = None,
        format: Wording = Wording.TEXT,
        url: Url = None,
        patience: Patience = None,
    ) -> None:
        with connected(url, patience) as client:
            found = client.jobs() if is_job else client.instances()
            show_all(JobStatus if is_job else InstanceStatus, islice(found, limit), format)

    @commands.command(help=f"Remove the {kind}, with its log, for good.")
    def delete(name: Annotated[str, argument], url: Url = None, patience: Patience = None) -> None:
        with connected(url, patience) as client:
            find(client, name).delete()
