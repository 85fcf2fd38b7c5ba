"""What one more update or listener costs, counted in calls and never by the clock."""

import asyncio
import json
import signal
import time
from contextlib import AsyncExitStack, aclosing, closing, contextmanager

import pytest

from onegood._updates import parse_update
from onegood_api.watcher import Watcher
from onegood_store.changes import Notice
from onegood_store.connection import connect
from onegood_store.keys import CHANGES_CHANNEL
from onegood_store.submissions import NewUpdates
from onegood_worker.interrupts import Alarm
from tests.store.driving import IN_A_WORKER, TERM, send, work
from tests.support.problems import add_copies
from tests.support.processes import eventually

ARRIVAL = add_copies("algo")


@contextmanager
def calls_of(monkeypatch, owner, name):
    """Gives a list that gets the arguments of each call, which is still made."""
    calls, function = [], getattr(owner, name)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, lambda *a, **k: (calls.append(a), function(*a, **k))[1])
        yield calls


def url_of(store):
    port = store.dispatcher.client.connection_pool.connection_kwargs["port"]
    return f"redis://:secret@127.0.0.1:{port}"


@IN_A_WORKER
def test_updates_are_read_once_and_share_a_timer_however_many_commits_they_take(store, monkeypatch):
    work(store, "live")
    monkeypatch.setattr("onegood_worker.instances._BATCH_SECONDS", -1)
    monkeypatch.setattr("onegood_worker.interrupts._CHECK_SECONDS", 1000)
    send(store, *[ARRIVAL] * 9)
    with (
        calls_of(monkeypatch, store.dispatcher.client, "execute_command") as commands,
        calls_of(monkeypatch, signal, "setitimer") as timers,
    ):
        work(store, "live")
    assert store.history.record(TERM).head.version == 10
    assert sum("commit" in command for command in commands) == 9
    assert sum(command[0] == "XREAD" for command in commands) == 2  # the second finds no more
    assert [seconds for _, seconds in timers] == [1000, 0]


@IN_A_WORKER
def test_short_updates_are_parsed_in_a_row_and_the_others_in_their_turn(store, monkeypatch):
    work(store, "live")
    monkeypatch.setattr("onegood_worker.instances._BATCH_SECONDS", -1)
    long = {"type": "add_good", "good": {"id": "g" * 5000}}
    texts = list(map(json.dumps, [ARRIVAL, long, {"type": "unheard_of"}, ARRIVAL]))
    store.intake.append(TERM, NewUpdates(texts, "", "", False), None, 9, "request")
    versions = []

    def parse(update):
        versions.append(store.history.record(TERM).head.version)
        return parse_update(update)

    monkeypatch.setattr("onegood_worker.instances.parse_update", parse)
    work(store, "live")
    assert versions == [1, 1, 1, 2, 3]
    entries = store.history.entries(store.history.record(TERM), 1, 5)
    assert [entry["status"] for entry in entries] == ["applied", "applied", "rejected", "applied"]


@IN_A_WORKER
def test_an_alarm_that_stopped_between_blocks_still_interrupts_the_next():
    def check():
        raise TimeoutError

    with closing(Alarm()) as alarm:
        with alarm.interruptible_by(lambda: None):
            pass
        eventually(lambda: signal.getitimer(signal.ITIMER_REAL) == (0, 0))
        for _ in range(2):
            with pytest.raises(TimeoutError), alarm.interruptible_by(check):
                time.sleep(60)


@IN_A_WORKER
def test_the_notice_of_a_hundred_arrivals_holds_their_entries(store, monkeypatch):
    work(store, "live")
    monkeypatch.setattr("onegood_worker.instances._BATCH_SECONDS", 1000)
    send(store, *[ARRIVAL] * 100, most_pending=100)
    with store.dispatcher.client.pubsub() as channel:
        channel.subscribe(CHANGES_CHANNEL)
        eventually(channel.get_message)
        work(store, "live")
        about, *lines = eventually(channel.get_message)["data"].split("\n")
    record, entries, _ = store.history.log_slice(TERM, 1, 100)
    assert Notice(about, lines).entries(range(2, 102), record.stamps[101]) == entries


@pytest.mark.parametrize("option", ["", "?protocol=2", "?protocol=3"])
def test_one_command_reads_an_inbox_in_each_protocol(store, option):
    with connect(url_of(store) + option) as client:
        client.xadd("inbox", {"update": "{}"}, "1-0")
        assert client.xread({"inbox": "0-0"}) == {"inbox": [("1-0", {"update": "{}"})]}
        assert client.xread({"inbox": "1-0"}) == {}


@IN_A_WORKER
def test_streams_share_a_read_and_each_is_woken_once_for_it(store, monkeypatch):
    work(store, "live")
    watcher, record = Watcher(url_of(store), store.history, 50), store.history.record(TERM)

    async def listen():
        async with AsyncExitStack() as stack:
            streams = [watcher.follow(record, 1) for _ in range(50)]
            for stream in streams:
                await stack.enter_async_context(aclosing(stream))
            assert await asyncio.gather(*map(anext, streams)) == [[]] * 50
            loop = asyncio.get_running_loop()
            with (
                calls_of(monkeypatch, store.history, "read_on") as reads,
                calls_of(monkeypatch, loop, "create_future") as waits,
            ):
                leaving, *staying = [asyncio.ensure_future(anext(it)) for it in streams]
                await asyncio.sleep(0)
                leaving.cancel()
                watcher._wake(None)
                assert await asyncio.gather(*staying) == [[]] * 49
        assert len(reads) == 1 and 50 <= len(waits) < 60

    asyncio.run(listen())
