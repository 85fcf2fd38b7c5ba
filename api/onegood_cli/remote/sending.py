"""`onegood instance update` and `send`: from updates to their entries on standard output."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from onegood import Entry, InvalidInput
from onegood._internal import Json, counted
from onegood.client import Instance, Rejected
from onegood_cli.files import write
from onegood_cli.output import progress_bar
from onegood_cli.remote.arrivals import Arrival, from_file, from_pipe
from onegood_cli.remote.connection import say
from onegood_cli.remote.feeding import Feed
from onegood_cli.remote.logs import write_log
from onegood_cli.words import LogFormat


@dataclass
class Sending:
    live: Instance
    if_version: int | None
    key: str | None
    no_wait: bool
    format: LogFormat

    def preview(self, update: Json) -> None:
        if self.if_version or self.key or self.no_wait:
            raise InvalidInput("--preview takes no --if-version, --idempotency-key or --no-wait")
        try:
            entry = self.live.preview(update)
        except Rejected as error:
            write_log([error.entry], self.format)
            raise typer.Exit(1) from None
        write_log([entry], self.format)
        say(f"nothing was stored; to do just this, repeat it with --if-version {entry.seq - 1}")

    def one(self, update: Json) -> None:
        options: Json = {"if_version": self.if_version, "idempotency_key": self.key}
        if self.no_wait:
            _write_seqs(self.live.send(update, **options))
        else:
            self._write_entries(self.live.apply_all(update, **options))

    def pipe(self, file: Path) -> None:
        self.live.status()  # a wrong name is told at once, not when the first update comes
        if str(file) == "-" and not sys.stdin:
            raise InvalidInput("standard input is closed")
        if str(file) == "-" and sys.stdin.isatty():
            say("type updates as JSON, one on each line, and end with Ctrl-D")
        self._send(from_pipe(file))

    def file(self, file: Path) -> None:
        arrivals = from_file(file)
        self.live.status()
        # On a terminal, the entries show the progress themselves.
        with nullcontext() if sys.stdout.isatty() else progress_bar("sending") as progress:
            self._send([arrivals], lambda sent: progress and progress(sent / len(arrivals)))

    def _send(
        self, batches: Iterable[Sequence[Arrival]], tell: Callable[[int], object] = lambda _: None
    ) -> None:
        post = self.live.send if self.no_wait else self.live.apply_all
        feed: Feed[Any] = Feed(post, self.if_version, self.key, tell)
        with feed.accounted_for():
            (_write_seqs if self.no_wait else self._write_entries)(feed.run(batches))

    def _write_entries(self, entries: Iterable[Entry]) -> None:
        rejected: list[int] = []
        write_log(_noting(entries, rejected), self.format)
        if rejected:
            how_many = counted(len(rejected), "update was", "updates were")
            say(f"onegood: {how_many} rejected, from entry {rejected[0]}")
            raise typer.Exit(1)


def _write_seqs(seqs: Iterable[int]) -> None:
    for seq in seqs:
        write(None, f"{seq}\n")


def _noting(entries: Iterable[Entry], rejected: list[int]) -> Iterator[Entry]:
    for entry in entries:
        if entry.status == "rejected":
            rejected.append(entry.seq)
        yield entry
