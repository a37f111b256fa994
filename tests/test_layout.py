"""The rules of docs/architecture.md."""

import ast
import functools
import graphlib
import subprocess
import sys

import pytest

import aidfront
from support.docs import ROOT

LAYERS = ["instances", "models", "heuristics", "validation"]
APP_LAYERS = ["summary", "outputs", "planning", "functions", "commands"]


@functools.cache
def imports_in(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


def imports_of(folder):
    return {name for path in (ROOT / folder).rglob("*.py") for name in imports_in(path)}


def modules_loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    return set(done.stdout.splitlines()[-1].decode().split())


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    own = {name.removeprefix("aidfront.") for name in imports_of(layer) if "aidfront" in name}
    assert {name.split(".")[0] for name in own} <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", APP_LAYERS)
def test_imports_run_one_way_within_the_app(layer):
    used = {name.split(".")[1] for name in imports_of(f"app/{layer}") if "aidfront." in name}
    assert not used & set(APP_LAYERS[APP_LAYERS.index(layer) + 1 :])


def test_one_module_imports_highspy():
    paths = (path for folder in ("app", *LAYERS) for path in (ROOT / folder).rglob("*.py"))
    importers = [path for path in paths if "highspy" in imports_in(path)]
    assert importers == [ROOT / "models/solver/highs.py"]


@pytest.mark.slow
def test_the_default_search_loads_no_solver():
    loaded = modules_loaded_by("import aidfront; aidfront.solve('example:tiny', evaluations=200)")
    assert "numba" in loaded
    assert not loaded & {"highspy", "pyomo", "scipy.optimize", "aidfront.models.bounds"}


def test_help_loads_nothing_heavy():
    loaded = modules_loaded_by(
        "from aidfront.cli import COMMANDS, run\n"
        "assert not any(run([*name.split(), '--help']) for name in ('', *COMMANDS))"
    )
    assert not loaded & {"numba", "pyomo", "xarray", "pandas"}


def test_every_public_name_is_documented():
    names = [name for name in aidfront.__all__ if name != "__version__"]
    assert [name for name in names if not getattr(aidfront, name).__doc__] == []


def test_no_modules_import_each_other_in_a_circle():
    paths = {
        ".".join(("aidfront", *path.relative_to(ROOT).with_suffix("").parts)).replace(
            ".app", ""
        ): path
        for folder in ("app", *LAYERS)
        for path in (ROOT / folder).rglob("[!_]*.py")
    }
    graph = {
        module: {
            home
            for name in imports_in(path)
            for home in (name, name.rpartition(".")[0])
            if home in paths
        }
        for module, path in paths.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(paths)
