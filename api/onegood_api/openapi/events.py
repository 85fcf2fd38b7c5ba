"""What onegood posts to webhooks."""

from onegood._internal import Json
from onegood_api.openapi.bodies import body, ref
from onegood_api.webhooks.events import END_TYPE, ENTRY_TYPE, MEDIA_TYPE

_HEADERS = {
    "webhook-id": "The event's `id`, the same in each retry.",
    "webhook-timestamp": "When this attempt was made, in seconds since 1970.",
    "webhook-signature": "By the Standard Webhooks scheme, with the subscription's `secret`.",
}
_REPLIES = {
    "2XX": "Taken. The next event follows.",
    "410": "Pauses the subscription until it is resumed.",
    "default": "The event is sent again, and no sooner than any `Retry-After` (up to an hour).",
}


def webhook_events() -> Json:
    ends = [END_TYPE.format(status=status) for status in ("succeeded", "failed", "cancelled")]
    return {
        "entry": _event("entry_made", "An entry was made", [ENTRY_TYPE], "Entry"),
        "job-end": _event("job_ended", "A job has ended", ends, "JobStatus"),
    }


def _event(name: str, summary: str, types: list[str], data: str) -> Json:
    properties = {
        "specversion": {"const": "1.0"},
        "id": {"type": "string"},
        "source": {"type": "string", "description": "The path of the job or the instance."},
        "type": {"type": "string", "enum": types},
        "time": {"type": "string", "format": "date-time"},
        "datacontenttype": {"const": "application/json"},
        "data": ref(data),
    }
    header = {"in": "header", "required": True, "schema": {"type": "string"}}
    operation = {
        "operationId": name,
        "summary": summary,
        "description": "A structured CloudEvent, delivered at least once and in order.",
        "security": [],
        "parameters": [
            {"name": it, "description": text, **header} for it, text in _HEADERS.items()
        ],
        **body(
            {MEDIA_TYPE: {"type": "object", "properties": properties, "required": [*properties]}}
        ),
        "responses": {status: {"description": text} for status, text in _REPLIES.items()},
    }
    return {"post": operation}
