"""`ETag` and `If-Match`, which guard a write as `if_version` does.

A tag names an instance and a `seq`. So unlike `if_version`, it does not match a later instance of
the same name.
"""

import re
from typing import Annotated

from fastapi import Header, Request

from onegood_api.middleware.access import only_reads
from onegood_store.errors import Unmatched
from onegood_store.records import Record

IfMatch = Annotated[
    str | None,
    Header(
        description="An `ETag` of the instance's status, allocation or problem, or of the answer "
        "to a diff or to updates. 412 if an update was accepted since, or if the name now belongs "
        "to another instance. A weak tag matches nothing."
    ),
]


def etag(record: Record, seq: int) -> dict[str, str]:
    return {"ETag": f'"{record.tag(seq)}"'}


def tags_in(if_match: str | None) -> list[str] | None:
    """Returns the tags of which one must match, or `None` if any will do. No weak tag matches."""
    if if_match in (None, "*"):
        return None
    return [tag for weak, tag in re.findall(r'(W/)?"([^"]*)"', if_match or "") if not weak]


def refuse_unheeded_condition(request: Request) -> None:
    """Refuses a write with an `If-Match` that its route would ignore."""
    if tags_in(request.headers.get("if-match")) is None or only_reads(request):
        return
    if not any(it.name == "if_match" for it in request.scope["route"].dependant.header_params):
        raise Unmatched("this route has no ETag")
