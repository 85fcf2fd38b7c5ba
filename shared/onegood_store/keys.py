"""The names of things in Redis. `lua/common.lua` builds the same names inside scripts."""

from typing import Literal, NamedTuple, cast
from urllib.parse import quote, unquote

from onegood._internal import InvalidInput
from onegood._internal import quote as quoted

Kind = Literal["job", "instance"]
Part = Literal["meta", "inbox", "log", "snapshot", "milestones", "result", "receipts", "webhooks"]

# Updates and small first solves go to `live`, so that no long solve stands in their way.
Queue = Literal["live", "solve"]
QUEUES: tuple[Queue, ...] = ("live", "solve")

SMALL_BYTES = 1_000_000  # of JSON. Work on all of so much takes about a second.

_LONGEST_NAME = 200

FORMAT = "onegood:format"
LATENCY = "onegood:latency"
CHANGES_CHANNEL = "onegood:changed"
CELERY_PREFIX = "onegood:celery:"


class SubjectRef(NamedTuple):
    """A job or an instance. A job is an instance that takes no updates, and expires."""

    kind: Kind
    name: str

    @classmethod
    def from_tag(cls, tag: str) -> "SubjectRef":
        kind, _, name = tag.partition(":")
        return cls(cast(Kind, kind), unquote(name))

    @classmethod
    def named(cls, kind: Kind, name: str) -> "SubjectRef":
        """With a name that a user gave."""
        if not name:
            raise InvalidInput(f"the {kind}'s name is empty")
        if len(name) > _LONGEST_NAME:
            raise InvalidInput(f"the {kind}'s name is longer than {_LONGEST_NAME} characters")
        return cls(kind, name)

    @property
    def tag(self) -> str:
        """The hash tag that its keys share. Percent-encoding keeps any name mere text."""
        return f"{self.kind}:{quote(self.name, safe='')}"

    def key(self, part: Part) -> str:
        return f"onegood:{{{self.tag}}}:{part}"

    def __str__(self) -> str:
        return f"{self.kind} {quoted(self.name)}"


def queue_for(json_bytes: int) -> Queue:
    """For work that goes through the whole of a problem."""
    return "live" if json_bytes <= SMALL_BYTES else "solve"


def index(kind: Kind) -> str:
    return f"onegood:index:{kind}"


def wakeups(queue: Queue) -> str:
    return f"onegood:bell:{queue}"
