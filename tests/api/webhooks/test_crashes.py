"""Several APIs on one store, which die, stall and stop in the middle of a post."""

import signal
from contextlib import ExitStack
from itertools import count

import pytest

from onegood_store.connection import connect
from onegood_store.keys import SubjectRef
from onegood_store.webhooks import Webhooks
from tests.support.http import answer, apply, open_instance, refusal, whole_log
from tests.support.problems import add_copies, seminar
from tests.support.processes import Process, StoreProcess, eventually

ARRIVALS = [add_copies(seminar()["goods"][0]["id"])] * 30


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """With a worker, but no API."""
    folder = tmp_path_factory.mktemp("cluster")
    with StoreProcess(folder) as store:
        settings = {"redis_url": store.url, "concurrency": 1, "queue": "live"}
        with Process(folder / "worker.log", "worker", **settings):
            yield store


@pytest.fixture
def start_api(store, receiver, tmp_path):
    numbers = count()
    with ExitStack() as stack:

        def start(**settings):
            usual = {"webhook_allow": "127.0.0.1", "webhook_limit_seconds": 300, "lease_seconds": 2}
            arguments = "api", "--port", 0, "--redis-url", store.url
            api = Process(tmp_path / f"{next(numbers)}.log", *arguments, **usual | settings)
            stack.enter_context(api)
            stack.callback(api.process.send_signal, signal.SIGCONT)
            api.http = stack.enter_context(api.client())
            return api

        yield start
    assert not any("Traceback" in log.read_text() for log in tmp_path.glob("*.log"))


def held_midway(api, receiver):
    """An instance of 61 entries whose 32nd is being posted, and its subscription."""
    path = open_instance(api.http, seminar())
    hook = receiver.subscribe(api.http, path, after=0)
    apply(api.http, path, ARRIVALS)
    eventually(lambda: answer(api.http.get(hook))["delivered"] == 31)
    receiver.gate.clear()
    apply(api.http, path, ARRIVALS)
    eventually(lambda: seqs(receiver)[-1] == 32)
    return path, hook


def seqs(receiver):
    return [post.event["data"]["seq"] for post in receiver.posts]


def assert_all_came(api, receiver, path, hook):
    eventually(lambda: api.http.get(hook).json().get("lag") == 0)
    assert receiver.entries() == whole_log(api.http, path)


@pytest.mark.parametrize("fault", ["SIGKILL", "SIGTERM"])
def test_another_api_goes_on_from_the_post_that_was_cut_short(start_api, receiver, fault):
    # One that is told to stop hands over at once, however long its lease.
    first = start_api(lease_seconds=2 if fault == "SIGKILL" else 3600)
    path, hook = held_midway(first, receiver)
    first.stop(getattr(signal, fault))
    receiver.gate.set()
    assert_all_came(start_api(lease_seconds=3600), receiver, path, hook)
    assert seqs(receiver)[-31:] == [32, *range(32, 62)]


def test_an_api_that_stalled_past_its_lease_sends_no_more(start_api, receiver):
    first = start_api()
    path, hook = held_midway(first, receiver)
    first.process.send_signal(signal.SIGSTOP)
    second = start_api(lease_seconds=3600)
    receiver.gate.set()
    assert_all_came(second, receiver, path, hook)
    posted = len(receiver.posts)
    first.process.send_signal(signal.SIGCONT)
    first.stop()
    assert len(receiver.posts) == posted
    assert answer(second.http.get(hook))["delivered"] == 61


def test_two_apis_send_each_entry_once(start_api, receiver):
    apis = [start_api(lease_seconds=60) for _ in range(2)]
    path = open_instance(apis[0].http, seminar())
    hook = receiver.subscribe(apis[1].http, path, after=0)
    for turn, update in enumerate(ARRIVALS):
        apply(apis[turn % 2].http, path, update)
    assert_all_came(apis[0], receiver, path, hook)
    assert seqs(receiver) == list(range(1, 32))


def test_delivery_goes_on_after_the_store_is_killed(store, start_api, receiver):
    api = start_api()
    path, hook = held_midway(api, receiver)
    store.kill()
    receiver.gate.set()
    refusal(api.http.get(hook), 503)
    store.start()
    assert_all_came(api, receiver, path, hook)


def test_loopback_is_closed_unless_it_is_listed(store, start_api, receiver):
    http = start_api(webhook_allow="").http
    path = open_instance(http, seminar())
    with connect(store.url) as client:  # as if subscribed while it was listed
        instance = SubjectRef("instance", path.rpartition("/")[2])
        hook = f"{path}/webhooks/{Webhooks(client, 1).subscribe(instance, receiver.url)[0].id}"
    response = http.post(f"{path}/webhooks", json={"url": receiver.url})
    assert refusal(response, 422).startswith('url: "127.0.0.1" is not a public address')
    apply(http, path, ARRIVALS[0])
    assert "not a public address" in eventually(lambda: answer(http.get(hook))["last_error"])
    assert not receiver.posts
    http.delete(path)
