"""Passes the API's questions to the workers, and their answers back.

A question needs a solver or seconds of work, but changes nothing, so it needs no lease. The API
calls `ask` and then `collect`. A worker calls `take`, and then `answer` or `refuse`.

A question expires at its time limit, and its answer after ten seconds. It is handed out once, so
one that kills its worker kills no other and counts against no update: a sweep then refuses it.
One that needs an instance's solver goes to the `live` queue, which keeps it, and the rest by size.
"""

import json
import time
import uuid
from typing import Literal, NamedTuple

import redis

from onegood._internal import InvalidInput, OverLimit, dumps
from onegood_store.connection import Script
from onegood_store.errors import Conflict, NotFound, Unanswered
from onegood_store.keys import SMALL_BYTES, Queue, SubjectRef
from onegood_store.pieces import as_one_value
from onegood_store.tasks import TaskSender

Topic = Literal["preview", "explanation", "good", "fairness", "verdict"]

# What a worker may raise in place of an answer, for the asker to raise again.
REFUSALS = (OverLimit, InvalidInput, NotFound, Conflict, Unanswered)


class Question(NamedTuple):
    """What a worker is asked. By topic, `body` is an update, an id, `x`, or what to verify."""

    topic: Topic
    body: str
    request_id: str
    subject: SubjectRef | None = None
    uid: str | None = None
    version: int | None = None  # by default the latest


class QuestionHandle(NamedTuple):
    """A question that is under way. A notice with its `id` says that it has been answered."""

    id: str
    deadline: float  # on this process's monotonic clock


class Questions:
    def __init__(self, client: redis.Redis, tasks: TaskSender, limit_seconds: float) -> None:
        self._script = Script(client, "questions")
        self._tasks = tasks
        self._limit_seconds = limit_seconds

    def ask(self, question: Question, queue: Queue) -> QuestionHandle:
        """Stores a question for the workers of `queue`. Raises `Unanswered` if none is running."""
        handle = QuestionHandle(uuid.uuid4().hex, time.monotonic() + self._limit_seconds)
        asked = self._script(
            "ask",
            # The body may be large, so it goes as a text of its own and is not escaped as JSON.
            dumps({**question._asdict(), "body": ""}),
            as_one_value(question.body),
            id=handle.id,
            slug=question.subject.slug if question.subject else "",
            queue=queue,
            small_bytes=SMALL_BYTES,
            limit_ms=int(self._limit_seconds * 1000),
        )
        if not asked:
            raise Unanswered(f"no worker is running on the {queue} queue")
        self._tasks.send_work_task(asked[0])
        return handle

    def collect(self, handle: QuestionHandle) -> str | None:
        """Removes and returns the answer as JSON text, or returns `None` if there is none yet.

        If the worker refused the question, this raises the error that it refused with.
        """
        if not (answer := self._script("collect", id=handle.id)):
            return None
        outcome, text = answer
        if outcome == "answered":
            return str(text)
        refusals = {refusal.__name__: refusal for refusal in REFUSALS}
        raise refusals.get(outcome, RuntimeError)(json.loads(text))

    def out_of_time(self) -> Unanswered:
        return Unanswered(
            f"no worker answered within {self._limit_seconds:g} seconds "
            "(ONEGOOD_ANSWER_LIMIT_SECONDS)"
        )

    def take(self, queue: Queue, process: str) -> tuple[QuestionHandle, Question] | None:
        """Hands `process` the oldest question whose asker still waits, if there is one."""
        if not (taken := self._script("take", queue=queue, process=process)):
            return None
        id, left_ms, about, body = taken
        fields = json.loads(about)
        subject = fields["subject"] and SubjectRef(*fields["subject"])
        question = Question(**{**fields, "body": body, "subject": subject})
        return QuestionHandle(id, time.monotonic() + left_ms / 1000), question

    def answer(self, handle: QuestionHandle, answer: object) -> None:
        self._reply(handle, "answered", answer)

    def refuse(self, handle: QuestionHandle, error: Exception) -> None:
        """Stores `error` in place of an answer, for `collect` to raise again."""
        kind = next((kind for kind in REFUSALS if isinstance(error, kind)), type(error))
        self._reply(handle, kind.__name__, str(error))

    def _reply(self, handle: QuestionHandle, outcome: str, content: object) -> None:
        self._script("answer", dumps(content), id=handle.id, outcome=outcome)
