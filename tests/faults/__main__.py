"""`make chaos`: a seeded soak with the default settings, which also times each recovery."""

import argparse
import random
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from tests.faults.cluster import cluster
from tests.faults.faults import FAULTS, suffer
from tests.faults.traffic import traffic

PROMISED_SECONDS = 15


def main():
    parser = argparse.ArgumentParser(prog="make chaos ARGS=", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=4, help="each has every fault once")
    options = parser.parse_args()
    rng, times, updates, jobs = random.Random(options.seed), defaultdict(list), 0, 0
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder), longest_outage=40) as parts:
        for _ in range(options.rounds):
            with traffic(parts, rng.random()) as flow:
                for fault in rng.sample(list(FAULTS), len(FAULTS)):
                    times[fault].append(suffer(fault, parts, flow, rng))
                    print(f"{times[fault][-1]:5.1f} s  {fault}", file=sys.stderr)
            updates, jobs = updates + flow.last_seq() - 1, jobs + len(flow.results)
    print(f"{updates} updates and {jobs} jobs, each done once. The slowest recoveries:")
    for fault in FAULTS:
        print(f"{max(times[fault]):5.1f} s  {fault}")
    if max(map(max, times.values())) > PROMISED_SECONDS:
        sys.exit(f"Work must resume within {PROMISED_SECONDS} s.")


if __name__ == "__main__":
    main()
