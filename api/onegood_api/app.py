"""Puts the API together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI

import onegood
from onegood_api import audit, health, instances, jobs, questions
from onegood_api.access import AccessControl
from onegood_api.context import Service, refuse_unknown_parameters
from onegood_api.errors import ERROR_RESPONSES, handle_errors
from onegood_api.openapi import describe_bodies
from onegood_api.requests import RequestScope


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with service.watcher.running():
            yield

    app = FastAPI(
        title="onegood",
        summary="Weighted fair allocation of indivisible goods, kept optimal while goods arrive.",
        version=onegood.__version__,
        lifespan=lifespan,
        docs_url=None,  # both pages would load scripts from another host
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    for routes in (jobs, instances, questions, audit):
        app.include_router(
            routes.router,
            responses=ERROR_RESPONSES,
            dependencies=[Depends(refuse_unknown_parameters)],
        )
    app.include_router(health.router)
    app.add_middleware(AccessControl, settings=service.settings)
    app.add_middleware(RequestScope)
    handle_errors(app)
    describe_bodies(app)
    return app
