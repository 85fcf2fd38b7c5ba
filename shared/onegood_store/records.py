"""The stored status of a job or an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, cast

from onegood._internal import Head
from onegood_store.errors import Conflict, NotFound
from onegood_store.keys import SubjectRef

# Once its first solve is done, a job has `succeeded` and an instance is `ready`.
Status = Literal["queued", "running", "succeeded", "ready", "failed", "cancelled"]

LAST_SEQ = 2**53


@dataclass(frozen=True)
class Record:
    subject: SubjectRef
    uid: str  # differs each time that a name is used
    status: Status
    head: Head
    accepted: int  # the last `seq` given out
    progress: float
    error: str | None
    trace: bool
    created: str
    finished: str | None
    deaths: int  # workers that lost their lease since the last commit
    fault: str | None  # why, if one of them could say
    state_bytes: int  # about the size of its problem and bundles, as JSON

    @classmethod
    def of(cls, subject: SubjectRef, meta: Mapping[str, str], uid: str | None = None) -> "Record":
        """Raises `NotFound` if nothing is stored, or not the one with this `uid`."""
        if not meta or uid not in (None, meta["uid"]):
            raise NotFound(f"there is no {subject}")
        solved = meta["status"] in ("succeeded", "ready")
        return cls(
            subject=subject,
            uid=meta["uid"],
            status=cast(Status, meta["status"]),
            head=Head(int(meta["version"]), meta["hash"]),
            accepted=int(meta["accepted"]),
            progress=1.0 if solved else float(meta.get("progress", 0)),
            error=meta.get("error"),
            trace=meta["trace"] == "1",
            created=meta["created"],
            finished=meta.get("finished"),
            deaths=int(meta.get("deaths", 0)),
            fault=meta.get("fault"),
            state_bytes=int(meta.get("base_bytes", 0)),
        )

    @classmethod
    def from_script(cls, subject: SubjectRef, meta: list[str]) -> "Record":
        """A script returns a hash as its fields and values in turn."""
        return cls.of(subject, dict(zip(meta[::2], meta[1::2], strict=True)))

    @property
    def is_settled(self) -> bool:
        """Whether the first solve is over, one way or another."""
        return self.status not in ("queued", "running")

    def require_allocation(self, version: int | None = None) -> None:
        """Raises unless the first solve went well, and the log has got to `version`."""
        if self.status not in ("succeeded", "ready"):
            raise self.lacks("allocation")
        if version is not None and version > self.head.version:
            raise NotFound(
                f"{self.subject} has no version {version}; its last is {self.head.version}"
            )

    def lacks(self, what: str) -> Conflict:
        why = f"it failed: {self.error}" if self.error else f"its status is {self.status}"
        return Conflict(f"{self.subject} has no {what}; {why}")
