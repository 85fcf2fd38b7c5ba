"""The fence: what the store lets a worker write, and what it refuses."""

from contextlib import closing

import pytest

import onegood
from onegood._entries import Head, rejected
from onegood_store.keys import Subject
from onegood_store.leases import LeaseLost
from onegood_store.settings import Settings
from onegood_store.store import Store
from tests.support.problems import seminar
from tests.support.processes import eventually, own_redis

TERM = Subject("instance", "term")
FIRST = rejected(Head(), {"type": "create"}, "any entry will do")


@pytest.fixture
def store(tmp_path):
    with own_redis(tmp_path, "secret") as port:
        settings = Settings(redis_url=f"redis://:secret@127.0.0.1:{port}", lease_seconds=1)
        with closing(Store(settings)) as store:
            store.intake.open_instance(TERM, onegood.Problem(**seminar()), "request")
            yield store


def test_a_worker_paused_past_its_lease_can_do_no_harm(store):
    paused = store.dispatch.claim("live")
    successor = eventually(lambda: store.dispatch.claim("live"))
    assert not paused.renew(0)
    with pytest.raises(LeaseLost):
        paused.commit([FIRST])
    paused.release()
    successor.commit([FIRST])
    assert len(store.history.page(TERM, 0, 10).entries) == 1


def test_a_store_is_marked_with_its_format_whenever_it_gets_data(store):
    assert store.dispatch.client.get("onegood:format") == "2"


def test_a_commit_whose_answer_was_lost_cannot_be_made_twice(store):
    lease = store.dispatch.claim("live")
    lease.commit([FIRST])
    lease.head = Head()
    with pytest.raises(LeaseLost):
        lease.commit([FIRST])


def test_a_lease_does_not_pass_to_a_new_instance_of_the_same_name(store):
    lease = store.dispatch.claim("live")
    store.intake.delete(TERM)
    store.intake.open_instance(TERM, onegood.Problem(goods=[], agents=[]), "request")
    with pytest.raises(LeaseLost):
        lease.commit([FIRST])
    assert store.history.record(TERM).head == Head()
