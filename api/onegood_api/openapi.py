"""Adds request bodies to the OpenAPI document. We parse them ourselves, to keep numbers exact."""

from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from onegood import Problem
from onegood._updates import AnyUpdate
from onegood_api.errors import ProblemDetails
from onegood_api.webhooks.views import WebhookRequest

_REFERENCE = "#/components/schemas/{model}"


def _body(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


_UPDATE = {"$ref": _REFERENCE.format(model="Update")}
_PROBLEM = {"$ref": _REFERENCE.format(model="Problem")}
PROBLEM_BODY = _body(_PROBLEM)
VERIFY_BODY = _body(
    {
        "type": "object",
        "properties": {"problem": _PROBLEM, "result": {"$ref": _REFERENCE.format(model="Result")}},
        "required": ["problem", "result"],
        "additionalProperties": False,
    }
)
UPDATE_BODY = _body(_UPDATE)
WEBHOOK_BODY = _body({"$ref": _REFERENCE.format(model="WebhookRequest")})
UPDATES_BODY = _body({"oneOf": [_UPDATE, {"type": "array", "items": _UPDATE}]})


def describe_bodies(app: FastAPI) -> None:
    generate = app.openapi

    @cache
    def complete() -> dict[str, Any]:
        document = generate()
        schemas = document["components"]["schemas"]
        shapes: dict[str, Any] = {
            "Problem": Problem,
            "Update": AnyUpdate,
            "ProblemDetails": ProblemDetails,
            "WebhookRequest": WebhookRequest,
        }
        for name, shape in shapes.items():
            schemas[name] = TypeAdapter(shape).json_schema(ref_template=_REFERENCE)
            schemas.update(schemas[name].pop("$defs", {}))
        return document

    app.openapi = complete  # type: ignore[method-assign]
