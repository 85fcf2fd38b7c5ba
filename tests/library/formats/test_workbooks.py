"""Sheets, the kinds of cell, and workbooks that are larger than they look."""

import datetime
import io
import zipfile

import pytest

from onegood._limits import Limits, OverLimit
from tests.support.files import WORKBOOKS, notes_of, ods, reading, refused, wants_of, xls, xlsx

PAIRS = [["student", "course"], ["ana", "logic"], ["ben", "art"]]
WANTED = {"ana": ["logic"], "ben": ["art"]}

every_kind = pytest.mark.parametrize("write", WORKBOOKS.values(), ids=WORKBOOKS)


def rewritten(book, old, new):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as parts, zipfile.ZipFile(content, "w") as copy:
        assert any(old in parts.read(name) for name in parts.namelist())
        for name in parts.namelist():
            copy.writestr(name, parts.read(name).replace(old, new), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def test_sheets_are_known_by_their_headers():
    goods, agents = (
        [["Kurs", "seats"], ["art", 3], ["logic", 1]],
        [["who", "weight"], ["ana", 1.234]],
    )
    problem = reading(file=xlsx({"Sheet1": goods, "Sheet2": agents, "Sheet3": PAIRS})).problem
    assert (problem.goods[0].copies, float(problem.agents[0].weight)) == (3, 1.234)


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_hidden_sheet_is_read_only_by_name(write):
    book = write({"old": PAIRS[:2], "new": PAIRS}, hidden=["old"])
    assert 'file: hidden sheets not read: "old"' in notes_of(file=book)
    assert wants_of(file=book, sheet=["Old"]) == {"ana": ["logic"]}


def test_two_sheets_that_could_be_the_wants():
    book = xlsx({"2025": PAIRS[:2], "2026": PAIRS})
    assert refused(file=book) == (
        'file: the wants could be in the sheet "2025" or "2026". Say which with --sheet wants=NAME'
    )
    assert wants_of(file=book, sheet=["wants=2026"]) == WANTED


def test_a_sheet_that_lists_the_ids_is_not_passed_over():
    book = xlsx({"wants": PAIRS, "Kurse": [["Kurs", "Plätze"], ["logic", 4], ["art", 2]]})
    assert 'Give --sheet goods="Kurse" or' in refused(file=book)
    problem = reading(file=book, sheet=["goods=Kurse"], copies_column="plätze").problem
    assert [good.copies for good in problem.goods] == [4, 2]


@every_kind
def test_a_date_among_ids_is_refused(write):
    book = write({"wants": [*PAIRS, ["cy", datetime.date(2026, 3, 1)]]})
    assert 'row 4, column B "course": 2026-03-01 is a date among ids' in refused(file=book)


def test_dates_may_be_the_ids():
    days = [datetime.date(2026, 3, day) for day in (1, 2)]
    book = xlsx({"Rota": [["name", *days], ["ana", "x", ""], ["ben", "", "x"]]})
    assert wants_of(file=book) == {"ana": ["2026-03-01"], "ben": ["2026-03-02"]}


def test_numbers_that_cannot_be_told_apart_or_have_lost_digits():
    book = xlsx({"wants": [PAIRS[0], ["ana", 7]]})
    assert '"7" could be "007" or "7"' in refused(file=book, goods="id\n007\n7\n")
    book = xlsx({"wants": [PAIRS[0], [12345678901234567890, 7]]})
    assert "is a long id that a spreadsheet has rounded" in refused(file=book)


@every_kind
def test_an_error_is_no_empty_cell(write):
    book = write({"wants": [["name", "art", "logic"], ["ana", "x", "#N/A"]]})
    if write is ods:  # as LibreOffice marks it
        plain = b'office:value-type="string"><text:p>#N/A'
        marked = b'office:value-type="string" office:string-value="" calcext:value-type="error">'
        book = rewritten(book, plain, marked + b"<text:p>#N/A")
    assert 'row 2, column C "logic": it holds the error #N/A' in refused(file=book)


def test_a_formula_with_no_value_is_no_empty_cell():
    book = xlsx({"wants": [["name", "art", "logic"], ["ana", "x", "=B2"]]})
    assert "it holds a formula never worked out" in refused(file=book)


def test_a_merged_cell_belongs_to_each_of_its_rows():
    sheets = {"wants": [*PAIRS, ["", "logic"]]}
    for book in (
        xlsx(sheets, edit=lambda book: book["wants"].merge_cells("A3:A4")),
        xls(sheets, edit=lambda book: book.get_sheet(0).merge(2, 3, 0, 0)),
    ):
        assert wants_of(file=book)["ben"] == ["art", "logic"]


def test_a_zip_that_is_no_workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("wants.csv", "a,b")
    assert refused(file=content.getvalue()).startswith("file: not a workbook, or a damaged one")


def test_a_zip_bomb_is_not_unpacked():
    book = rewritten(xlsx({"wants": PAIRS}), b"<sheetData>", b"<sheetData>" + b" " * 40_000_000)
    assert "far more than a table of its size would" in refused(file=book)


@pytest.mark.parametrize("cell", ["XFD1048576", "CB1000000"])
def test_a_lone_cell_far_out(cell):
    book = xlsx({"wants": PAIRS}, edit=lambda book: book["wants"].__setitem__(cell, "x"))
    assert "Look for a stray cell far from the table" in refused(file=book)


def test_a_cell_repeated_without_end():
    book = ods({"wants": PAIRS})
    book = rewritten(
        book, b"<table:table-row>", b'<table:table-row table:number-rows-repeated="300000">'
    )
    book = rewritten(
        book, b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="50" '
    )
    assert "far more memory" in refused(file=book)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (xlsx({"wants": [["name", *range(2, 60)], *[["a", *[1] * 58]] * 60]}), "values"),
        (xls({"wants": [["name", *range(2, 60)], *[["a", *[1] * 58]] * 60]}), "values"),
        ("a,b\n" * 1000, "values"),
        ("name" + ",g" * 100 + "\n" + "ana\n" * 100, "values"),
        ("name,choices\nana," + "a;" * 2000, "values"),
        ("name," + ",".join(f"g{n}" for n in range(11)) + "\nana" + ",x" * 11, "goods"),
        ("name," + "g" * 1000 + "".join(f"\n{name},x" for name in "abcdefghi"), "values"),
        ("# DATA TYPE: cat\n# ALTERNATIVE NAME 1: " + "g" * 1000 + "\n9: 1\n", "values"),
        ("# DATA TYPE: cat\n999999999999: 1\n", "agents"),
        ("# NUMBER ALTERNATIVES: 999999999999\n1: 1\n", "goods"),
        ("# DATA TYPE: cat\n10: {1,2,3,4,5,6}\n", "expansion"),
        ('{"goods": [' + "0," * 2000 + "0]}", "values"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "workbook",
)
def test_what_is_past_the_limits_is_refused_as_such(content, limit):
    with pytest.raises(OverLimit, match=f"^file: .*ONEGOOD_MAX_{limit.upper()}"):
        reading(file=content, limits=Limits(values=1000, agents=10, goods=10, expansion=50))
