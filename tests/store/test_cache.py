"""Which states a process keeps in memory."""

from dataclasses import replace

import onegood
from onegood._live.solver import LiveSolver
from onegood._solver.state import ignore_progress
from onegood_store.cache import Cache
from onegood_store.keys import SubjectRef
from onegood_store.records import Record
from tests.support.problems import seminar


def test_the_cache_keeps_the_recent_within_its_bound_and_the_largest_beside_them():
    solver, _ = LiveSolver.create(onegood.Problem(**seminar()), ignore_progress)
    meta = {"uid": "", "status": "ready", "version": 1, "hash": "", "accepted": 1, "trace": 0}
    blank = Record.of(SubjectRef("instance", "term"), {**meta, "created": ""})
    megabytes = {"old": 4, "huge": 50, "a": 4, "b": 4}
    records = {n: replace(blank, uid=n, state_bytes=size * 2**20) for n, size in megabytes.items()}
    cache = Cache(10, memory_per_json_byte=1)
    for name, record in records.items():
        cache.keep(record, name, solver.ledger)
    assert [cache.take(record) for record in records.values()] == [None, "huge", "a", "b"]
    assert cache.take(records["a"]) is None
