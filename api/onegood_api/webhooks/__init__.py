"""Posts entries to subscribers, from the event loop of each API process.

scheduler  leases the subscriptions that are due, and starts a delivery for each
delivery   sends one subscription's events in order, and advances its cursor
events     makes and signs an event
sender     posts it over HTTP
guard      decides which addresses may be posted to
models     has the shapes that `routes.webhooks` takes and gives
"""
