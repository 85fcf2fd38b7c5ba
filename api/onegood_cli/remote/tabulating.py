"""Statuses and subscriptions, as a table or as JSON."""

import json
from collections.abc import Iterable, Sequence

from onegood._internal import printable
from onegood.client import InstanceStatus, JobStatus, Webhook
from onegood_cli.files import write
from onegood_cli.output import columns
from onegood_cli.words import Wording

Item = JobStatus | InstanceStatus | Webhook

_FIELDS: dict[type[Item], Sequence[str]] = {
    JobStatus: ("id", "status", "progress", "created", "error"),
    InstanceStatus: ("name", "status", "version", "pending", "created", "error"),
    Webhook: ("id", "status", "delivered", "lag", "url", "last_error"),
}
_NUMBERS = ("progress", "version", "pending", "delivered", "lag")


def show_all(kind: type[Item], items: Iterable[Item], format: Wording) -> None:
    dumped = [item.model_dump(mode="json") for item in items]
    if format is Wording.JSON:
        write(None, json.dumps(dumped, indent=1) + "\n")
        return
    *fields, error = _FIELDS[kind]
    fields += [error] * any(item[error] for item in dumped)
    rows = [[_cell(field, item[field]) for field in fields] for item in dumped]
    alignment = "".join(">" if field in _NUMBERS else "<" for field in fields)
    write(None, "\n".join(columns([fields, *rows], alignment)) + "\n")


def show_one(item: Item, format: Wording) -> None:
    if format is Wording.JSON:
        write(None, item.model_dump_json(indent=1, ensure_ascii=True) + "\n")
    else:
        show_all(type(item), [item], format)


def _cell(field: str, value: object) -> str:
    if value is None:
        return ""
    return f"{value:.0%}" if field == "progress" else printable(str(value))
