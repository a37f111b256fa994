"""Writing the files that a run's command reads: the changed scenario, rules, and what has left."""

from dataclasses import replace

import pandas as pd

from aidfront.instances import changes
from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.files.table_writer import write_csv
from aidfront.instances.layout.context import Choices
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.instances.tables.rounds import after_sending
from aidfront.instances.tables.trips import Status
from aidfront.validation.results.storage import load_result
from aidfront.web.jobs import Record

_LIST_COLUMNS = ["depot", "site", "item", "quantity"]


def prepared(request: Record) -> tuple[str, Record]:
    """The command's source, and its options that name files."""
    if "chosen_from" in request:
        return "plans.nc", {}
    carried, files = request["carried"], Record()
    scenario = _changed(load_scenario("inputs"), request["changes"])
    if lost := carried.get("lost"):
        # Lost goods have left the depot, but no site has received them.
        after = after_sending(scenario, [_as_list(lost)], None, Choices())
        scenario = replace(scenario, lots=after.lots)
    write_netcdf(scenario.to_dataset().assign_attrs(scenario_name=request["name"]), "scenario.nc")
    if rules := [it["given"] for it in request["changes"] if it["kind"] == "rule"]:
        files["rules"] = "added-rules.csv"
        write_csv(files["rules"], [*rules[0]], [it.values() for it in rules])
    if sent := carried.get("sent"):
        write_csv(files.setdefault("sent", "sent.csv"), _LIST_COLUMNS, _as_list(sent).values)
    if "from_day" in carried:
        _mark_trips("earlier.nc", carried["marks"], carried["loads"])
        files |= {"resume": "earlier.nc", "from_day": carried["from_day"]}
    return "scenario.nc", files


def _as_list(lines: list[list[object]]) -> pd.DataFrame:
    """A row for each arc, since reading a repeated one gives a notice."""
    frame = pd.DataFrame(lines, columns=_LIST_COLUMNS)
    return frame.groupby(_LIST_COLUMNS[:3], as_index=False).sum().round(9)


def _changed(scenario: Scenario, listed: list[Record]) -> Scenario:
    for change in (it for it in listed if it["kind"] != "rule"):
        try:
            scenario = getattr(changes, change["kind"])(scenario, **change["given"])
        except InputError as error:
            lead = f"A change does not fit the files. Undo it under Adjust: {change['words']}."
            raise InputError(lead, [str(error)]) from error
    return scenario


def _mark_trips(path: str, marks: dict[str, str], loads: dict[str, list[float]]) -> None:
    """The budget and the rules are dropped too, since the run states those that hold now."""
    earlier = load_result(path).load().drop_dims("rule", errors="ignore").assign_attrs(at_most="{}")
    if "delivery" in earlier.dims:
        trips, units = earlier["delivery_trip"].values, earlier["delivery_quantity"].astype(float)
        for number, load in loads.items():
            units[trips == int(number)] = load
        said = [marks.get(str(it), Status.PLANNED) for it in trips]
        words = [str(Status.DEPARTED if it in ("left", "delivered") else it) for it in said]
        earlier["delivery_quantity"] = units
        earlier.coords["delivery_status"] = "delivery", pd.Series(words, dtype=object)
    write_netcdf(earlier, path)
