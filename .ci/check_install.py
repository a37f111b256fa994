"""Install aidfront in a new environment, and run its commands from an awkward folder."""

import argparse
import os
import subprocess
import tempfile
import time
import tomllib
import venv
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

COMMANDS = (
    "generate flood -o 洪水.xlsx",
    "solve 洪水.xlsx -o plané.nc",
    "validate plané.nc --max-regret 0.02 -o vérifié.nc",
    "report vérifié.nc -o تقرير.html",
    "pick vérifié.nc -o órdenes.csv",
    "evaluate 洪水.xlsx órdenes.csv",
    "dispatch example:villages --time-limit 10 -o día.xlsx -o día.nc -o día.html -o día.geojson",
    "evaluate día.nc día.xlsx",
    "check 洪水.xlsx",
    "schedule example:cyclone --days 2 --time-limit 3 -o días.xlsx -o días.nc -o días.html",
    "validate días.nc",
    "exact example:tiny -o exact.nc",
)
STUDY = "study -o étude -e tiny --instances 1 --runs 2 --algorithms guided --time-limit 0.1"
OWN_MODULES = ("models", "instances", "heuristics", "validation", "app")


def check(requirement: str, root: Path, *, lowest: bool) -> None:
    installed, work = root / "entorno ñ", root / "救灾 données"
    venv.create(installed, with_pip=True)
    programs = installed / ("Scripts" if os.name == "nt" else "bin")
    install = [programs / "python", "-m", "pip", "install", "-q", "--no-compile", requirement]
    subprocess.run(install + (_lower_bounds() if lowest else []), check=True)
    work.mkdir()
    for name in OWN_MODULES:
        (work / f"{name}.py").write_text("raise SystemExit('a module of the user was imported')")

    before = _files(installed)
    # `python -m` puts the user's folder first on the path, as a script of theirs would.
    aidfront = [programs / "python", "-m", "aidfront"]
    for command in (*COMMANDS, STUDY) if lowest else COMMANDS:
        subprocess.run(aidfront + command.split(), cwd=work, check=True, stdout=subprocess.DEVNULL)
    _check_serving(aidfront, work)
    unsaved = subprocess.run([*aidfront, "exact", "example:tiny"], cwd=work, capture_output=True)
    if unsaved.returncode != 2 or b"--output" not in unsaved.stderr:
        raise SystemExit("A required option is not enforced.")
    subprocess.run([programs / "aidfront", "--version"], cwd=work, check=True)
    # Permissions do not bind root, so a read-only install is checked by its outcome.
    if written := _files(installed) - before:
        raise SystemExit(f"aidfront wrote into its own installation: {sorted(written)}")


def _check_serving(aidfront: list, work: Path) -> None:
    """The pages are installed, a form is understood, and a child process reads the files."""
    command = [*aidfront, "serve", "opération", "--no-browser"]
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    with subprocess.Popen(command, cwd=work, stdout=subprocess.PIPE) as server:
        try:
            link = next(it for it in server.stdout or () if b"http://" in it).decode().strip()
            files = browser.open(link).url
            browser.open(urljoin(files, "static/app.js"))
            page = browser.open(f"{files}/add", b"revision=1&example=flood").read()
            while b"data-poll" in page:
                time.sleep(0.5)
                page = browser.open(files).read()
        finally:
            server.kill()
    if b"Ready to plan" not in page:
        raise SystemExit("serve did not read its example.")


def _lower_bounds() -> list[str]:
    """Each dependency, and those of the study extra, pinned to the least version declared."""
    declared = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(declared)["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["study"]
    return [requirement.split(",")[0].replace(">=", "==") for requirement in needed]


def _files(folder: Path) -> set[Path]:
    """All but Python's own bytecode, which it does without where it cannot write."""
    return {path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("requirement", help="a wheel or a git URL")
    parser.add_argument("--lowest", action="store_true", help="at the declared lower bounds")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        check(given.requirement, Path(scratch), lowest=given.lowest)
    print(f"The commands work, with the {'oldest' if given.lowest else 'newest'} libraries.")
