"""The client's logic, with a clock of the test's own and no I/O."""

from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

from onegood.client import Unavailable, _backoff
from onegood.client._log import StreamParser


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that a patience of so many seconds makes before it gives up."""
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(_backoff, "time", clock)

    def pauses(seconds, retry_after=None):
        backoff, made = _backoff.Backoff(seconds), []
        with pytest.raises(Unavailable, match="down"):
            while True:
                [pause] = backoff.pause_or_raise(Unavailable("down"), retry_after)
                made.append(pause.seconds)
                clock.now += pause.seconds
        return made

    return pauses


def test_pauses_grow_with_jitter_and_fill_the_patience(pauses):
    made = pauses(60)
    assert sum(made) == pytest.approx(60)
    assert made[0] <= 0.1 and made[:6] == sorted(made[:6]) and 2.5 <= max(made) <= 5
    assert made != pauses(60)
    assert pauses(0) == []


def test_no_pause_is_shorter_than_retry_after(pauses):
    assert min(pauses(60, "7")) >= 7
    assert pauses(60, "61") == []
    later = format_datetime(datetime.now(UTC) + timedelta(days=1), usegmt=True)
    assert pauses(60, later) == []
    assert pauses(10**5, later)[0] > 80_000


@pytest.mark.parametrize("nonsense", ["", "soon", "-1", "nan", "Thu, 01 Jan 1970 00:00:00 GMT"])
def test_a_senseless_retry_after_is_ignored(pauses, nonsense):
    assert pauses(1, nonsense)[0] <= 0.1


def test_events_are_the_same_however_the_bytes_are_split():
    stream = (
        b": ping\n\nid: 1\r\ndata: a\r\n\r\nevent: later\ndata: x\n\ndata:b\ndata: c\n\ndata: cu"
    )
    for size in range(1, len(stream) + 1):
        parser = StreamParser()
        chunks = [stream[start : start + size] for start in range(0, len(stream), size)]
        assert [data for chunk in chunks for data in parser.feed(chunk)] == [b"a", b"b\nc"]
