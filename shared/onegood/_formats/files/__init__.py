"""The file formats. To add one, write a `FileFormat` and list it in `FORMATS`."""

from onegood._base.errors import within
from onegood._base.json import Json
from onegood._formats.files.base import Context, Sheet, Source
from onegood._formats.files.delimited import DELIMITED
from onegood._formats.files.json_problem import JSON
from onegood._formats.files.preflib import PREFLIB
from onegood._formats.files.workbook import WORKBOOK

# The first to recognise a file reads it. The last takes any.
FORMATS = (WORKBOOK, JSON, PREFLIB, DELIMITED)


def opened(source: Source, context: Context) -> Json | list[Sheet]:
    format = next(format for format in FORMATS if format.recognises(source))
    with within(source.place):
        return format.read(source, context)
