"""What the client raises."""

from onegood._base.errors import InvalidInput
from onegood._model.results import Entry


class ServiceError(Exception):
    """Anything that goes wrong with the service. The message has its explanation, if it gave one.

    `status` and `request_id` are those of the HTTP answer that told of it, if any did.
    """

    def __init__(
        self, message: str, *, status: int | None = None, request_id: str | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.request_id = request_id


class Refused(ServiceError):
    """The service would not take the request, and stored nothing."""


class Invalid(Refused, InvalidInput):
    """Bad input, which is caught in the same way as the library's."""


class NotFound(Refused):
    """There is no such job, instance, version, agent or webhook."""


class Conflict(Refused):
    """The present state rules it out: a name is taken, or `if_version` is out of date."""


class Rejected(ServiceError, InvalidInput):
    """The instance cannot take the update. `entry` records that, and changes nothing."""

    entry: Entry


class Failed(ServiceError):
    """The job failed or was cancelled, or the instance's problem was refused."""


class HistoryChanged(ServiceError):
    """The log under this name is no longer the one that was being read."""


class Unavailable(ServiceError):
    """The client's patience ran out. Unless this is `Unconfirmed`, nothing was stored."""


class Unconfirmed(Unavailable):
    """A write may have been stored, or may not.

    To find out, repeat the call, with this `idempotency_key` if there is one.
    """

    idempotency_key: str | None = None
