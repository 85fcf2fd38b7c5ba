"""Commands that move an instance between stores."""

from pathlib import Path
from typing import Annotated

import typer

from onegood_cli.commands.options import Output
from onegood_cli.commands.running import DataDir, RedisUrl

commands = typer.Typer()


@commands.command("export")
def export_(
    name: Annotated[str, typer.Argument(help="An instance.")],
    output: Output = None,
    data_dir: DataDir = None,
    redis_url: RedisUrl = None,
) -> None:
    """Write an instance out of a store, with its whole log."""
    from onegood_cli import services, transfer

    transfer.export_instance(
        services.configure(data_dir=data_dir, redis_url=redis_url), name, output
    )


@commands.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="What export wrote, or - for standard input.")],
    name: Annotated[str | None, typer.Option(help="By default the name that it had.")] = None,
    data_dir: DataDir = None,
    redis_url: RedisUrl = None,
) -> None:
    """Check an exported instance, and put it into a store."""
    from onegood_cli import services, transfer

    transfer.import_instance(services.configure(data_dir=data_dir, redis_url=redis_url), file, name)
