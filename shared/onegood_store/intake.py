"""Accepts work from clients. What a method has accepted is stored before it returns."""

import hashlib
import uuid
from collections.abc import Sequence

import redis

from onegood import InvalidInput, Problem
from onegood._entries import creation, now
from onegood._json import canonical, dumps
from onegood._updates import Update
from onegood_store.connection import FORMAT_VERSION, Script
from onegood_store.doorbell import Doorbell
from onegood_store.errors import Conflict, NotFound
from onegood_store.keys import Subject, queue_for
from onegood_store.records import Record

_SMALL_COPIES = 20_000  # so many are shared out in about a second

_KEY_REUSED = "Idempotency-Key: this key was used before, with another body"


class Intake:
    def __init__(self, client: redis.Redis, doorbell: Doorbell, job_ttl_seconds: int) -> None:
        self._script = Script(client, "intake")
        self._doorbell = doorbell
        self._job_ttl_seconds = job_ttl_seconds

    def submit_job(self, problem: Problem, trace: bool, key: str | None, request_id: str) -> Record:
        # The id follows from the idempotency key, so a repeat finds the job while it exists.
        job = Subject("job", _digest(key)[:32] if key else uuid.uuid4().hex)
        outcome, record = self._create(job, problem, trace, request_id)
        if outcome == "other":
            raise InvalidInput(_KEY_REUSED)
        return record

    def open_instance(
        self, instance: Subject, problem: Problem, request_id: str
    ) -> tuple[Record, bool]:
        """Also says whether it is new. One whose problem was refused gives way to another."""
        outcome, record = self._create(instance, problem, False, request_id)
        if outcome == "other":
            raise Conflict(
                f"{instance} exists, with another problem. Delete it first, or use another name."
            )
        return record, outcome == "created"

    def append(
        self, instance: Subject, updates: Sequence[Update], key: str | None, request_id: str
    ) -> tuple[Record, range]:
        """Gives the updates consecutive places in the inbox. A place is the entry's `seq`."""
        meaning = [update.model_dump(mode="json") for update in updates] if key else None
        outcome, meta, to_ring, first = self._script(
            "append",
            *(dumps(update.as_given()) for update in updates),
            tag=instance.tag,
            receipt=_digest(key) if key else "",
            fingerprint=_digest(canonical(meaning)),
            request_id=request_id,
        )
        record = Record.from_script(instance, meta)
        if outcome == "other":
            raise InvalidInput(_KEY_REUSED)
        if outcome == "failed":
            raise Conflict(f"{instance} takes no updates, since its problem was refused")
        self._doorbell.ring(to_ring)
        return record, range(first, first + len(updates))

    def cancel(self, job: Subject) -> None:
        """Ends a job unless it has finished. Its worker stops when it next renews its lease."""
        self._script("cancel", tag=job.tag, time=now())

    def delete(self, subject: Subject) -> None:
        if not self._script("delete", tag=subject.tag):
            raise NotFound(f"there is no {subject}")

    def _create(
        self, subject: Subject, problem: Problem, trace: bool, request_id: str
    ) -> tuple[str, Record]:
        text = dumps(creation(problem))
        copies = sum(good.copies for good in problem.goods)
        may_be_quick = subject.kind == "instance" and copies <= _SMALL_COPIES
        queue = queue_for(len(text)) if may_be_quick else "solve"
        outcome, meta, to_ring, _ = self._script(
            "create",
            text,
            tag=subject.tag,
            uid=uuid.uuid4().hex,
            fingerprint=_digest(canonical([problem.model_dump(mode="json"), trace])),
            format=FORMAT_VERSION,
            queue=queue,
            trace=int(trace),
            ttl=self._job_ttl_seconds,
            time=now(),
            request_id=request_id,
        )
        self._doorbell.ring(to_ring)
        return outcome, Record.from_script(subject, meta)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
