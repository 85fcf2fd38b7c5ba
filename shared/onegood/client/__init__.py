"""A client for the onegood service: `Client` blocks, and `AsyncClient` is the same for asyncio.

The names below are its public surface. Modules that begin with `_` are private.
"""

from onegood.client._answers import InstanceStatus, JobStatus, Webhook
from onegood.client._asyncio import AsyncClient, AsyncInstance, AsyncJob
from onegood.client._blocking import Client, Instance, Job
from onegood.client._errors import (
    Conflict,
    Failed,
    HistoryChanged,
    NotFound,
    Refused,
    Rejected,
    ServiceError,
    Unavailable,
    Unconfirmed,
)

__all__ = [
    "AsyncClient",
    "AsyncInstance",
    "AsyncJob",
    "Client",
    "Conflict",
    "Failed",
    "HistoryChanged",
    "Instance",
    "InstanceStatus",
    "Job",
    "JobStatus",
    "NotFound",
    "Refused",
    "Rejected",
    "ServiceError",
    "Unavailable",
    "Unconfirmed",
    "Webhook",
]
