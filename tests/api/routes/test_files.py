"""Tables in and out, over HTTP."""

import csv
import io
import json
import socket
import uuid

import jsonschema
import openpyxl
import pytest

from tests.support.http import answer, apply, connection, open_instance, refusal, submit, whole_log
from tests.support.problems import add_copies, agent, seminar

TABLES = {
    "goods": "id,seats,slot\nlogic,1,Mon\npoetry,2,Mon\n=chess,1,Tue\n",
    "agents": "id,weight\nana,2\nzoë,1\n",
    "wants": "agent,good\nana,logic\nana,poetry\nana,=chess\nzoë,logic\n",
}
FILES = {name: (f"{name}.csv", text.encode()) for name, text in TABLES.items()}
BUNDLES = [{"poetry": 1, "=chess": 1}, {"logic": 1}]
FORM = {"Content-Type": "multipart/form-data; boundary=x"}
PART = b'--x\r\nContent-Disposition: form-data; name="wants"; filename="w.csv"\r\n\r\na,b\r\n'


def bundles(response):
    return [share["bundle"] for share in answer(response)["agents"]]


def rows(response):
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.reader(io.StringIO(response.text, newline="")))


def test_tables_become_a_job_an_instance_or_a_problem_and_their_notes_come_back(http):
    form = {"files": FILES, "data": {"quota": ["slot=1", ""], "limit": "", "rule": "dhondt"}}
    converted = answer(http.post("/v1/convert", **form))
    assert any("seats" in note for note in converted["notes"])

    job = answer(http.post("/v1/jobs?wait=60", **form))
    assert job["notes"] == converted["notes"]
    assert bundles(http.get(f"/v1/jobs/{job['id']}/result")) == BUNDLES

    path = f"/v1/instances/{uuid.uuid4().hex}"
    assert answer(http.put(f"{path}?wait=60", **form))["notes"] == converted["notes"]
    assert bundles(http.get(f"{path}/allocation")) == BUNDLES
    assert "notes" not in answer(http.put(path, json=converted["problem"]))  # a repeat


def test_a_workbook(http):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in TABLES.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.replace("=", "").splitlines()):
            sheet.append(row)
    book.save(content)
    files = {"file": ("秋.xlsx", content.getvalue()), "goods": ("", b"")}
    job = answer(http.post("/v1/jobs?wait=60", files=files, data={"quota": "slot=1"}))
    assert bundles(http.get(f"/v1/jobs/{job['id']}/result"))[0] == {"poetry": 1, "chess": 1}


def test_json_is_converted_to_itself(http):
    expected = {"problem": seminar(), "notes": []}
    assert answer(http.post("/v1/convert", json=seminar())) == expected
    files = {"file": ("p.json", json.dumps(seminar()).encode("utf-16"))}
    assert answer(http.post("/v1/convert", files=files))["problem"] == seminar()


@pytest.mark.parametrize(
    ("sent", "detail"),
    [
        ({"files": FILES, "data": {"min-score": "1"}}, 'form (did you mean "min_score"?)'),
        ({"files": FILES, "data": {"limit": ["1", "2"]}}, "limit: is given twice"),
        ({"files": FILES, "data": {"limit": b"\xff"}}, "limit: is not valid UTF-8"),
        ({"files": FILES, "data": {"layout": "round"}}, 'layout: must be "pairs"'),
        ({"files": {"rule": (None, "nash")}}, "the form has no file"),
        ({"files": {"file": ("broken.xlsx", b"PK\x03\x04")}}, "broken.xlsx"),
        ({"content": b"{}", "headers": FORM}, "the body is not a valid form"),
        ({"content": PART, "headers": FORM}, "it ends before its last boundary"),
        ({"content": PART * 1001 + b"--x--", "headers": FORM}, "over 1000 parts"),
    ],
)
def test_a_bad_form(http, sent, detail):
    assert detail in refusal(http.post("/v1/jobs", **sent), 422)


def test_a_result_as_csv_and_xlsx(http):
    problem = {"goods": [{"id": "zoë's", "copies": 2}], "agents": [agent("=1+1", "all")]}
    instance, job = open_instance(http, problem), submit(http, problem)
    apply(http, instance, add_copies("zoë's"))
    for path, params in [(f"{job}/result", {}), (f"{instance}/allocation", {"version": 1})]:
        table, book = (
            http.get(path, params={"wait": 60, "format": form, **params})
            for form in ("csv", "xlsx")
        )
        assert rows(table) == [["agent", "utility", "bundle"], ["'=1+1", "2", "zoë's (2)"]]
        name = f"{path.split('/')[3]}-allocation.xlsx"
        assert book.headers["content-disposition"] == f'attachment; filename="{name}"'
        cell = openpyxl.load_workbook(io.BytesIO(book.content))["agents"]["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
        assert refusal(http.get(path, params={"format": "pdf"}), 422).startswith("format: should")


def test_the_whole_log_as_json_lines_and_csv(http):
    path = open_instance(http, seminar())
    apply(http, path, [add_copies("algo")] * 1500)
    log = whole_log(http, path)

    def lines(**params):
        response = http.get(f"{path}/events", params={"format": "jsonl", **params})
        assert response.headers["content-disposition"].endswith('-log.jsonl"')
        return [json.loads(line) for line in response.text.splitlines()]

    assert len(answer(http.get(f"{path}/events"))["entries"]) == 1000
    assert lines() == lines(limit=10**30) == log
    assert lines(after=7, limit=1200) == log[7:1207]
    assert lines(agent="ben") == log[:2]
    assert lines(after=1501) == []
    header, *records = rows(http.get(f"{path}/events?format=csv"))
    hashes = [record[header.index("hash")] for record in records]
    assert list(filter(None, hashes)) == [entry["hash"] for entry in log]
    assert refusal(http.get("/v1/instances/none/events?format=csv"), 404)


def test_the_download_of_a_log_that_is_deleted_breaks_off(http, server):
    path = open_instance(http, seminar())
    wide = {"type": "remove_agent", "agent": "x" * 8000}
    for _ in range(35):  # far more than sockets hold, and entries to be read after that
        apply(http, path, [wide] * 60)
    with connection(server, f"GET {path}/events?format=jsonl") as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**17)
        assert client.recv(12) == b"HTTP/1.1 200"
        http.delete(path)
        with client.makefile("rb") as rest:
            assert not rest.read().endswith(b"\r\n0\r\n\r\n")
    assert server.events("download_broken_off")


def test_the_schemas(http):
    for name, good in [("problem", seminar()), ("update", add_copies("algo"))]:
        validator = jsonschema.Draft202012Validator(answer(http.get(f"/v1/schemas/{name}")))
        assert validator.is_valid(good)
        assert not validator.is_valid({**good, "typo": 1})
