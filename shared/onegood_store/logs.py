"""One structured log on stderr, for our events and our dependencies' alike."""

import logging
import sys

import structlog
from structlog.typing import Processor

from onegood_store.settings import Settings


def configure_logging(settings: Settings) -> None:
    """Sends structlog's events and the standard library's records to stderr, in one format."""
    on_terminal = sys.stderr.isatty()
    render: list[Processor]
    if settings.log_format == "console" or (settings.log_format == "auto" and on_terminal):
        # Values are shown by repr, so that an id cannot break a line or drive the terminal.
        render = [
            structlog.dev.ConsoleRenderer(
                colors=on_terminal,
                repr_native_str=True,
                exception_formatter=structlog.dev.plain_traceback,
            )
        ]
    else:
        render = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    annotate: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
    ]
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    structlog.configure(
        processors=[*annotate, *render],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    formatter = structlog.stdlib.ProcessorFormatter
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        formatter(
            foreign_pre_chain=[*annotate, structlog.stdlib.add_logger_name],
            processors=[formatter.remove_processors_meta, *render],
        )
    )
    chatty = level == logging.DEBUG
    logging.basicConfig(
        handlers=[handler],
        level=logging.INFO if chatty else max(level, logging.WARNING),
        force=True,
    )
    logging.captureWarnings(True)
