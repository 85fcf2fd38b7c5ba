"""Accepts problems and updates from clients, and leaves them in an inbox for the workers.

Each method is one atomic command of `lua/intake.lua`, so whatever it accepts is stored before it
returns. An update's place in the inbox is its `seq`, which its entry in the log will have too. The
problem has place 1.

For example, an instance at version 7 with nothing pending is sent two updates. `append` stores them
at places 8 and 9, marks the instance as due, and sends a Celery task. A worker later commits
entries 8 and 9, which removes the updates from the inbox.

A place alone does not name an update for ever. If Redis fails over to a replica that had got only
to 7, then 8 and 9 are given out again. So each request's updates are stored with a random *stamp*,
which their entries take over. Whoever holds a place and its stamp can tell if it is still the same.
"""

import secrets
import uuid
from collections.abc import Sequence
from dataclasses import replace

import redis

from onegood._internal import InvalidInput, now
from onegood_store.connection import FORMAT_VERSION, Script
from onegood_store.errors import Busy, Conflict, NotFound, Unmatched
from onegood_store.keys import SubjectRef, queue_for
from onegood_store.pieces import PieceWriter, as_one_value
from onegood_store.records import Record
from onegood_store.submissions import KEY_REUSED, Key, NewProblem, NewUpdates, digest
from onegood_store.tasks import TaskSender

_SMALL_COPIES = 20_000  # so many are shared out in about a second
_STAMP_BYTES = 6

_EVENT_REUSED = "a CloudEvent with this source and id came before, with other data"


class Intake:
    def __init__(
        self, client: redis.Redis, tasks: TaskSender, job_ttl_seconds: int, replicas: int
    ) -> None:
        self._client = client
        self._script = Script(client, "intake", replicas)
        self._tasks = tasks
        self._job_ttl_seconds = job_ttl_seconds

    def submit_job(self, problem: NewProblem, key: str | None, request_id: str) -> Record:
        """Stores a new job and returns its record, or that of the job that `key` made before."""
        given = Key.in_header(key)
        job = self._job_of(given) if given else SubjectRef("job", uuid.uuid4().hex)
        outcome, record = self._create(job, problem, request_id)
        if outcome == "other":
            raise InvalidInput(KEY_REUSED)
        return record

    def open_instance(
        self, instance: SubjectRef, problem: NewProblem, request_id: str
    ) -> tuple[Record, bool]:
        """Stores a new instance, and returns its record and whether it is new.

        Sending the same problem again changes nothing. Another problem is a `Conflict`, unless the
        instance's own was refused, in which case it takes that one's place.
        """
        outcome, record = self._create(instance, problem, request_id)
        if outcome == "other":
            raise Conflict(
                f"{instance} exists, with another problem. Delete it first, or use another name."
            )
        return record, outcome == "created"

    def append(
        self,
        instance: SubjectRef,
        updates: NewUpdates,
        if_version: int | None,
        most_pending: int,
        request_id: str,
        if_tags: Sequence[str] | None = None,
    ) -> tuple[Record, range]:
        """Adds updates to the inbox, all or none, and returns the instance's record and their seqs.

        A repeat of an idempotency key stores nothing and returns the seqs that it got at first,
        whatever has been accepted since. Otherwise it raises `Conflict` if `if_version` is not the
        last seq accepted, `Unmatched` if the `Record.tag` of that seq is not among `if_tags`, and
        `Busy` if more than `most_pending` updates would be waiting.
        """
        outcome, meta, task_queue, first, stamp = self._script.replicated(
            "append",
            *map(as_one_value, updates.texts),
            slug=instance.slug,
            key_digest=updates.key_digest,
            known_digests=updates.known_digests,
            if_tags=False if if_tags is None else if_tags,
            fingerprint=updates.fingerprint,
            if_version="" if if_version is None else str(if_version),
            most_pending=most_pending,
            stamp=secrets.token_hex(_STAMP_BYTES),
            request_id=request_id,
        )
        record = Record.from_script(instance, meta)  # raises `NotFound` if there is none
        match outcome:
            case "other":
                raise InvalidInput(_EVENT_REUSED if updates.is_event else KEY_REUSED)
            case "failed":
                raise Conflict(f"{instance} takes no updates, since its problem was refused")
            case "moved on":
                raise Conflict(
                    f"if_version: {instance} has accepted entries up to {record.accepted}, "
                    f"not {if_version}"
                )
            case "unmatched":
                raise Unmatched(f"{instance} has accepted entries up to {record.accepted}")
            case "busy":
                raise Busy(
                    f"{instance} would have over {most_pending} pending updates "
                    "(ONEGOOD_MAX_PENDING)"
                )
        self._tasks.send_work_task(task_queue)
        seqs = range(first, first + len(updates.texts))
        if seqs:  # the record tells their stamp too, which for a repeat is not the latest
            record = replace(record, stamps=record.stamps | {seqs[-1]: stamp})
        return record, seqs

    def cancel(self, job: SubjectRef) -> None:
        """Ends a job unless it has finished. Its worker stops when it next renews its lease."""
        self._script.replicated("cancel", slug=job.slug, time=now())

    def delete(self, subject: SubjectRef, if_tags: Sequence[str] | None = None) -> None:
        """Removes a job or an instance with all its keys, which ends any lease on it.

        `if_tags` is as in `append`.
        """
        tags = False if if_tags is None else if_tags
        if not (outcome := self._script.replicated("delete", slug=subject.slug, if_tags=tags)):
            raise NotFound(f"there is no {subject}")
        if outcome == "unmatched":
            raise Unmatched(f"{subject} was not deleted")

    def _job_of(self, key: Key) -> SubjectRef:
        """Returns the job whose id follows from `key`, so that a repeat finds it while it exists.

        New jobs are all made under one spelling, so looking under the others first is no race.
        """
        jobs = {text: SubjectRef("job", digest(text)[:32]) for text in key.spellings}
        stored = (job for job in jobs.values() if self._client.exists(job.key("meta")))
        return next(stored, jobs[key.text])

    def _create(
        self, subject: SubjectRef, problem: NewProblem, request_id: str
    ) -> tuple[str, Record]:
        # A small instance is solved on the live queue, whose process then has its solver ready for
        # the first update.
        may_be_quick = subject.kind == "instance" and problem.copies <= _SMALL_COPIES
        queue = queue_for(len(problem.text)) if may_be_quick else "solve"
        with PieceWriter(self._client, self._script) as pieces:
            outcome, meta, task_queue, *_ = self._script.replicated(
                "create",
                pieces.value_for(problem.text),
                piece_counts=pieces.counts,
                slug=subject.slug,
                uid=uuid.uuid4().hex,
                stamp="",  # the uid tells the problem from any other
                fingerprint=problem.fingerprint,
                format=FORMAT_VERSION,
                queue=queue,
                trace=int(problem.trace),
                ttl=self._job_ttl_seconds,
                time=now(),
                request_id=request_id,
            )
        self._tasks.send_work_task(task_queue)
        return outcome, Record.from_script(subject, meta)
