"""`onegood solve`."""

import csv
import io
import json

import pytest

import onegood
from tests.support import data
from tests.support.checks import dump
from tests.support.problems import agent, crossing, seminar
from tests.support.processes import run


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(seminar()))
    return path


def solved(problem, *options):
    completed = run("solve", "-", *options, stdin=json.dumps(problem))
    assert completed.returncode == 0, completed.stderr
    return completed


def test_courses_under_a_rule_given_as_an_option():
    completed = run(
        "solve", data.path("courses/problem.json"), "--rule", "harmonic:0.5", "--format", "csv"
    )
    rows = csv.DictReader(io.StringIO(completed.stdout))
    assert [int(row["utility"]) for row in rows] == data.expected("courses", "harmonic:0.5")
    assert (completed.returncode, completed.stderr) == (0, "")


def test_a_table_with_warnings_apart():
    goods = [{"id": "seat", "copies": 5}]
    agents = [agent("数学", ["seat", "sofa"], "1/3", limit=2), agent("ben", [])]
    completed = solved({"goods": goods, "agents": agents})
    assert completed.stdout.splitlines() == [
        "agent  weight  utility  bundle",
        "数学      1/3        2  seat (2)",
        "ben         1        0",
        "",
        "unallocated: seat (3)",
    ]
    assert completed.stderr == 'warning: there is no good "sofa" (named by "数学")\n'


def test_an_output_files_ending_picks_the_format(file, tmp_path):
    output = tmp_path / "result.json"
    output.write_text("an earlier result")
    completed = run("solve", file, "-o", output)
    assert (completed.returncode, completed.stdout) == (0, "")
    assert json.loads(output.read_text()) == dump(onegood.solve(seminar()))


def test_ids_stay_text_on_a_terminal_and_in_a_spreadsheet():
    problem = {"goods": [{"id": "@x\x1b[2J"}], "agents": [agent("=1+1\n[b]", "all")]}
    assert solved(problem).stdout.splitlines()[1].split() == ["=1+1\\n[b]", "1", "1", "@x\\x1b[2J"]
    rows = list(csv.reader(io.StringIO(solved(problem, "--format", "csv").stdout)))
    assert rows[1] == ["'=1+1\n[b]", "1", "'@x\x1b[2J"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("{", "line 1, column 2: not valid JSON"),
        ('{"goods": [], "agents": [{"id": "ana"}]}', 'agents[0] "ana": valuation: is required'),
        (json.dumps(crossing()), 'agents[1] "ana": quotas "slot" and "course" cross'),
    ],
)
def test_a_bad_file_is_named_and_an_earlier_result_is_kept(file, tmp_path, content, cause):
    output = tmp_path / "result.csv"
    output.write_text("an earlier result")
    file.write_text(content)
    completed = run("solve", file, "-o", output)
    assert (completed.returncode, completed.stdout) == (2, "")
    assert completed.stderr.startswith(f"onegood: {file}: {cause}")
    assert output.read_text() == "an earlier result"


def test_bad_options(file, tmp_path):
    missing = tmp_path / "no" / "file"
    loop = tmp_path / "loop"
    loop.symlink_to(loop)
    for options, message in [
        ([file, "-o", loop], f"{loop}: Too many levels of symbolic links"),
        ([missing], f"{missing}: No such file or directory"),
        ([tmp_path], f"{tmp_path}: Is a directory"),
        ([file, "-o", missing], f"{missing}: No such file or directory"),
        ([file, "-o", file], "-o: the result would overwrite the problem"),
        ([file, "--rule", "harmonic:2"], "--rule: x: must be from 0 to 1, not 2"),
    ]:
        completed = run("solve", *options)
        assert (completed.returncode, completed.stderr) == (2, f"onegood: {message}\n")
