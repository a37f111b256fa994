import contextlib
import gc
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from aidfront.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# The modules that reach compiled code, the slowest to compile first.
COMPILED = (
    "heuristics.scheduling.search",
    "heuristics.routing.delivery.timetable",
    "heuristics.algorithms.guided.algorithm",
    "models.dispatch.annealing.chain",
    "heuristics.algorithms.gsmoga",
    "models.bounds.dual_bounds",
    "heuristics.algorithms.spea2_sde_air",
    "heuristics.algorithms.erns_de",
    "models.periods.bound",
)
# What drives a real browser, a cluster or a whole page of the manual.
SLOW = (
    "app/outputs/page/",
    "app/web/live/",
    "validation/study/execution/",
    "app/test_walkthrough.py",
)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    # The libraries are loaded by now, and every full collection would scan all their objects.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def share_out_compiling(pytestconfig, tmp_path_factory, worker_id):
    """In a parallel run of everything, the workers would otherwise each compile the same code."""
    if worker_id == "master" or pytestconfig.args_source != pytestconfig.ArgsSource.TESTPATHS:
        return
    from aidfront.models.jit.precompile import compile_kernels

    for module in COMPILED:
        with contextlib.suppress(FileExistsError):
            (tmp_path_factory.getbasetemp().parent / module).touch(exist_ok=False)
            compile_kernels(import_module(f"aidfront.{module}").__name__)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference data in ../shared/data is absent")
    return SHARED_DATA


@pytest.fixture
def cli(capsys):
    """Run a command in this process: `cli("solve", path, "-o", output).status`."""

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
