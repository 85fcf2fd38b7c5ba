from contextlib import closing

import pytest

from onegood_store.settings import Settings
from onegood_store.store import Store
from tests.store.driving import TERM, new
from tests.support.problems import seminar
from tests.support.processes import own_redis


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr("onegood_worker.instances._IDLE_SECONDS", 0)
    with own_redis(tmp_path, "secret") as port:
        settings = Settings(redis_url=f"redis://:secret@127.0.0.1:{port}", lease_seconds=1)
        with closing(Store(settings)) as store:
            store.intake.open_instance(TERM, new(seminar()), "request")
            yield store
