"""Tables in text: CSV and TSV, parted by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from onegood._base.errors import InvalidInput, listing, quote
from onegood._formats.files.base import Context, FileFormat, Sheet, Source, check_cells

_DELIMITERS = ",;\t|"
_NAMED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_ROWS_SAMPLED = 200
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)  # a line that Excel obeys
_COMMA_IN_NUMBER = re.compile(r"(?<=[0-9]),(?=[0-9])")
_PROTECTED = re.compile(r'="([^"]*)"')  # how exports keep Excel from reading 007 as 7
_NOT_A_TABLE = re.compile(r"\A\s*(?:%PDF|<(?:\?xml|!doctype|html|table)\b)|\0", re.IGNORECASE)


def _read(source: Source, context: Context) -> list[Sheet]:
    text = context.text_of(source).rstrip("\0\x1a")
    if _NOT_A_TABLE.search(text):
        raise InvalidInput("not a file that onegood reads. Save it as CSV or xlsx")
    delimiter = _given(context.options.delimiter)
    if declared := _DECLARED.match(text):
        text, delimiter = "\n" + text[declared.end() :], delimiter or _given(declared[1])
    lines = max(text.count("\n"), text.count("\r"))
    delimiter = delimiter or _detected(text)
    check_cells(text.count(delimiter) + lines, context.limits)
    rows = _rows(text, delimiter)
    if '="' in text:
        rows = [[m[1] if (m := _PROTECTED.fullmatch(c)) else c for c in row] for row in rows]
    return [Sheet(source.place, rows, delimiter=delimiter)]


def _given(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    delimiter = _NAMED.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InvalidInput(f"--delimiter: must be one character, or tab, not {quote(delimiter)}")
    return delimiter


def _detected(text: str) -> str:
    """The delimiter that parts the most rows, and of those, the most evenly and cleanly."""
    sample = list(islice(filter(str.strip, io.StringIO(text[:1_000_000], None)), _ROWS_SAMPLED))
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    if max(fits[";"][0], fits["\t"][0]) > len(sample) / 2:
        fits[","] = _fit([_COMMA_IN_NUMBER.sub("", line) for line in sample], ",")
    best = max(fits.values())
    if not best[0] or (best[0] < len(sample) / 4 and len(sample) > 20):
        return ","  # one column
    rivals = [delimiter for delimiter, fit in fits.items() if fit == best]
    if len(rivals) > 1 and "\t" not in rivals:
        raise InvalidInput(
            f"row 1: the cells could be parted by {listing(rivals, conjunction='or')}. "
            "Say which with --delimiter"
        )
    return "\t" if "\t" in rivals else rivals[0]


def _fit(lines: list[str], delimiter: str) -> tuple[int, int, int]:
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0, 0, 0
    # A cell that ends in a lone quote was cut out of the middle of a quoted one.
    whole = [row for row in rows if not (row[-1].endswith('"') and row[-1].count('"') == 1)]
    widths = Counter(len(row) for row in whole if len(row) > 1)
    stray_quotes = sum(cell.count('"') for row in rows for cell in row)
    return widths.total(), max(widths.values(), default=0), -stray_quotes


def _rows(text: str, delimiter: str, strict: bool = True) -> list[list[str]]:
    rows: list[list[str]] = []
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for row in reader:
            # Where quotes are careless, a cell of several lines may have swallowed rows.
            if not strict and reader.line_num > len(rows) + 1:
                raise csv.Error
            rows.append(row)
    except csv.Error:
        if strict and reader.line_num == len(rows) + 1:
            return _rows(text, delimiter, strict=False)
        raise InvalidInput(
            f'row {len(rows) + 1}: a cell opens a quote (") that does not close, or is too long'
        ) from None
    return rows


DELIMITED = FileFormat(lambda source: True, _read)
