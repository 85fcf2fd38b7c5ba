"""Writing entries that come from the service."""

from collections.abc import Iterable
from pathlib import Path

from onegood import Entry
from onegood_cli.files import write
from onegood_cli.output import by_ending
from onegood_cli.words import LogFormat, log_pieces


def write_log(
    entries: Iterable[Entry], format: LogFormat | None, output: Path | None = None
) -> None:
    """Standard output gets each as it comes. A file is written only once they are all here."""
    pieces = log_pieces(entries, format or by_ending(output, LogFormat.TEXT))
    for piece in ["".join(pieces)] if output else pieces:
        write(output, piece)
