"""Tables in and out, over HTTP."""

import csv
import io
import json
import socket

import jsonschema
import openpyxl

from tests.support.http import answer, apply, connection, open_instance, refusal, submit, whole_log
from tests.support.problems import add_copies, agent, seminar


def rows(response):
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.reader(io.StringIO(response.text, newline="")))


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
