"""The service's own answers. A later service may add fields and statuses, so neither is closed."""

from pydantic import Field

from onegood._base.models import is_none
from onegood._model.results import Output


class Status(Output):
    status: str
    progress: float = Field(description="Of the first solve, from 0 to 1.")
    error: str | None
    version: int = Field(description="The `seq` of the last entry.")
    created: str


class JobStatus(Status):
    """`status` is `queued`, `running`, `succeeded`, `failed` or `cancelled`."""

    id: str
    trace: bool
    finished: str | None


class InstanceStatus(Status):
    """`status` is `queued` or `running` during the first solve, and then `ready` or `failed`."""

    name: str
    pending: int = Field(description="Accepted updates that have no entry yet.")


class Webhook(Output):
    """`status` is `active`, `retrying`, `paused` or `finished`. Only a new one has a `secret`."""

    id: str
    url: str
    status: str
    delivered: int = Field(description="The `seq` of the last entry that its receiver took.")
    lag: int = Field(description="Events that wait to be delivered.")
    last_error: str | None
    failing_since: str | None
    next_attempt: str | None
    created: str
    secret: str | None = Field(default=None, exclude_if=is_none, repr=False)
