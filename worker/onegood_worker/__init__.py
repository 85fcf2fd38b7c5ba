"""The Celery workers that run the solver. Private to the service."""

__all__: list[str] = []
