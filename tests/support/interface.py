"""The public interface as plain data. Run this file at a release to record it for the tests."""

import contextlib
import hashlib
import inspect
import io
import json
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import aidfront
from aidfront.cli import app, run

COMMANDS = (
    "generate small -o small.nc",
    "solve small.nc -o plans.nc --evaluations 200",
    "exact small.nc -o exact.nc --objectives time,cost",
    "validate plans.nc --against exact.nc -o checked.nc --max-regret 1",
    "report checked.nc -o report.html",
    "pick plans.nc -o orders.csv --weights time=1",
    "pick plans.nc --at-most time=0",
    "evaluate small.nc orders.csv --against plans.nc",
    "evaluate small.nc orders.csv --min-share 1",
    "study -o study -e tiny --instances 1 --runs 2 --evaluations 120 --algorithms "
    "spea2-sde-air,erns-de",
    "solve fleet -o shares.nc --evaluations 200 --fairness share --columns quantity=quantity",
    "dispatch fleet -o first.csv --evaluations 200 --weights time=1 --at-most cost=1e9",
    "dispatch shares.nc --plan 0 --time-limit 1e3",
    "dispatch shares.nc --at-most time=0",
    "solve fleet -o second.nc --evaluations 200 --sent first.csv",
)
# It has every table, so that every sheet, column and key is written.
FLEET = {
    "stock": "depot,item,quantity\nD,rice,9\nD,soap,4",
    "demand": "site,item,quantity,received\nA,rice,12,1\nB,rice,3,0\nB,soap,6,0",
    "items": "item,unit,load,volume\nrice,sack,1,1\nsoap,box,0.5,2",
    "network": "from,to,time,cost\nD,A,2,20\nD,B,3,30\nA,B,2,20",
    "sites": "site,severity,lat,lon\nA,1,10,20\nB,2,11,20",
    "depots": "depot,lat,lon\nD,10,21",
    "vehicles": "vehicle,capacity,volume,count,handling\ntruck,8,30,1,0.5",
}
STUDY = Path(__file__).resolve().parents[1] / "fixtures" / "study-format-1"
EXAMPLES = ("flood", "en1", "en2", "small", "tiny", "villages")
GENERATED = "stock demand severity importance unit_cost unit_time transport_cost route_open"


def names():
    scenario = aidfront.Scenario.from_dataset(aidfront.generate("tiny"))
    model = aidfront.pyomo_model("example:small", min_share=0.5)
    return {
        "aidfront": list(aidfront.__all__),
        "Scenario": [name for name in dir(scenario) if not name.startswith("_")],
        "pyomo_model": [*model.component_map(), *vars(type(model)).keys() & {"plan", "cut_loss"}],
    }


def arguments():
    """Each argument with its default and, where it may be given by position, its place."""
    public = {name: getattr(aidfront, name) for name in aidfront.__all__}
    public |= {name: getattr(aidfront.Scenario, name) for name in dir(aidfront.Scenario)}
    return {
        name: [
            ("" if given.kind == given.KEYWORD_ONLY else f"{place}: ")
            + str(given.replace(annotation=given.empty))
            for place, given in enumerate(inspect.signature(function).parameters.values())
        ]
        for name, function in public.items()
        if not name.startswith("_") and (inspect.isfunction(function) or inspect.ismethod(function))
    }


def flags():
    return {
        name: [flag for option in command.params for flag in option.opts if flag.startswith("-")]
        for name, command in app.commands.items()
    }


def json_keys():
    keys = {}
    with _beside_the_fleet():
        # A finished study needs no cluster.
        shutil.copytree(STUDY, "study")
        for command in COMMANDS:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                run([*command.split(), "--json"])
            keys[command] = sorted(set(_paths(json.loads(printed.getvalue()))))
    return keys


def outputs():
    """The sheets and columns of the lists, the map's properties, and what a result holds."""
    with _beside_the_fleet():
        driven = aidfront.dispatch("fleet", ["d.xlsx", "d.csv", "d.geojson"], evaluations=200)
        aidfront.pick(driven, "p.xlsx")
        columns = {
            f"{command} {sheet}": list(table.columns)
            for command in ("dispatch", "pick")
            for sheet, table in pd.read_excel(f"{command[0]}.xlsx", sheet_name=None).items()
        }
        return columns | {
            "csv": list(pd.read_csv("d.csv").columns),
            "geojson": sorted(set(_paths(json.loads(Path("d.geojson").read_bytes())))),
            "variables": [f"{name} {it.dims}" for name, it in driven.variables.items()],
            "attributes": list(driven.attrs),
        }


def examples():
    """A digest of each array that an example generates."""
    return {
        example: [
            f"{name} {hashlib.sha256(np.asarray(made[name], '<f8').tobytes()).hexdigest()[:12]}"
            for name in GENERATED.split()
        ]
        for example in EXAMPLES
        for made in [aidfront.generate(example)]
    }


@contextlib.contextmanager
def _beside_the_fleet():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("fleet").mkdir()
        for table, text in FLEET.items():
            Path("fleet", f"{table}.csv").write_text(text, encoding="utf-8")
        yield


def _paths(value, above=""):
    for part in value if isinstance(value, list) else ():
        yield from _paths(part, above)
    for key, part in value.items() if isinstance(value, dict) else ():
        # Which plans there are, and which beat a list, is no part of the interface.
        if not key.isdigit():
            yield above + key
            yield from _paths(part if key != "beaten_by" else None, f"{above}{key}.")


PARTS = {part.__name__: part for part in (names, arguments, flags, json_keys, outputs, examples)}

if __name__ == "__main__":
    text = json.dumps({name: describe() for name, describe in PARTS.items()}, indent=1)
    print(re.sub(r"\n {3}|\n {2}(?=])", " ", text))
