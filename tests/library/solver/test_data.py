"""Public data sets against their known answers, solved at once and kept up seat by seat."""

import pytest

import onegood
from tests.support import data
from tests.support.checks import assert_feasible, assert_one_gains_or_nobody, dump, utilities

data_sets = pytest.mark.parametrize(
    ("name", "rule"), [("apportionment", "huntington-hill"), ("reviewers", "nash")]
)


@data_sets
def test_solve_gives_the_known_answer(name, rule):
    problem = data.problem(name)
    result = onegood.solve(problem)
    assert utilities(dump(result)) == data.expected(name, rule)
    assert_feasible(problem, dump(result))
    assert onegood.verify(problem, result)


@data_sets
def test_seat_by_seat_gives_the_known_answer(name, rule):
    empty, seats = data.seat_by_seat(data.problem(name), seed=3)
    live = onegood.Instance(empty)
    for seat in seats:
        assert_one_gains_or_nobody(dump(live.apply(seat)))
    assert utilities(dump(live.result())) == data.expected(name, rule)
    assert onegood.verify_log(live.entries(), live.result())


@data_sets
def test_taking_spare_seats_away_gives_the_known_answer(name, rule):
    problem = data.problem(name)
    goods = [{**good, "copies": good["copies"] + 2} for good in problem["goods"]]
    live = onegood.Instance({**problem, "goods": goods})
    for good in goods * 2:
        live.apply({"type": "remove_good", "good": good["id"], "copies": 1})
    assert utilities(dump(live.result())) == data.expected(name, rule)


@data_sets
def test_agent_by_agent_gives_the_known_answer(name, rule):
    problem = data.problem(name)
    live = onegood.Instance({**problem, "agents": []})
    for agent in problem["agents"]:
        live.apply({"type": "add_agent", "agent": agent})
    assert utilities(dump(live.result())) == data.expected(name, rule)


def test_new_york_missed_the_last_seat_of_2020_by_89_people():
    problem = data.problem("apportionment")
    people = {state["id"]: state["weight"] for state in problem["agents"]}["New York"]
    live = onegood.Instance(problem)
    assert live.explain("New York").rival.agent == "Minnesota"

    def changes(more):
        entry = live.preview({"type": "set_weight", "agent": "New York", "weight": people + more})
        return {change.agent: change.after for change in entry.changes}

    assert changes(88) == {}
    assert changes(89) == {"New York": 27, "Minnesota": 7}
