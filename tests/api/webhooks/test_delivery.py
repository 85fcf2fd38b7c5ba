"""What receivers get, from a real service."""

from datetime import datetime, timedelta
from urllib.parse import quote

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.support.http import ENDLESS, answer, apply, bystanders, open_instance, submit, whole_log
from tests.support.problems import add_copies, crossing, seminar
from tests.support.processes import eventually, store_of
from tests.support.receiver import Receiver

ARRIVAL = add_copies(seminar()["goods"][0]["id"])


def once(http, hook, **wanted):
    """The subscription, once it has these values."""

    def look():
        found = answer(http.get(hook))
        return wanted.items() <= found.items() and found

    return eventually(look)


def test_each_later_entry_comes_once_and_in_order(http, receiver):
    path = open_instance(http, seminar())
    hook = receiver.subscribe(http, path)
    entries = apply(http, path, [ARRIVAL] * 70 + [add_copies("no such good")])
    entries += apply(http, path, ARRIVAL)
    assert receiver.entries(72) == entries
    once(http, hook, status="active", delivered=73, lag=0, last_error=None)
    assert len(receiver.posts) == 72

    post = receiver.posts[0]
    assert post.headers["content-type"] == "application/cloudevents+json"
    assert post.event == {
        "specversion": "1.0",
        "id": post.headers["webhook-id"],
        "source": path,
        "type": "onegood.entry",
        "time": entries[0]["time"],
        "datacontenttype": "application/json",
        "data": entries[0],
    }
    with pytest.raises(WebhookVerificationError):
        Webhook(receiver.secret).verify(post.body + b" ", post.headers)


@pytest.mark.parametrize("after", [0, 2])
def test_after_says_where_to_start(http, receiver, after):
    path = open_instance(http, seminar() | {"agents": bystanders(200_000)})
    apply(http, path, [ARRIVAL] * 3)
    receiver.subscribe(http, path, after=after)
    assert receiver.entries(4 - after) == whole_log(http, path)[after:]


def test_a_name_used_again_has_new_ids_and_no_subscriptions(http, receiver):
    path = "/v1/instances/" + quote('a/b {c}\n"é', safe="")
    for count in (1, 2):
        answer(http.put(path, json=seminar(), params={"wait": 60}))
        assert answer(http.get(f"{path}/webhooks")) == {"webhooks": []}
        once(http, receiver.subscribe(http, path, after=0), delivered=1)
        assert len({post.event["id"] for post in receiver.posts}) == count
        http.delete(path)
    assert {post.event["source"] for post in receiver.posts} == {path}


@pytest.mark.parametrize(
    ("problem", "status"), [(seminar(), "succeeded"), (crossing(), "failed")], ids=["good", "bad"]
)
def test_a_job_that_has_ended_sends_its_entries_and_then_its_end(http, receiver, problem, status):
    path = submit(http, problem, trace=True, wait=60)
    hook = receiver.subscribe(http, path)
    once(http, hook, status="finished", lag=0)
    *events, end = receiver.events()
    assert [event["data"] for event in events] == whole_log(http, path)
    assert (end["type"], end["source"]) == (f"onegood.job.{status}", path)
    assert end["data"] == answer(http.get(path))
    assert answer(http.post(f"{hook}/resume"))["status"] == "finished"
    assert len(receiver.posts) == len(events) + 1


def test_a_job_that_is_cancelled_later_says_so(http, receiver):
    path = submit(http, ENDLESS)
    hook = receiver.subscribe(http, path)
    answer(http.post(f"{path}/cancel"))
    once(http, hook, status="finished")
    assert [event["type"] for event in receiver.events()] == ["onegood.job.cancelled"]


def test_a_high_after_leaves_only_a_jobs_end(http, receiver):
    hook = receiver.subscribe(http, submit(http, seminar(), trace=True), after=2**53)
    once(http, hook, status="finished", delivered=2**53, lag=0)
    assert [event["type"] for event in receiver.events()] == ["onegood.job.succeeded"]


