"""Routes that move an instance between services."""

from fastapi import APIRouter

router = APIRouter(prefix="/v1/instances", tags=["instances"])
