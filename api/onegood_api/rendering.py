"""Turns stored JSON into files. A side process may run this, so it imports little."""

import json
from collections.abc import Iterable, Iterator

from onegood._formats import writing
from onegood._gc import collector_paused
from onegood._json import Json


def result_file(text: str | bytes, format: str) -> bytes:
    result = json.loads(text)
    return writing.result_xlsx(result) if format == "xlsx" else writing.result_csv(result).encode()


def log_file(entries: Iterable[str], format: str) -> Iterator[str]:
    if format == "csv":
        return writing.log_csv(map(parsed_entry, entries))
    return (f"{entry}\n" for entry in entries)


def parsed_entry(text: str) -> Json:
    with collector_paused():
        # Other threads get a turn at each call of a hook, and a first entry can be huge.
        entry: Json = json.loads(text, object_hook=lambda fields: fields)
    return entry
