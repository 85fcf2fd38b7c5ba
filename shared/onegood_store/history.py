"""Reads what is stored: statuses, logs, and the states that logs add up to.

The log is the only truth about an allocation. The state at any version is rebuilt, with no solver,
from the last snapshot before it and the entries since.
"""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import redis

from onegood._internal import BrokenChain, Head, Json, Ledger, collector_paused, dumps
from onegood_store import keys
from onegood_store.connection import Script
from onegood_store.errors import NotFound
from onegood_store.keys import Kind, SubjectRef
from onegood_store.records import Record

_ENTRIES_PER_READ = 2000
# Every fourth snapshot is kept for reading past versions, which adds about a quarter to the log.
_SNAPSHOTS_A_MILESTONE = 4


class LogSlice(NamedTuple):
    """Consecutive entries as JSON texts, with the status that held when they were read."""

    record: Record
    entries: list[str]


class History:
    """Reads jobs and instances.

    A name can be deleted and used again at any moment. So a method that is given a record or a
    `uid` raises `NotFound` if the name has since passed to another subject.
    """

    def __init__(self, client: redis.Redis) -> None:
        self._client: Any = client  # redis-py types each reply as a union of every protocol's
        self._script = Script(client, "history")

    def record(self, subject: SubjectRef, uid: str | None = None) -> Record:
        """Returns the subject's present status."""
        return Record.of(subject, self._client.hgetall(subject.key("meta")), uid)

    def records(
        self, kind: Kind, before: int | None, limit: int
    ) -> tuple[list[Record], int | None]:
        """Returns up to `limit` records, newest first, and the `before` of the next page if any."""
        newest = "+inf" if before is None else f"({before}"
        found = self._client.zrevrangebyscore(
            keys.index(kind), newest, "-inf", 0, limit + 1, withscores=True
        )
        subjects = [SubjectRef.from_slug(slug) for slug, _ in found[:limit]]
        reads = self._client.pipeline(transaction=False)
        for subject in subjects:
            reads.hgetall(subject.key("meta"))
        metas = zip(subjects, reads.execute(), strict=True)
        records = [Record.of(subject, meta) for subject, meta in metas if meta]
        return records, int(found[limit - 1][1]) if len(found) > limit else None

    def log_slice(
        self, subject: SubjectRef, after: int, limit: int, uid: str | None = None
    ) -> LogSlice:
        """Returns up to `limit` entries above `after`, with a record that agrees with them."""
        # A full Redis 7.0 refuses even a transaction that only reads. None is needed: a log only
        # grows while its uid stays the same, so it is enough to read the uid again at the end.
        reads = self._client.pipeline(transaction=False).hgetall(subject.key("meta"))
        reads.xrange(subject.key("log"), f"{after + 1}-0", count=limit)
        meta, items, uid_since = reads.hget(subject.key("meta"), "uid").execute()
        record = Record.of(subject, meta if meta.get("uid") == uid_since else {}, uid)
        # Entries that were committed after the status was read are left for the next read.
        items = items[: max(record.head.version - after, 0)]
        return LogSlice(record, [fields["entry"] for _, fields in items])

    def entries(self, record: Record, after: int, version: int) -> Iterator[Json]:
        """Yields the parsed entries above `after`, up to `version`."""
        return map(json.loads, self.texts(record, after, version))

    def texts(self, record: Record, after: int, version: int) -> Iterator[str]:
        """Yields the entries above `after`, up to `version`, as the JSON texts that are stored."""
        while after < version:
            limit = min(version - after, _ENTRIES_PER_READ)
            texts = self.log_slice(record.subject, after, limit, record.uid).entries
            if not texts:
                raise BrokenChain(f"the log of {record.subject} lacks entry {after + 1}")
            yield from texts
            after += len(texts)

    def job_result(self, job: SubjectRef) -> str:
        """Returns a job's result as JSON text, or raises `Conflict` unless the job succeeded."""
        if (record := self.record(job)).status != "succeeded":
            raise record.lacks("result")
        if (result := self._client.get(job.key("result"))) is None:
            raise NotFound(f"there is no {job}")
        return str(result)

    def ledger(self, record: Record, version: int | None = None) -> Ledger:
        """Returns the problem and the bundles at `version`, which by default is the record's."""
        if record.head.version == 0 or record.status == "failed":
            raise record.lacks("allocation")
        version = version or record.head.version
        with collector_paused():
            ledger = self._snapshot(record, version)
            ledger = ledger or Ledger.opened_by(next(self.entries(record, 0, 1)))
            ledger.read(self.entries(record, ledger.head.version, version))
        return ledger

    def save_snapshot(self, record: Record) -> None:
        """Stores the state at the record's version, so that later reads add up fewer entries."""
        ledger = self.ledger(record)
        self._script(
            "save_snapshot",
            dumps(ledger.snapshot()),
            slug=record.subject.slug,
            uid=record.uid,
            version=ledger.head.version,
            hash=ledger.head.hash,
            snapshots_a_milestone=_SNAPSHOTS_A_MILESTONE,
        )

    def _snapshot(self, record: Record, latest: int) -> Ledger | None:
        """Returns the newest stored state whose version is at most `latest`, if there is one."""
        subject = record.subject
        snapshot: dict[str, str] = {}
        # The version is read first, to avoid fetching a large snapshot that is too new.
        if 0 < int(self._client.hget(subject.key("snapshot"), "version") or 0) <= latest:
            snapshot = self._client.hgetall(subject.key("snapshot"))
        if not snapshot or int(snapshot["version"]) > latest:  # it may just have been replaced
            milestones = self._client.xrevrange(subject.key("milestones"), f"{latest}-0", count=1)
            if not milestones:
                return None
            snapshot = milestones[0][1]
        # This raises if the snapshot belongs to a new instance of the same name.
        self.record(subject, record.uid)
        state = json.loads(snapshot["state"])
        head = Head(int(snapshot["version"]), snapshot["hash"])
        return Ledger.restored(state, head)
