"""The commands. Each imports what it needs when it runs, so that `onegood solve` starts quickly."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import onegood
from onegood_cli.output import Format
from onegood_cli.words import LogFormat, Wording
from onegood_store.errors import CannotStart

app = typer.Typer(
    help="Shares out indivisible goods fairly among agents with weights, as the goods arrive.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Host = Annotated[
    str | None,
    typer.Option(help="Default 127.0.0.1. Any but loopback needs ONEGOOD_API_KEYS."),
]
Port = Annotated[int | None, typer.Option(help="Default 8000; 0 picks a free one.")]
RedisUrl = Annotated[
    str | None, typer.Option(metavar="URL", help="redis://, rediss:// or unix://.")
]
ProblemFile = Annotated[Path, typer.Argument(help="A problem in JSON, or - for standard input.")]
Rule = Annotated[
    str | None,
    typer.Option(help="In place of the file's: nash, harmonic:0.5, power:-1, gains:10,6,3, ..."),
]
ProblemOrLog = Annotated[Path, typer.Argument(help="A problem, or a whole audit log.")]
Version = Annotated[int | None, typer.Option(help="Of a log. By default its last.")]
ResultFormat = Annotated[
    Format | None, typer.Option(help="By default the ending of -o, or else table.")
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
]


def main() -> None:
    try:
        app(prog_name="onegood")
    except (onegood.InvalidInput, CannotStart) as error:
        typer.echo(f"onegood: {error}", err=True)
        sys.exit(2)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"onegood {onegood.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    file: ProblemFile,
    rule: Rule = None,
    format: ResultFormat = None,
    output: Output = None,
) -> None:
    """Solve a problem here, with no service."""
    from onegood_cli.solving import solve_file

    solve_file(file, rule, format, output)


@app.command()
def apply(
    file: ProblemFile,
    updates: Annotated[Path, typer.Argument(help="Updates, as JSON Lines or a JSON list.")],
    format: Annotated[
        LogFormat | None, typer.Option(help="By default the ending of -o, or else text.")
    ] = None,
    output: Output = None,
) -> None:
    """Solve a problem here, apply updates, and write the audit log."""
    from onegood_cli.solving import apply_file

    apply_file(file, updates, format, output)


@app.command()
def replay(
    file: Annotated[Path, typer.Argument(help="A whole audit log.")],
    version: Version = None,
    problem: Annotated[
        bool, typer.Option("--problem", help="Write the problem, in JSON, not the allocation.")
    ] = False,
    format: ResultFormat = None,
    output: Output = None,
) -> None:
    """Show the allocation that an audit log leads to."""
    from onegood_cli.solving import replay_file

    replay_file(file, version, problem, format, output)


@app.command()
def verify(
    file: ProblemOrLog,
    result: Annotated[Path | None, typer.Argument(help="In JSON. Optional with a log.")] = None,
    rule: Rule = None,
    format: Wording = Wording.TEXT,
) -> None:
    """Check anyone's allocation, or an audit log. Exits with 1 if it is wrong."""
    from onegood_cli.checking import verify_files

    raise typer.Exit(0 if verify_files(file, result, rule, format) else 1)


@app.command()
def explain(
    file: ProblemOrLog,
    agent: Annotated[str, typer.Argument(help="An agent's id.")],
    rule: Rule = None,
    version: Version = None,
    format: Wording = Wording.TEXT,
) -> None:
    """Say why an agent does not get one more good."""
    from onegood_cli.checking import explain_file

    explain_file(file, agent, rule, version, format)


@app.command()
def fairness(
    file: ProblemOrLog,
    result: Annotated[Path | None, typer.Argument(help="In JSON. By default, the rule's.")] = None,
    rule: Rule = None,
    version: Version = None,
    x: Annotated[
        str | None, typer.Option("--x", help="Of the envy test. Default: the rule's, or 0.5.")
    ] = None,
    format: Wording = Wording.TEXT,
) -> None:
    """Report on shares, contested goods and envy."""
    from onegood_cli.checking import report_on_files

    report_on_files(file, result, rule, version, x, format)


@app.command()
def serve(
    host: Host = None,
    port: Port = None,
    data_dir: Annotated[
        Path | None,
        typer.Option(help="The embedded store's folder. Default ~/.local/share/onegood."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="Processes for updates, and as many for jobs. Default 2.")
    ] = None,
    redis_url: RedisUrl = None,
) -> None:
    """Run the API, the workers and a store, until Ctrl-C.

    Without --redis-url, the store is an embedded Valkey. Each option is also a variable, such as
    ONEGOOD_DATA_DIR.
    """
    from onegood_cli import services

    services.serve(
        services.configure(
            host=host, port=port, data_dir=data_dir, workers=workers, redis_url=redis_url
        )
    )


@app.command()
def api(host: Host = None, port: Port = None, redis_url: RedisUrl = None) -> None:
    """Run only the API, on your Redis."""
    from onegood_cli import services

    services.serve_api(services.configure(host=host, port=port, redis_url=redis_url))


@app.command()
def worker(
    concurrency: Annotated[
        int | None, typer.Option(help="Processes for each queue. Default 2.")
    ] = None,
    queue: Annotated[
        str | None, typer.Option(help="live (updates), solve (jobs), or both, the default.")
    ] = None,
    redis_url: RedisUrl = None,
) -> None:
    """Run only workers, on your Redis."""
    from onegood_cli import services

    settings = services.configure(concurrency=concurrency, queue=queue, redis_url=redis_url)
    raise typer.Exit(services.serve_workers(settings))


@app.command()
def demo(
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave the service running, until Ctrl-C.")
    ] = False,
) -> None:
    """Run the whole service on a small example."""
    from onegood_cli.demo import run_demo

    run_demo(keep)
