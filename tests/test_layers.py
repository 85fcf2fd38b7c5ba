"""The import contracts in pyproject.toml can fail: each import planted here must break one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ("shared", "api", "worker")

LAYERS = "The library's layers import one way"
NEVER_SOLVE = "The API and the store never solve"
SURFACE = "The service uses the library's public names and its internal surface alone"

# The package that gets a new module, the module's one line, and the contract that it breaks.
PLANTED = [
    ("api/onegood_api/routes", "from onegood import solve", NEVER_SOLVE),
    ("api/onegood_api/routes", "import onegood._internal.solving", NEVER_SOLVE),
    ("shared/onegood_store", "import onegood", NEVER_SOLVE),
    ("api/onegood_api/routes", "import onegood._solver.engine", SURFACE),
    ("worker/onegood_worker", "import onegood._log.ledger", SURFACE),
    ("shared/onegood/_checks", "from onegood import solve", LAYERS),
    ("shared/onegood/_checks", "import onegood._solver.claims", LAYERS),
    ("shared/onegood/_exchange", "import onegood._rules", LAYERS),
    (
        "shared/onegood/_checks",
        "import onegood._exchange.search",
        "The checks share no search with the solver",
    ),
    ("shared/onegood/_log", "import redis", "The library stands without the service"),
    ("shared/onegood_store", "import onegood_worker", "Imports run one way"),
]


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    tree = tmp_path_factory.mktemp("tree")
    for folder in SOURCES:
        shutil.copytree(ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tree)
    return tree


def broken_contracts(tree):
    run = subprocess.run(
        [Path(sys.executable).with_name("lint-imports"), "--no-cache"],
        cwd=tree,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(SOURCES), "COLUMNS": "200"},
        capture_output=True,
        text=True,
    )
    broken = [line.split(" BROKEN")[0] for line in run.stdout.splitlines() if " BROKEN" in line]
    assert bool(broken) == bool(run.returncode), run.stdout + run.stderr
    return broken


def test_the_tree_keeps_its_contracts(tree):
    assert broken_contracts(tree) == []


@pytest.mark.parametrize(("package", "line", "contract"), PLANTED)
def test_a_planted_import_breaks_its_contract(tree, package, line, contract):
    module = tree / package / "planted.py"
    module.write_text(line)
    try:
        assert contract in broken_contracts(tree)
    finally:
        module.unlink()
