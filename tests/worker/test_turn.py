"""The time limits of a turn."""

from types import SimpleNamespace

import pytest

from onegood_store.settings import Settings
from onegood_worker.turn import OutOfTime, Turn
from tests.store.driving import IN_A_WORKER
from tests.support.processes import eventually


@IN_A_WORKER
def test_the_steps_of_a_job_share_its_time_limit_and_waits_between_them_are_free(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr("onegood_worker.turn.time", clock)
    turn = Turn(SimpleNamespace(), Settings(job_limit_seconds=10), None, lambda: False)
    for _ in range(2):
        clock.now += 1000
        with turn.solve_time_limit():
            clock.now += 4
    with pytest.raises(OutOfTime), turn.solve_time_limit():
        clock.now += 4
        eventually(lambda: False)
