"""Puts the API together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from fastapi import Depends, FastAPI

from onegood._internal import __version__
from onegood_api.middleware.access import AccessControl
from onegood_api.middleware.request_scope import RequestScope
from onegood_api.middleware.uploads import UploadBudget
from onegood_api.openapi import complete_openapi
from onegood_api.responses.errors import ERROR_RESPONSES, handle_errors
from onegood_api.routes import (
    audit,
    formats,
    health,
    instances,
    jobs,
    page,
    questions,
    reference,
    webhooks,
)
from onegood_api.routes.parameters import refuse_unknown_parameters
from onegood_api.service import Service
from onegood_api.webhooks.scheduler import delivering


def create_app(service: Service) -> FastAPI:
    """Returns the app, whose lifespan runs the watcher and delivers the webhooks."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with closing(service.side_work):
            async with service.watcher.running(), delivering(service):
                yield

    app = FastAPI(
        title="onegood",
        summary="Weighted fair allocation of indivisible goods, kept optimal while goods arrive.",
        version=__version__,
        lifespan=lifespan,
        docs_url=None,  # both pages would load scripts from another host
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    for routes in (jobs, instances, questions, audit, formats, webhooks):
        app.include_router(
            routes.router,
            responses=ERROR_RESPONSES,
            dependencies=[Depends(refuse_unknown_parameters)],
        )
    for routes in (health, page, reference):
        app.include_router(routes.router)
    # The last to be added is the outermost. So a request that is refused still has an id, and one
    # without a key takes none of the budget for uploads.
    app.add_middleware(UploadBudget, max_body_bytes=service.settings.max_body_bytes)
    app.add_middleware(AccessControl, settings=service.settings)
    app.add_middleware(RequestScope)
    handle_errors(app)
    complete_openapi(app)
    return app
