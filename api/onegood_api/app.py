"""Puts the API together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from fastapi import Depends, FastAPI, Request
from fastapi.middleware.cors import CORSMiddleware

from onegood._internal import __version__
from onegood_api.middleware.access import AccessControl
from onegood_api.middleware.encodings import ContentEncoding
from onegood_api.middleware.methods import Methods
from onegood_api.middleware.proxies import PathPrefix
from onegood_api.middleware.request_scope import RequestScope
from onegood_api.middleware.uploads import UploadBudget
from onegood_api.openapi import complete_openapi
from onegood_api.responses.errors import handle_errors
from onegood_api.routes import (
    audit,
    calendars,
    deliveries,
    formats,
    health,
    instances,
    jobs,
    links,
    page,
    questions,
    reference,
    states,
    webhooks,
)
from onegood_api.routes.conditions import refuse_unheeded_condition
from onegood_api.routes.parameters import refuse_unknown_parameters
from onegood_api.service import Service
from onegood_api.webhooks.scheduler import delivering
from onegood_store.settings import Settings

_VERSIONED_ROUTES = (
    jobs,
    instances,
    states,
    deliveries,
    questions,
    calendars,
    audit,
    links,
    formats,
    webhooks,
)
# A page of another origin can read only the most common headers, and those that are named.
_EXPOSED_HEADERS = ("Content-Disposition", "ETag", "Location", "Retry-After", "X-Request-ID")


def create_app(service: Service) -> FastAPI:
    """Returns the app, whose lifespan runs the watcher and delivers the webhooks."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with closing(service):
            async with service.watcher.running(), delivering(service):
                yield

    app = FastAPI(
        title="onegood",
        summary="Weighted fair allocation of indivisible goods, kept optimal while goods arrive.",
        version=__version__,
        lifespan=lifespan,
        openapi_url=None,  # FastAPI's own pages would load scripts from another host
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    for routes in _VERSIONED_ROUTES:
        app.include_router(
            routes.router,
            # This keeps FastAPI from describing its own 422. `openapi.refusals` replaces it.
            responses={"4XX": {}},
            dependencies=[Depends(_refuse_what_is_unheeded)],
        )
    for routes in (health, page, reference):
        app.include_router(routes.router)
    _add_middleware(app, service.settings)
    handle_errors(app)
    complete_openapi(app)
    return app


async def _refuse_what_is_unheeded(request: Request) -> None:
    """Makes both checks as one dependency, since each dependency costs more than they do."""
    refuse_unknown_parameters(request)
    refuse_unheeded_condition(request)


def _add_middleware(app: FastAPI, settings: Settings) -> None:
    """Adds it from the inside out.

    So a request that is refused still has an id, and a page of a listed origin can read why. One
    without a key is never unpacked, and the budget for uploads counts unpacked bytes.
    """
    app.add_middleware(UploadBudget, max_body_bytes=settings.max_body_bytes)
    app.add_middleware(ContentEncoding, max_body_bytes=settings.max_body_bytes)
    app.add_middleware(Methods, routes=app.routes)
    app.add_middleware(AccessControl, settings=settings)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins.split(","),
            allow_methods=("GET", "HEAD", "POST", "PUT", "DELETE"),
            allow_headers=("*",),
            allow_private_network=True,
            expose_headers=_EXPOSED_HEADERS,
        )
    if settings.root_path:
        app.add_middleware(PathPrefix, prefix=settings.root_path)
    app.add_middleware(RequestScope)
