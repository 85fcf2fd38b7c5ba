"""Adds to the document the exchanges in `examples.json`, recorded from a real service."""

import json
from importlib.resources import files

from onegood._internal import Json


def exchanges() -> list[Json]:
    recorded: list[Json] = json.loads((files(__package__) / "examples.json").read_bytes())
    return recorded


def operations_of(document: Json) -> dict[str, Json]:
    items = [*document["paths"].values(), *document["webhooks"].values()]
    return {operation["operationId"]: operation for item in items for operation in item.values()}


def add_examples(document: Json) -> None:
    operations = operations_of(document)
    for exchange in exchanges():
        operation, title = operations[exchange["operation"]], exchange["title"]
        for parameter in operation.get("parameters", []):
            if parameter["in"] == "path":
                parameter.setdefault("example", exchange["path"][parameter["name"]])
        if "request" in exchange:
            _add(operation["requestBody"], title, exchange["request"])
        if "answer" in exchange:
            status = str(exchange["status"])
            answer = operation["responses"][status]
            is_common = "$ref" in answer
            answer = document["components"]["responses"][status] if is_common else answer
            _add(answer, title, exchange["answer"])


def _add(holder: Json, title: str, message: Json) -> None:
    examples = holder["content"][message["type"]].setdefault("examples", {})
    if {"value": message["body"]} not in examples.values():
        examples[title] = {"value": message["body"]}
