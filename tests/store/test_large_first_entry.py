"""A few bytes can ask for millions of moves, and a worker must keep its lease as it writes them."""

import json

import pytest

import onegood
from benchmarks.limit_shapes import SHAPES
from onegood._log import entries
from onegood_store import lease
from onegood_store.keys import SubjectRef
from tests.store.driving import IN_A_WORKER, new, work

pytestmark = IN_A_WORKER

PROBLEM = SHAPES["holdings", "all take one of each"](900)
WIDE = SubjectRef("instance", "wide")


@pytest.mark.parametrize("kind", ["instance", "job"])
def test_the_moves_are_never_encoded_in_one_call_which_would_hold_the_gil(store, monkeypatch, kind):
    moves_at_once = []

    def counting(encode):
        def counted(data):
            moves_at_once.append(len(data.get("moves", ())))
            return encode(data)

        return counted

    monkeypatch.setattr(entries, "canonical", counting(entries.canonical))
    monkeypatch.setattr(lease, "dumps", counting(lease.dumps))
    if kind == "job":
        subject = store.intake.submit_job(new(PROBLEM), None, "id").subject
    else:
        subject = store.intake.open_instance(WIDE, new(PROBLEM), "id")[0].subject
    work(store, "solve" if kind == "job" else "live")
    assert max(moves_at_once) == 0
    log = list(store.history.entries(store.history.record(subject), 0, 1))
    assert len(log[0]["moves"]) == 900
    assert onegood.verify_log(log)


def test_a_small_problem_with_a_large_entry_gets_a_snapshot(store, monkeypatch):
    monkeypatch.setattr("onegood_worker.instances.SMALL_BYTES", 2 * len(json.dumps(PROBLEM)))
    store.intake.open_instance(WIDE, new(PROBLEM), "id")
    work(store, "live")
    assert store.dispatcher.client.hget(WIDE.key("snapshot"), "version") == "1"
