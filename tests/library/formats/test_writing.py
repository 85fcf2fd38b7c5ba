"""Results and logs for spreadsheets, and the schemas."""

import csv
import io
import json
from pathlib import Path

import jsonschema
import openpyxl
import pytest

import onegood
from onegood._formats.schemas import schema
from onegood._formats.writing import log_csv, result_xlsx
from tests.support.checks import dump
from tests.support.problems import agent, seminar

EXAMPLES = Path(__file__).parents[3] / "examples"


def sheets_of(problem):
    book = openpyxl.load_workbook(io.BytesIO(result_xlsx(dump(onegood.solve(problem)))))
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type in "fe"]
    return {sheet.title: list(sheet.values) for sheet in book}


@pytest.mark.parametrize(
    "name", ["=1+1", "+1", "-1", "@x", "007", "{=A1}", "#N/A", "https://a.example", "<r>&</r>"]
)
def test_an_id_stays_text_in_xlsx(name):
    sheets = sheets_of(
        {"goods": [{"id": name, "copies": 3}], "agents": [agent(name, "all", limit=2)]}
    )
    assert sheets == {
        "agents": [("agent", "utility", "bundle"), (name, 2, f"{name} (2)")],
        "assignments": [("agent", "good", "copies"), (name, name, 2)],
        "unallocated": [("good", "copies"), (name, 1)],
    }


def test_members_and_warnings_in_xlsx():
    members = [{"id": "m", "wants": ["flat", "villa"]}]
    town = {"id": "town", "valuation": {"kind": "matching", "members": members}}
    sheets = sheets_of({"goods": [{"id": "flat"}], "agents": [town]})
    assert sheets["assignments"][1] == ("town", "flat", 1, "m")
    assert sheets["warnings"][1] == ('there is no good "villa" (named by "town")',)


def test_a_bundle_too_long_for_a_cell_is_whole_in_another_sheet():
    goods = [{"id": f"{number:0100}"} for number in range(400)]
    sheets = sheets_of({"goods": goods, "agents": [agent("ana", "all")]})
    assert sheets["agents"][1][2].endswith('(see the sheet "assignments")')
    assert len(sheets["assignments"]) == 401


def test_a_log_has_a_row_for_each_entry_change_and_move():
    live = onegood.Instance({"goods": [], "agents": [agent("=ana", "all")]})
    update = {"type": "add_good", "good": {"id": "-art"}}
    entry = live.apply(update)
    rows = list(csv.DictReader(io.StringIO("".join(log_csv(map(dump, live.entries()))))))
    assert [(row["seq"], row["record"]) for row in rows] == [
        ("1", "entry"),
        *(("2", record) for record in ("entry", "change", "move")),
    ]
    assert (json.loads(rows[1]["update"]), rows[1]["hash"]) == (update, entry.hash)
    assert [rows[2][name] for name in ("agent", "before", "after")] == ["'=ana", "0", "1"]
    assert [rows[3][name] for name in ("good", "from", "to")] == ["'-art", "", "'=ana"]


def test_the_schemas_take_what_onegood_takes_and_refuse_a_typo():
    updates = map(json.loads, (EXAMPLES / "courses-updates.jsonl").read_text().splitlines())
    problems = [seminar(), json.loads((EXAMPLES / "courses.json").read_text())]
    for subject, examples in (("problem", problems), ("update", updates)):
        jsonschema.Draft202012Validator.check_schema(schema(subject))
        validator = jsonschema.Draft202012Validator(schema(subject))
        for example in examples:
            validator.validate(example)
            assert not validator.is_valid(example | {"wieght": 1})
