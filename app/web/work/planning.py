"""A run: the public function, on files in the run's folder, and what its page shows."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

import aidfront
from aidfront.instances import changes
from aidfront.instances.errors import AidfrontError, InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.files.table_writer import write_csv
from aidfront.instances.layout.context import Choices
from aidfront.instances.notices import collected_notices
from aidfront.instances.scenario import Scenario
from aidfront.instances.sources import load_scenario
from aidfront.instances.tables.sent_lists import after_sending
from aidfront.instances.tables.trips import Status
from aidfront.models.run_control import RunControl
from aidfront.validation.results.storage import load_result
from aidfront.web.jobs import Record
from aidfront.web.work.outcome import outcome_of

_LIST_COLUMNS = ["depot", "site", "item", "quantity"]


def work(request: Record, control: RunControl) -> Record:
    task, commands = request["task"], []

    def call(function: str, source: str, **given: Any) -> Any:
        """The command is made from the very arguments that the function gets."""
        watched = {} if function == "report" else {"control": control}
        result = getattr(aidfront, function)(source, **given, **watched)
        commands.append(" ".join(["aidfront", function, source, *_flags(given)]))
        return result

    if task == "explain":
        data = call(task, "../result.nc", output=["reasons.html", "reasons.xlsx"])
        return {"commands": commands, "stop_reason": data["stop_reason"]}
    with collected_notices(quietly=True) as notices:
        control.report(None, "reading the files")
        source, files = _write_inputs(request)
        control.report(None, "getting ready")
        output = "result.nc" if task == "solve" else ["result.nc", "plan.xlsx", "report.html"]
        result = call(task, source, **request["options"], **files, output=output)
        if task == "solve":
            try:
                result = call("validate", "result.nc", output="result.nc")
            except AidfrontError:
                if not control.cancelled:
                    raise
            call("report", "result.nc", output="report.html")
    # A repeat may end with other trips, so it must not write over those that are carried on from.
    commands = [re.sub(r"\b(result|plan|report)\.", "again.", it) for it in commands]
    warnings = [*dict.fromkeys(map(str, notices))]
    return outcome_of(result) | {"commands": commands, "notices": warnings}


def _flags(keywords: Record) -> list[str]:
    """No value is free text, so none needs quoting in any shell."""
    words = []
    for name, value in keywords.items():
        flag = "-o" if name == "output" else f"--{name.replace('_', '-')}"
        values = [f"{key}={it}" for key, it in value.items()] if isinstance(value, dict) else value
        for it in values if isinstance(values, list) else [values]:
            words += [flag] if it is True else [flag, str(it)]
    return words


def _write_inputs(request: Record) -> tuple[str, Record]:
    """The changed scenario, rules and what has left, as the command's source and options."""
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