def test_nothing_is_skipped_in_an_outage(http, receiver):
    path = open_instance(http, seminar())
    hook = receiver.subscribe(http, path)
    receiver.status = 500
    entries = apply(http, path, [ARRIVAL] * 5)
    error = "the receiver answered 500 Internal Server Error"
    once(http, hook, status="retrying", delivered=1, lag=5, last_error=error)
    receiver.status = None
    once(http, hook, last_error="the connection ended without an HTTP answer")
    receiver.status = 200
    assert receiver.entries(5) == entries
    once(http, hook, status="active", lag=0, last_error=None, failing_since=None)
    assert {post.body for post in receiver.posts[:-4]} == {receiver.posts[0].body}


@pytest.mark.parametrize(("asked", "waited"), [("900", 900), ("9" * 400, 3600)], ids=["ok", "long"])
def test_retry_after_is_honoured_until_someone_resumes(http, receiver, asked, waited):
    receiver.status, receiver.headers = 429, {"retry-after": asked}
    hook = receiver.subscribe(http, open_instance(http, seminar()), after=0)
    found = once(http, hook, status="retrying")
    since, until = (datetime.fromisoformat(found[at]) for at in ("failing_since", "next_attempt"))
    assert timedelta(seconds=waited) <= until - since < timedelta(seconds=waited + 60)
    receiver.status = 204
    answer(http.post(f"{hook}/resume"))
    once(http, hook, status="active", delivered=1)
    assert len(receiver.posts) == 2


def test_gone_pauses_and_resuming_goes_on_from_there(http, receiver):
    path = open_instance(http, seminar())
    receiver.status = 410
    hook = receiver.subscribe(http, path, after=0)
    once(http, hook, status="paused", last_error="the receiver answered 410 Gone")
    apply(http, path, [ARRIVAL] * 2)
    once(http, hook, status="paused", lag=3, next_attempt=None)
    receiver.status = 204
    assert answer(http.post(f"{hook}/resume"))["status"] == "active"
    assert receiver.entries(3) == whole_log(http, path)
    assert len(receiver.posts) == 4


def test_slow_receivers_hold_up_neither_updates_nor_a_quick_one(http, receiver):
    path = open_instance(http, seminar())
    with Receiver() as slow:
        slow.gate.clear()
        hooks = [slow.subscribe(http, path, after=0) for _ in range(19)]
        eventually(lambda: len(slow.posts) >= 19)
        receiver.subscribe(http, path)
        entries = [apply(http, path, ARRIVAL)[0] for _ in range(5)]
        assert receiver.entries(5) == entries
        assert {answer(http.get(hook))["lag"] for hook in hooks} == {6}
        slow.gate.set()
        for hook in hooks:
            once(http, hook, lag=0)


def test_a_removed_subscription_gets_no_more(http, receiver):
    path = open_instance(http, seminar())
    apply(http, path, [ARRIVAL] * 3)
    receiver.gate.clear()
    hook = receiver.subscribe(http, path, after=0)
    eventually(lambda: receiver.posts)
    assert http.delete(hook).status_code == 204
    receiver.gate.set()
    with Receiver() as witness:
        once(http, witness.subscribe(http, path, after=0), delivered=4)
    assert {post.event["data"]["seq"] for post in receiver.posts} == {1}


def test_lost_indexes_are_rebuilt_and_stale_ones_emptied(server, http, receiver):
    indexes = "onegood:webhooks:due", "onegood:webhooks:watched"
    path = open_instance(http, seminar())
    receiver.status = 503
    hook = receiver.subscribe(http, path, after=0)
    once(http, hook, status="retrying")
    with store_of(server) as store:
        store.delete(*indexes)
        receiver.status = 204
        assert receiver.entries(1) == whole_log(http, path)
        eventually(lambda: store.sismember(indexes[1], f"instance:{path.rpartition('/')[2]}"))
        http.delete(path)
        eventually(lambda: not store.keys("*webhooks*"))
