"""Reads the sheets of a workbook: xlsx, xls or ods.

A workbook of a few kilobytes can make its reader ask for gigabytes. That reader, calamine, is
written in Rust, and ends the whole process when it cannot have the memory. So `unpacking.py` reads
the workbook in a process of its own, with limits on memory and time.
"""

import json
import subprocess
import sys
from pathlib import Path

from onegood._base.errors import InvalidInput, printable
from onegood._formats.files.base import (
    Context,
    Date,
    FileFormat,
    Number,
    Sheet,
    Source,
    check_cells,
)

# The first bytes of a zip archive (xlsx and ods), and of an OLE file (xls).
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNPACKER = Path(__file__).with_name("unpacking.py")
_KINDS = {"t": str, "n": Number, "d": Date}
_BASE_SECONDS, _BYTES_PER_SECOND = 60, 50_000
_ALWAYS_PLAUSIBLE = 16 << 20  # bytes, unpacked
_BEST_COMPRESSION = 200  # a zip bomb reaches 1000
_BYTES_PER_CELL = 64
_ADVICE = "Look for a stray cell far from the table (Ctrl+End finds it), or save the table as CSV"


def _read(source: Source, context: Context) -> list[Sheet]:
    limits = context.limits
    plausible = _ALWAYS_PLAUSIBLE + _BEST_COMPRESSION * len(source.content)
    size_limits = [str(min(plausible, limits.values * _BYTES_PER_CELL)), str(limits.values)]
    seconds = _BASE_SECONDS + len(source.content) // _BYTES_PER_SECOND
    try:
        unpacker = subprocess.run(
            # -P keeps this folder off the child's path, where our modules could hide others.
            [sys.executable, "-P", _UNPACKER, *size_limits],
            input=source.content,
            capture_output=True,
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise InvalidInput(f"it takes over {seconds} s to open. Save it as CSV") from None
    match json.loads(unpacker.stdout) if unpacker.returncode == 0 else None:
        case {"sheets": sheets}:
            return [
                Sheet(source.place, [list(map(_cell, row)) for row in rows], name, is_hidden)
                for name, is_hidden, rows in sheets
            ]
        case {"bytes": size}:
            cause = f"it unpacks to {size} bytes"
            check_cells(-(-size // _BYTES_PER_CELL), limits, cause)
            raise InvalidInput(f"{cause}, far more than a table of its size would")
        case {"cells": cells}:
            check_cells(cells, limits)
        case {"missing": package}:
            raise InvalidInput(f"reading it needs the package {package}, which is not installed")
        case {"locked": True}:
            raise InvalidInput("it is protected by a password. Save a copy with none")
        case {"damaged": cause}:
            raise InvalidInput(f"not a workbook, or a damaged one: {printable(cause[:200])}")
    # The child died or had no answer, which is how it ends when it runs out of memory.
    raise InvalidInput(f"it needs far more memory to open than its size warrants. {_ADVICE}")


def _cell(tagged: str) -> str:
    """Returns a cell from the form that `unpacking.py` writes, with a letter for its type."""
    return tagged and _KINDS[tagged[0]](tagged[1:])


WORKBOOK = FileFormat(lambda source: source.content.startswith(_SIGNATURES), _read)
