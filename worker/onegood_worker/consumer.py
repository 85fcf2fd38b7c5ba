"""Celery's consumer, changed to come back as soon as Redis does."""

import time
from typing import Any

import structlog
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.exceptions import OperationalError

_RETRY_SECONDS = 0.5

log = structlog.get_logger()


class ReconnectingConsumer(Consumer):
    def ensure_connected(self, conn: Any) -> Any:
        """Tries to connect twice a second. Celery's own pauses grow to 30 s, with no setting."""
        has_warned = False
        while True:
            try:
                return conn.ensure_connection(max_retries=0)
            except OperationalError as error:
                if not has_warned:
                    log.warning("waiting_for_redis", error=str(error))
                    has_warned = True
            maybe_shutdown()
            time.sleep(_RETRY_SECONDS)
