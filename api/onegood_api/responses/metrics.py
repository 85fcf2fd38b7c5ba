"""Writes the store's metrics in Prometheus's text format."""

from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from onegood_api.responses.models import InstanceStatus, JobStatus
from onegood_store.keys import QUEUES
from onegood_store.metrics import LATENCY_BOUNDS_MS
from onegood_store.store import Store

MEDIA_TYPE = CONTENT_TYPE_PLAIN_0_0_4


def exposition(store: Store) -> bytes:
    return generate_latest(_Collector(store))


class _Collector(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        metrics = self._store.metrics
        loads = {queue: metrics.queue_load(queue) for queue in QUEUES}
        yield _gauge(
            "queue_depth",
            "Jobs, instances and questions that wait for a worker.",
            "queue",
            {queue: load.waiting for queue, load in loads.items()},
        )
        yield _gauge(
            "queue_active",
            "Jobs and instances that a worker holds.",
            "queue",
            {queue: load.active for queue, load in loads.items()},
        )
        workers = {str(queue): n for queue, n in self._store.workers.count_live().items()}
        yield _gauge("workers", "Workers that have reported lately.", "queue", workers)

        jobs, instances = metrics.count_statuses("job"), metrics.count_statuses("instance")
        for name, model, stored in (
            ("jobs", JobStatus, jobs),
            ("instances", InstanceStatus, instances),
        ):
            statuses = get_args(model.model_fields["status"].annotation)
            counts = {status: stored.statuses[status] for status in statuses}
            yield _gauge(name, f"Stored {name}.", "status", counts)
        yield GaugeMetricFamily(
            "onegood_pending_updates",
            "Accepted updates that have no entry yet.",
            instances.pending_updates,
        )

        latencies = metrics.latencies()
        bounds = [*(str(ms / 1000) for ms in LATENCY_BOUNDS_MS), "+Inf"]
        yield HistogramMetricFamily(
            "onegood_update_latency_seconds",
            "From an update's acceptance to the commit of its entry.",
            list(zip(bounds, latencies.within_bounds, strict=True)),
            latencies.sum_ms / 1000,
        )


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, int]) -> Metric:
    gauge = GaugeMetricFamily(f"onegood_{name}", meaning, labels=[label])
    for text, value in values.items():
        gauge.add_metric([text], value)
    return gauge
