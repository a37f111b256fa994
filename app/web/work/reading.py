"""Reading the inputs: what `check` says, the rows at fault, and what can be changed."""

import math
from pathlib import Path

from aidfront.functions.check import read_checked
from aidfront.instances.changes import closed_roads, open_roads
from aidfront.instances.layout.context import Log
from aidfront.instances.scenario import Scenario
from aidfront.instances.sheets.sheet import shown
from aidfront.models.run_control import RunControl
from aidfront.models.transport.clock import Clock
from aidfront.web.jobs import Record

# Of one type at one depot. Among more, one vehicle is not missed.
_MOST_LISTED = 200


def work(request: Record, control: RunControl) -> Record:
    control.report(None, "reading the tables")
    data, scenario = read_checked(Path.cwd().parents[1] / "inputs", log := Log())
    _add_cells(data["faults"], log)
    return data | _offered(scenario) if scenario else data


def _add_cells(faults: list[Record], log: Log) -> None:
    """Give each fault of a row that row's cells, by heading."""
    for sheet, layout in log.layouts.items():
        own = [it for it in faults if it["table"] == sheet.name and it["row"]]
        rows = {sheet.number_of(at): at for at in sheet.rows_below(layout.header)} if own else {}
        for fault in (it for it in own if it["row"] in rows):
            cells = sheet.row(rows[fault["row"]])
            fault["cells"] = [(it, shown(cells.get(at, ""))) for at, it in layout.headings.items()]


def _offered(given: Scenario) -> Record:
    has_days = Clock().is_on(given) or given.arriving is not None or given.per_day is not None
    vehicles = [
        (given.depots[depot], given.fleet.label(depot, kind, number + 1))
        for depot, types in enumerate(given.fleet.types)
        for kind, it in enumerate(types)
        for number in range(min(int(it.count), _MOST_LISTED) if it.count < math.inf else 0)
    ]
    roads = {"open_roads": open_roads(given), "closed_roads": closed_roads(given)}
    roads["untimed_roads"] = [it for it in roads["closed_roads"] if math.isnan(it.time)]
    return {name: [*dict.fromkeys(it[:3] for it in found)] for name, found in roads.items()} | {
        "usual_task": "schedule" if given.fleet and has_days else "dispatch",
        "fleet": vehicles,
    }
