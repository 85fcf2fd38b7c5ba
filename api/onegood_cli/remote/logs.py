"""Writes entries that come from the service."""

from collections.abc import Iterable
from pathlib import Path

from onegood import Entry
from onegood_cli.files import write
from onegood_cli.output import format_by_ending
from onegood_cli.words import LogFormat, log_pieces


def write_log(
    entries: Iterable[Entry], format: LogFormat | None, output: Path | None = None
) -> None:
    """Writes each entry to standard output as it comes, or all of them at the end to a file."""
    pieces = log_pieces(entries, format or format_by_ending(output, LogFormat.TEXT))
    for piece in ["".join(pieces)] if output else pieces:
        write(output, piece)
