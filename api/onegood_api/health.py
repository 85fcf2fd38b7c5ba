"""Routes that say whether the service is up."""

from fastapi import APIRouter, HTTPException
from fastapi.responses import PlainTextResponse

import onegood
from onegood_api.context import TheService

router = APIRouter(tags=["health"])


@router.get("/", response_class=PlainTextResponse, include_in_schema=False)
async def greet() -> str:
    return f"onegood {onegood.__version__}. Its routes are described at /openapi.json\n"


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def is_alive() -> dict[str, str]:
    """200 while this process answers."""
    return {"status": "alive"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
def is_ready(service: TheService) -> dict[str, object]:
    """200 while Redis answers and a worker lives, and 503 otherwise."""
    workers = service.dispatch.live_workers()
    if not any(workers.values()):
        raise HTTPException(503, "no worker is running", {"Retry-After": "1"})
    return {"status": "ready", "workers": workers}
