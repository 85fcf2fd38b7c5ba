"""What can be told from one cell."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from onegood._formats.files.base import Sheet
from onegood._formats.tables.vocabulary import NO, YES

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_ERROR = re.compile(
    r"#(N/A|NV|(NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC|ERROR|FORMULA|WERT|BEZUG)!|NAME\?)|Err:5\d\d"
)
_NUMERIC = re.compile(r"[-+\u2212]?[.,]?[0-9][0-9.,'\u2019\s/]*([eE][-+]?[0-9]+)?\s?%?")
_DECIMAL = re.compile(r"([0-9]+)(?:\.([0-9]*))?")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?E[-+]0[0-9]")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LONGEST_NUMBER = 200
_SAMPLED = 500
_TICKS = YES | NO


class Row(NamedTuple):
    number: int
    cells: list[str]


def filled_rows(sheet: Sheet) -> list[Row]:
    rows = (Row(n, list(map(_trimmed, cells))) for n, cells in enumerate(sheet.rows, start=1))
    return [row for row in rows if any(row.cells)]


def _trimmed(cell: str) -> str:
    if type(cell) is not str:
        return cell
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.strip().strip(_INVISIBLE).strip())


def filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def extent(row: Row) -> int:
    """How many cells it has, up to the last that is filled."""
    end = len(row.cells)
    while not row.cells[end - 1]:
        end -= 1
    return end


def one_line(cell: str) -> str:
    return " ".join(cell.split())


def likeness(cell: str) -> str:
    """What two spellings of one id share, such as `007`, `7` and `7.0`, or `Ana` and `ANA`."""
    cell = plain_digits(cell)
    if _SCIENTIFIC.fullmatch(cell):
        cell = f"{Decimal(cell):f}"
    if number := _DECIMAL.fullmatch(cell):
        return f"{number[1].lstrip('0') or 0}.{number[2] or ''}".rstrip("0").rstrip(".")
    if _GROUPED.fullmatch(cell):
        return cell.replace(",", "")
    return one_line(cell).casefold().removesuffix(".") or cell


def plain_digits(cell: str) -> str:
    """Full-width digits and letters as ordinary ones. A footnote's raised digit stays."""
    return cell if cell.isascii() else cell.translate(_NARROW)


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def is_numeric(cell: str) -> bool:
    return len(cell) < _LONGEST_NUMBER and bool(_NUMERIC.fullmatch(plain_digits(cell)))


def is_mark(cell: str) -> bool:
    """Whether it could be in a grid: yes, no or a score."""
    return cell.casefold() in YES or cell.casefold() in NO or is_numeric(cell)


def are_ticks(cells: Iterable[str]) -> bool:
    """Whether each is yes, no or empty."""
    return all(cell.casefold() in NO or likeness(cell) in _TICKS for cell in cells)


def mostly(test: Callable[[str], object], cells: Iterable[str]) -> bool:
    """Whether half or more of the first filled cells pass. It is false if there are none."""
    sample = list(islice((cell for cell in cells if cell and not is_error(cell)), _SAMPLED))
    return bool(sample) and 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)
