"""A program that reads a workbook from stdin, within bounds, and writes its cells as JSON.

Its arguments are the most bytes that the workbook may unpack to, and the most cells. A cell is
written as "", or as "t", "n" or "d" and then its text, number or date. It imports nothing of
onegood, so that it starts at once.
"""

import ctypes
import datetime
import importlib
import io
import json
import re
import signal
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

Rows = list[list[str]]
Sheet = tuple[str, bool, Rows]

_PR_SET_PDEATHSIG = 1
_BASE_MEMORY = 256 << 20
_MEMORY_PER_BYTE = 20
# The empty cells of a sparse grid take no bytes in the file, but calamine holds each of them.
_EMPTY_PER_BYTE, _MOST_FOR_EMPTY = 500, 1 << 30

# calamine reads an error such as #N/A, and a formula never worked out, as an empty cell. These
# make text of them in xlsx and in ods.
_REWRITES = (
    (re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])"""), rb"\1str"),
    (
        re.compile(
            rb'<c( r="\w+"(?: s="\d+")?)(?: t="n")?>'
            rb"<f\b[^<>]*+(?:>[^<]*</f>|>)(?:<v ?/>|<v></v>)?</c>"
        ),
        rb'<c\1 t="str"><v>#FORMULA!</v></c>',
    ),
    (
        re.compile(rb'office:value-type="[^<>]{0,200}?calcext:value-type="error"'),
        b'office:value-type="string"',
    ),
)


class _TooLarge(Exception):
    """The workbook is too large. The argument is the answer to write."""


class _SizeLimits:
    """The most bytes and cells that the workbook may have, and a count of its cells so far."""

    def __init__(self, most_bytes: int, most_cells: int) -> None:
        self._most_bytes, self._most_cells, self._cells = most_bytes, most_cells, 0

    def check_bytes(self, size: int) -> None:
        """Checks the unpacked size, and limits this process's memory to what that size needs."""
        if size > self._most_bytes:
            raise _TooLarge({"bytes": size})
        if sys.platform != "win32":
            import resource

            # Running out of memory is an expected end, which should leave no core dump.
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            with suppress(ValueError, OSError):  # there is a lower limit already, or none to set
                for_empty = min(_EMPTY_PER_BYTE * size, _MOST_FOR_EMPTY)
                memory = _BASE_MEMORY + _MEMORY_PER_BYTE * size + for_empty
                resource.setrlimit(resource.RLIMIT_AS, (memory, memory))

    def count_cells(self, cells: int) -> None:
        self._cells += cells
        if self._cells > self._most_cells:
            raise _TooLarge({"cells": self._cells})


def _zipped_sheets(content: bytes, limits: _SizeLimits) -> Iterator[Sheet]:
    """Yields the sheets of an xlsx or ods file.

    calamine is given a copy of the archive, without its pictures and with `_REWRITES` applied.
    """
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(plain, "w") as copy:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        limits.check_bytes(sum(part.file_size for part in parts))
        for part in parts:
            with archive.open(part) as stream:
                data = stream.read(part.file_size)  # and no more, should that size be a lie
            for pattern, replacement in _REWRITES:
                data = pattern.sub(replacement, data)
            copy.writestr(part.filename, data)
    plain.seek(0)
    book = CalamineWorkbook.from_filelike(plain)
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            limits.count_cells((sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0)
            rows = [list(map(_tagged, row)) for row in sheet.to_python(skip_empty_area=False)]
            merged = sheet.merged_cell_ranges or []
            _fill_merged(
                rows, ((top, bottom + 1, left) for (top, left), (bottom, _) in merged), limits
            )
            yield about.name, about.visible != SheetVisibleEnum.Visible, rows


def _xls_sheets(content: bytes, limits: _SizeLimits) -> Iterator[Sheet]:
    """Yields the sheets of an xls file.

    It uses xlrd, since calamine would read errors as empty cells and there is no XML to rewrite.
    """
    xlrd: Any = importlib.import_module("xlrd")  # it has no annotations

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError):
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    if "EncryptedPackage".encode("utf-16-le") in content:  # how a locked xlsx is kept
        raise PasswordError
    limits.check_bytes(len(content))
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    for sheet in book.sheets():
        limits.count_cells(sum(map(sheet.row_len, range(sheet.nrows))) + sheet.nrows)
        rows = [[_tagged(value(cell)) for cell in row] for row in sheet.get_rows()]
        _fill_merged(rows, (cells[:3] for cells in sheet.merged_cells), limits)
        yield sheet.name, sheet.visibility != 0, rows


def _fill_merged(rows: Rows, merged: Iterable[tuple[int, int, int]], limits: _SizeLimits) -> None:
    """Copies a cell that is merged down several rows into each of them that is not empty.

    Each of `merged` is the top row, the row after the last, and the column.
    """
    for top, end, column in merged:
        below = rows[top + 1 : end]
        limits.count_cells(len(below))
        if below and column < len(rows[top]):
            for row in filter(any, below):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[top][column]


def _tagged(value: object) -> str:
    """Returns a cell as text, after a letter for its type. An empty cell stays empty."""
    match value:
        case str():
            return value and f"t{value}"
        case bool():
            return "tTRUE" if value else "tFALSE"
        case int() | float():
            # A spreadsheet shows 15 digits, so that its 0.1 + 0.2 is 0.3.
            return f"n{value + 0:.15g}"
        case datetime.datetime():
            return "d" + value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
        case datetime.time():
            return "d" + value.isoformat("seconds").removesuffix(":00")
    return f"d{value}"


def _answer(content: bytes, limits: _SizeLimits) -> object:
    """Returns the sheets, or why they cannot be read, in a form that `workbook.py` matches.

    `None` means that the memory ran out.
    """
    try:
        return {
            "sheets": list(
                (_zipped_sheets if content.startswith(b"PK") else _xls_sheets)(content, limits)
            )
        }
    except _TooLarge as refusal:
        return refusal.args[0]
    except MemoryError:
        return None
    except ImportError as error:
        return {"missing": error.name}
    except BaseException as error:  # a panic in Rust is no `Exception`
        if isinstance(error, PasswordError) or "encrypted" in str(error):
            return {"locked": True}
        return None if "limit exceeded" in str(error) else {"damaged": str(error) or repr(error)}


if __name__ == "__main__":
    if sys.platform == "linux":  # so that it never outlives the process that waits for it
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    sys.stdout.write(
        json.dumps(_answer(sys.stdin.buffer.read(), _SizeLimits(*map(int, sys.argv[1:]))))
    )
