"""Install aidfront without extras in a new environment, and use it from an awkward folder.

Usage: python .ci/check_install.py REQUIREMENT, where that is a wheel or a git URL.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

COMMANDS = (
    "generate flood -o 洪水.xlsx",
    "solve 洪水.xlsx -o plané.nc",
    "validate plané.nc --max-regret 0.02 -o vérifié.nc",
    "report vérifié.nc -o تقرير.html",
    "pick vérifié.nc -o órdenes.csv",
    "evaluate 洪水.xlsx órdenes.csv",
    "exact example:tiny -o exact.nc",
)
OWN_MODULES = ("models", "instances", "heuristics", "validation", "app")


def check(requirement: str, root: Path) -> None:
    installed, work = root / "entorno ñ", root / "救灾 données"
    venv.create(installed, with_pip=True)
    programs = installed / ("Scripts" if os.name == "nt" else "bin")
    install = [programs / "python", "-m", "pip", "install", "-q", "--no-compile", requirement]
    subprocess.run(install, check=True)
    work.mkdir()
    for name in OWN_MODULES:
        (work / f"{name}.py").write_text("raise SystemExit('a module of the user was imported')")

    before = _files(installed)
    # `python -m` puts the user's folder first on the path, as a script of theirs would.
    for command in COMMANDS:
        arguments = [programs / "python", "-m", "aidfront", *command.split()]
        subprocess.run(arguments, cwd=work, check=True, stdout=subprocess.DEVNULL)
    subprocess.run([programs / "aidfront", "--version"], cwd=work, check=True)
    # Permissions do not bind root, so a read-only install is checked by its outcome.
    if written := _files(installed) - before:
        raise SystemExit(f"aidfront wrote into its own installation: {sorted(written)}")


def _files(folder: Path) -> set[Path]:
    """All but Python's own bytecode, which it does without where it cannot write."""
    return {path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(sys.argv[1], Path(scratch))
    print("The installed package solves, validates and reports.")
