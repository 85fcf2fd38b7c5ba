"""What routes depend on: the service's parts, and the parameters that several of them take."""

from typing import Annotated
from urllib.parse import unquote_to_bytes

from fastapi import Depends, Header, Path, Query, Request

from onegood._internal import InvalidInput, quote, suggestion
from onegood_api.service import Service
from onegood_store.keys import Kind, SubjectRef
from onegood_store.records import LAST_SEQ


# Dependencies are coroutines, since FastAPI would give each plain function a thread.
async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _job(id: Annotated[str, Path()]) -> SubjectRef:
    return _subject("job", id)


async def _instance(
    name: Annotated[str, Path(description="Any text, percent-encoded.")],
) -> SubjectRef:
    return _subject("instance", name)


async def _agent(agent: Annotated[str, Path(description="Its id, percent-encoded.")]) -> str:
    return _decoded(agent, "the agent's id")


async def _good(good: Annotated[str, Path(description="Its id, percent-encoded.")]) -> str:
    return _decoded(good, "the good's id")


def refuse_unknown_parameters(request: Request) -> None:
    """Refuses a query parameter that the route does not take, except the harmless `wait`.

    Otherwise a misspelt `version` would silently give the latest.
    """
    known = ["wait", *(field.alias for field in request.scope["route"].dependant.query_params)]
    for name in request.query_params:
        if name not in known:
            raise InvalidInput(f"{quote(name)} is not a parameter here{suggestion(name, known)}")


def _decoded(segment: str, what: str) -> str:
    """Decodes a segment of the path, which is still percent-encoded when a route gets it."""
    try:
        return unquote_to_bytes(segment.encode("latin-1")).decode()
    except UnicodeError:
        raise InvalidInput(f"{what} in the URL is not valid UTF-8") from None


def _subject(kind: Kind, segment: str) -> SubjectRef:
    return SubjectRef.named(kind, _decoded(segment, f"the {kind}'s name"))


TheService = Annotated[Service, Depends(_service)]
JobInPath = Annotated[SubjectRef, Depends(_job)]
InstanceInPath = Annotated[SubjectRef, Depends(_instance)]
AgentInPath = Annotated[str, Depends(_agent)]
GoodInPath = Annotated[str, Depends(_good)]
Wait = Annotated[
    float,
    Query(ge=0, le=60, description="Seconds, up to 60, to hold the answer until the work is done."),
]
IdempotencyKey = Annotated[
    str | None, Header(description="A repeat with this key gets the same ids and does nothing.")
]
Version = Annotated[int | None, Query(ge=1, description="A past version; by default the latest.")]
IfVersion = Annotated[
    int | None,
    Query(ge=0, le=LAST_SEQ, description="409 unless this is the last `seq` that was accepted."),
]
Cursor = Annotated[int | None, Query(ge=0, le=LAST_SEQ, description="The last page's `next`.")]
PageSize = Annotated[int, Query(ge=1, le=1000, description="The most on one page, up to 1000.")]
