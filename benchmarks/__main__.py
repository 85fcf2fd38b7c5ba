"""`make bench`: prints each part's figures as a Markdown table, for docs/performance.md."""

import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

from benchmarks.figures import Figure, rounded

_PARTS = [
    "library",
    "term",
    "scores",
    "supplies",
    "release",
    "growth",
    "shapes",
    "timetables",
    "service",
    "takeover",
    "load",
    "scale",
    "limits",
]
_ONLY_WHEN_NAMED = ("scale", "limits")  # these take many minutes and gigabytes


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench ARGS=...", description=__doc__)
    parts = f"of {', '.join(_PARTS)}; by default all but {' and '.join(_ONLY_WHEN_NAMED)}"
    parser.add_argument("parts", nargs="*", help=parts)
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    options = parser.parse_args()
    if unknown := set(options.parts).difference(_PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    system = f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    _say(f"{system}, Python {platform.python_version()}, OR-Tools {version('ortools')}")
    usual = [part for part in _PARTS if options.quick or part not in _ONLY_WHEN_NAMED]
    for part in options.parts or usual:
        _say(f"\n## {part}\n\n| measure | figure | detail |\n|---|---|---|")
        for figure in import_module(f"benchmarks.{part}").measure(options.quick):
            _say(_row(figure))


def _row(figure: Figure) -> str:
    unit = figure.unit if figure.unit.startswith("x") else f" {figure.unit}"
    return f"| {figure.name} | {rounded(figure.value, 3)}{unit} | {figure.note} |"


def _say(line: str) -> None:
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main()
