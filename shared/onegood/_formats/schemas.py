"""The JSON Schemas of what users write."""

from typing import Any, Literal

from pydantic import TypeAdapter

from onegood._base.json import Json
from onegood._model.problem import Problem
from onegood._updates import AnyUpdate

Shape = Literal["problem", "update"]

_SHAPES: dict[Shape, Any] = {"problem": Problem, "update": AnyUpdate}


def schema(shape: Shape) -> Json:
    """Returns the JSON Schema of a problem or of an update.

    A document may match it and still be refused, since a schema cannot express such faults as
    repeated ids or quotas that cross.
    """
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **TypeAdapter(_SHAPES[shape]).json_schema(),
        "title": f"onegood {shape}",
    }
