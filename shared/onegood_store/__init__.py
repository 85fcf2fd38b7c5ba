"""All that onegood keeps in Redis, with its settings and logging. Private to the service."""

__all__: list[str] = []
