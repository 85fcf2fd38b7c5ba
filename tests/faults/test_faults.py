"""Under each fault, every accepted update is applied once and in order, and all hear of it."""

import random

import pytest

from tests.faults.cluster import cluster
from tests.faults.faults import FAULTS, suffer
from tests.faults.traffic import traffic


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("faults"), longest_outage=3, lease_seconds=2) as parts:
        yield parts
    for part in parts.started:
        assert not part.events("turn_failed") + part.events("solver_failed")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault(parts, fault):
    with traffic(parts, seed=fault) as flow:
        suffer(fault, parts, flow, random.Random(fault))


def test_a_short_soak(parts):
    """Of the faults that depend on the store, on one instance."""
    rng, faults = random.Random(5), [fault for fault in FAULTS if "Redis" in fault]
    with traffic(parts, seed=5) as flow:
        for fault in rng.sample(faults, len(faults)):
            suffer(fault, parts, flow, rng)
