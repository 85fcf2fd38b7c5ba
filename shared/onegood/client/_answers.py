"""The models of the answers that only the service gives.

A later service may add fields and statuses, so unknown fields are ignored, and a status is any
text.
"""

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
    """How a job stands at one moment.

    Attributes:
        id: The job's id.
        status: `queued`, `running`, `succeeded`, `failed` or `cancelled`.
        progress: The fraction of the solve that is done, from 0 to 1.
        error: Why it failed, or None.
        version: The `seq` of the last entry in its log.
        trace: Whether each good gets an entry of its own.
        created: When it was stored, in ISO 8601.
        finished: When it ended, or None.

    Example:
        >>> status = client.submit(problem).wait()
        >>> status.status, status.progress, status.error
        ('succeeded', 1.0, None)
    """

    id: str
    trace: bool
    finished: str | None


class InstanceStatus(Status):
    """How an instance stands at one moment.

    Attributes:
        name: The instance's name.
        status: `queued` or `running` during the first solve, and then `ready` or `failed`.
        progress: The fraction of the first solve that is done, from 0 to 1.
        error: Why the first solve failed, or None.
        version: The `seq` of the last entry in its log.
        pending: The number of accepted updates that have no entry yet.
        created: When it was stored, in ISO 8601.

    Example:
        >>> status = client.open("spring", problem).wait()
        >>> status.status, status.version, status.pending
        ('ready', 1, 0)
    """

    name: str
    pending: int = Field(description="Accepted updates that have no entry yet.")


class Webhook(Output):
    """A receiver's subscription to the entries of a job or an instance.

    Attributes:
        id: The webhook's id.
        url: The receiver's URL.
        status: `active`, `retrying`, `paused` or `finished`.
        delivered: The `seq` of the last entry that the receiver took.
        lag: The number of events that wait to be delivered.
        last_error: Why the last delivery failed, or None.
        failing_since: When the deliveries began to fail, or None.
        next_attempt: When a failed delivery will be tried again, or None.
        created: When it was added, in ISO 8601.
        secret: The key that signs its posts. Only `subscribe` gives it, and otherwise it is None.

    Example:
        >>> spring = client.open("spring", problem)
        >>> webhook = spring.subscribe("http://127.0.0.1:9000/hook")
        >>> webhook.status, webhook.last_error
        ('active', None)
    """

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
