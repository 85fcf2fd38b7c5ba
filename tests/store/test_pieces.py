"""A long text is stored in pieces, which come and go with what they are a part of."""

import json

import pytest

import onegood
from onegood._internal import OverLimit
from onegood_store import pieces
from onegood_store.connection import Unavailable, will_not_pass
from onegood_store.keys import SubjectRef
from onegood_store.outages import HistoryChanged
from onegood_store.pieces import LongText, PieceWriter
from onegood_store.questions import Question
from tests.store.driving import IN_A_WORKER, TERM, new, send, work
from tests.support.problems import add_copies, seminar

pytestmark = IN_A_WORKER


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "LONGEST_WHOLE", 100)
    monkeypatch.setattr(pieces, "_PIECE", 70)


def texts_in(store):
    """How many long texts there are. None may be left to expire."""
    client = store.dispatcher.client
    keys = client.keys("onegood:text:*")
    assert [client.ttl(key) for key in keys] == [-1] * len(keys)
    return len(keys)


def test_pieces_last_just_as_long_as_what_they_are_a_part_of(store):
    history = store.history
    store.intake.open_instance(TERM, new(seminar()), "a repeat")
    assert texts_in(store) == 1  # the problem
    work(store, "live")
    assert texts_in(store) == 1  # the first entry
    for _ in range(6):
        send(store, add_copies("algo"))
        work(store, "live")
        history.save_snapshot(history.record(TERM))
        history.save_snapshot(history.record(TERM))  # which is not newer, and so is refused
    assert texts_in(store) == 7 + 2  # the entries, a milestone and the snapshot

    record = history.record(TERM)
    log = list(history.entries(record, 0, 7))
    assert onegood.verify_log(log)
    for entry in log:
        assert history.hash_at(record, entry["seq"]) == entry["hash"]
        assert history.ledger(record, entry["seq"]).head.hash == entry["hash"]
    store.intake.delete(TERM)
    assert texts_in(store) == 0


def test_a_job_keeps_its_entry_and_its_result_but_not_its_problem(store):
    store.intake.delete(TERM)
    done, cancelled = (store.intake.submit_job(new(seminar()), None, "id").subject for _ in "ab")
    store.intake.cancel(cancelled)
    work(store, "solve")
    assert texts_in(store) == 2
    result = onegood.solve(seminar()).model_dump(mode="json")
    assert json.loads(store.history.job_result(done))["agents"] == result["agents"]


def test_a_text_of_which_a_failover_lost_a_piece_is_not_stored(store, monkeypatch):
    client, value_for = store.dispatcher.client, PieceWriter.value_for
    losses = []

    def losing(writer, text):
        value = value_for(writer, text)
        if losses and value != text:
            client.hdel(f"onegood:text:{pieces.stored(value).id}", losses.pop())
        return value

    monkeypatch.setattr(PieceWriter, "value_for", losing)
    losses.append(1)
    with pytest.raises(Unavailable, match="send it again") as refusal:
        store.intake.open_instance(SubjectRef("instance", "other"), new(seminar()), "id")
    assert not will_not_pass(refusal.value)

    losses.append(1)
    work(store, "live")  # whose commit is sent again
    assert not losses and texts_in(store) == 1
    assert store.history.ledger(store.history.record(TERM)).head.version == 1


def test_a_text_that_is_deleted_while_it_is_read_does_not_pass_for_whole(store):
    work(store, "live")
    (entry,) = store.history.log_slice(TERM, 0, 1).entries
    assert isinstance(entry, LongText)
    reading = store.history.pieces.of(entry)
    assert next(reading).startswith('{"seq":1,')
    store.intake.delete(TERM)
    with pytest.raises(HistoryChanged):
        next(reading)


def test_a_snapshot_that_is_replaced_while_it_is_read_gives_way_to_the_log(store):
    work(store, "live")
    client, record = store.dispatcher.client, store.history.record(TERM)
    store.history.save_snapshot(record)
    client.delete(f"onegood:text:{pieces.stored(client.hget(TERM.key('snapshot'), 'state')).id}")
    assert store.history.ledger(record).head == record.head


def test_an_import_keeps_its_pieces_only_if_it_is_published(store):
    work(store, "live")
    record = store.history.record(TERM)
    entry = store.history.pieces.whole(*store.history.texts(record, 0, 1))
    copy = SubjectRef("instance", "copy")
    for is_new in (True, False):
        with store.transfer.staging() as staging:
            staging.add_entry(entry)
            assert staging.publish(copy, record.head.hash, "fingerprint", record.created) == is_new
    store.intake.delete(TERM)
    assert texts_in(store) == 1
    assert store.history.ledger(store.history.record(copy)).head == record.head


def test_what_is_stored_whole_is_refused_if_it_is_too_long_for_redis(store, monkeypatch):
    monkeypatch.setattr(pieces, "_LONGEST_VALUE", 200)
    with pytest.raises(OverLimit, match="over 200 bytes as ASCII JSON"):
        send(store, add_copies("algo"), add_copies("é" * 40))
    assert store.history.record(TERM).accepted == 1
    with pytest.raises(OverLimit, match="over 200 bytes"):
        store.questions.ask(Question("explanation", "a" * 201, "request"), "live")
