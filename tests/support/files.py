"""Writes tables as programs and people save them."""

import csv
import datetime
import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from onegood import InvalidInput
from onegood._formats.reading import ReadOptions, Source, read
from onegood._limits import UNLIMITED


def delimited(rows, delimiter=",", encoding="utf-8", newline="\n", quoting=csv.QUOTE_MINIMAL):
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter, lineterminator=newline, quoting=quoting).writerows(
        rows
    )
    return content.getvalue().encode(encoding)


def xlsx(sheets, hidden=(), edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    edit(book)
    return _saved(book)


def xls(sheets, hidden=(), edit=lambda book: None):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(number).set_cell_error(column, "#N/A!")
                elif cell != "":
                    sheet.write(number, column, cell, *[dated] * isinstance(cell, datetime.date))
    edit(book)
    return _saved(book)


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [""]:
                line.addElement(_ods_cell(cell))
    return _saved(book)


def _ods_cell(value):
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=value)
    if isinstance(value, datetime.date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    cell = table.TableCell(**{"valuetype": "string"} if value else {})
    cell.addElement(text.P(text=value))
    return cell


def _saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}


def reading(wants=None, limits=UNLIMITED, **given):
    """Files are text or bytes, and are named for their part. All else is an option."""
    files = {part: given.pop(part, None) for part in ("file", "goods", "agents")} | {"wants": wants}
    sources = {
        part: Source(part, content.encode() if isinstance(content, str) else content)
        for part, content in files.items()
        if content is not None
    }
    return read(sources, ReadOptions(**given), limits)


def wants_of(*files, **given):
    problem = reading(*files, **given).problem
    return {agent.id: list(agent.valuation.wants) for agent in problem.agents}


def notes_of(*files, **given):
    return "\n".join(reading(*files, **given).notes)


def refused(*files, **given):
    with pytest.raises(InvalidInput) as refusal:
        reading(*files, **given)
    return str(refusal.value)
