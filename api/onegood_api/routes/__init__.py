"""The routes, with a module for each group.

    jobs       problems that are solved once
    instances  allocations that take updates
    questions  previews, explanations, fairness reports and verdicts
    audit      logs, as pages, files and streams
    webhooks   subscriptions
    formats    conversion of files, and JSON Schemas
    health     probes and metrics
    page       the web page; `reference` serves the interactive reference

They share `parameters` and `bodies`. A route's docstring is its description in the OpenAPI
document, so it is written for the API's users.
"""
