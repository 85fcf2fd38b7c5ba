"""Leases on subscriptions and the waits between attempts, on a store that no API delivers from."""

import json
import time
from contextlib import closing
from datetime import datetime

import pytest

from onegood import Problem
from onegood_store.connection import Full, connect
from onegood_store.keys import SubjectRef
from onegood_store.outbox import Outbox
from onegood_store.settings import Settings
from onegood_store.store import Store
from onegood_store.submissions import NewProblem
from onegood_store.webhooks import Webhooks
from tests.support.processes import StoreProcess, eventually

SUBJECT = SubjectRef("instance", "a b")
HOOKS = "onegood:{instance:a%20b}:webhooks"
DAY = 24 * 3600


@pytest.fixture
def client(tmp_path):
    with StoreProcess(tmp_path) as redis, connect(redis.url) as client:
        with closing(Store(Settings(redis_url=redis.url))) as store:
            problem = NewProblem.of(Problem(goods=[], agents=[]), False)
            store.intake.open_instance(SUBJECT, problem, "test")
        Webhooks(client, 1).subscribe(SUBJECT, "http://hooks.test/")
        client.hset(SUBJECT.key("meta"), "version", 5)  # as by a commit whose notice was lost
        yield client


def subscription(client):
    return Webhooks(client, 1).all(SUBJECT)[0]


def acquired(outbox):
    outbox.sweep()
    return eventually(lambda: outbox.acquire(10).leases)[0]


def test_one_whose_lease_has_passed_on_can_change_nothing(client):
    stale, outbox = acquired(Outbox(client, 0.001)), Outbox(client, 3600)
    lease = acquired(outbox)
    assert outbox.advance(lease, 3)
    before = client.hgetall(HOOKS)
    assert not outbox.advance(stale, 1)
    assert outbox.renew([stale]) == [stale]
    outbox.fail(stale, "late", pause=True)
    outbox.release(stale)
    outbox.sweep()
    assert client.hgetall(HOOKS) == before
    assert outbox.acquire(10).leases == []
    assert outbox.renew([lease]) == []
    outbox.release(lease)
    assert acquired(outbox).delivered == 3


@pytest.mark.parametrize(
    ("outage", "least", "most"), [(0, 1, 1), (1000, 200, 300), (DAY, 600, 600), (3 * DAY, 0, 0)]
)
def test_the_wait_grows_with_the_outage_until_it_pauses(client, outage, least, most):
    outbox = Outbox(client, 3600)
    lease = acquired(outbox)
    began = time.time()
    if outage:
        stored = json.loads(client.hget(HOOKS, lease.id))
        since = int(1000 * (began - outage))
        client.hset(HOOKS, lease.id, json.dumps(stored | {"failing_since": since}))
    outbox.fail(lease, "down")
    found = subscription(client)
    assert (found.status, found.last_error) == ("retrying" if most else "paused", "down")
    if most:
        next_attempt = datetime.fromisoformat(found.next_attempt).timestamp()
        assert began + least - 0.01 <= next_attempt <= time.time() + most * 1.1
    else:
        outbox.sweep()
        assert client.keys("onegood:webhooks:*") == []


def test_looking_at_idle_subscriptions_writes_nothing(client):
    outbox = Outbox(client, 3600)
    lease = acquired(outbox)
    outbox.advance(lease, 5)
    outbox.release(lease)
    writes = client.info("persistence")["rdb_changes_since_last_save"]
    outbox.sweep()
    assert outbox.acquire(10) == ([], None, True)
    assert client.info("persistence")["rdb_changes_since_last_save"] == writes


def test_a_full_store_loses_no_place_and_can_be_read_and_emptied(client):
    outbox, webhooks = Outbox(client, 3600), Webhooks(client, 1)
    lease = acquired(outbox)
    client.config_set("maxmemory", 1)
    with pytest.raises(Full):
        outbox.advance(lease, 1)
    assert webhooks.one(SUBJECT, lease.id) == subscription(client)
    assert subscription(client).lag == 5
    webhooks.unsubscribe(SUBJECT, lease.id)
    assert webhooks.all(SUBJECT) == []
