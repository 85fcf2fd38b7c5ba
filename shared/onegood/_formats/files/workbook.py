"""Workbooks: xlsx, xls and ods.

A few kilobytes of one can ask its reader for gigabytes, and calamine, which is Rust, ends its
process when it cannot have them. So `unpacking.py` reads it in a process of its own.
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

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNPACKER = Path(__file__).with_name("unpacking.py")
_KINDS = {"t": str, "n": Number, "d": Date}
_BASE_SECONDS, _BYTES_PER_SECOND = 60, 50_000
_ALWAYS_PLAUSIBLE = 16 << 20  # bytes, unpacked
_BEST_COMPRESSION = 200  # a zip bomb reaches 1000
_BYTES_PER_CELL = 64
_STRAY = "Look for a stray cell far from the table (Ctrl+End finds it), or save the table as CSV"


def _read(source: Source, context: Context) -> list[Sheet]:
    limits = context.limits
    plausible = _ALWAYS_PLAUSIBLE + _BEST_COMPRESSION * len(source.content)
    allowance = [str(min(plausible, limits.values * _BYTES_PER_CELL)), str(limits.values)]
    seconds = _BASE_SECONDS + len(source.content) // _BYTES_PER_SECOND
    try:
        unpacker = subprocess.run(
            [sys.executable, "-P", _UNPACKER, *allowance],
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
    raise InvalidInput(f"it needs far more memory to open than its size warrants. {_STRAY}")


def _cell(tagged: str) -> str:
    return tagged and _KINDS[tagged[0]](tagged[1:])


WORKBOOK = FileFormat(lambda source: source.content.startswith(_SIGNATURES), _read)
