"""Delivers what is due."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from onegood_api.context import Service


@asynccontextmanager
async def delivering(service: Service) -> AsyncIterator[None]:
    yield
