"""The HTTP API. It stores work and reads results, and never solves. Its routes are the contract.

Each part imports only those below it:

    server      runs the app on a socket
    app         puts the app together
    routes      has a module for each group of routes, which are short calls to the store
    openapi     completes the OpenAPI document
    middleware  gives each request an id, checks its key, and bounds uploads
    webhooks    posts entries to subscribers
    responses   has the shapes of answers, with errors, downloads and streams
    service     holds what one process shares between its requests
    offload     parses and renders, in another process if there is much of it
    watcher     wakes the requests that wait for a worker

An arriving good comes in at `routes.instances.send_updates`, which is the place to start reading.
"""

__all__: list[str] = []
