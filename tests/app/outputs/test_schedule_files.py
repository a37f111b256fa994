"""The files of a schedule, for a list made by hand in which trip 2 is lost and 7 is trip 12."""

import json

import openpyxl
import pytest

import aidfront
from aidfront.outputs.schedule_files import write_schedule
from aidfront.validation.results.schedule import schedule_of
from support.week import scenario, trips


def written(folder, table, *names):
    result = aidfront.evaluate(scenario(), table, days=3)
    write_schedule([folder / name for name in names], result, schedule_of(result))
    return result


def test_the_workbook_and_the_flows(tmp_path):
    table = trips(status={2: "lost"}, trip={7: 12})
    result = written(tmp_path, table, "week.xlsx", "week.geojson")
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    assert sheets["trips"][3][:9] == (3, 1, "planned", "truck 1", "Port", 1, "Hill", "tents", 4)
    assert ("Birch", "tents", 0, 37.5, 37.5) in sheets["% met by day"]
    assert ("Hill", "tents", 2, 0, 0) in sheets["stock by day"]
    assert sheets["still lacking"][1:] == [("Birch", "tents", 16, 6, 10, 37.5, 100, "stock")]
    waybills = [row[0] for row in sheets["waybills"] if str(row[0]).startswith("Waybill")]
    assert waybills == [f"Waybill {number}" for number in (1, 3, 4, 5, 6, 12)]
    assert book.sheetnames[0] == "trips"
    assert sheets["trips"][0][9:11] == ("depart_clock", "arrive_clock")
    assert book["trips"].print_area == f"'trips'!$A$1:$K${len(sheets['trips'])}"
    assert ("Stop 1", "Hill (hub)") in [row[:2] for row in sheets["waybills"]]
    assert [row[3] for row in sheets["waybills"] if row[0] == "Waybill 6"] == [
        "day 2; trip 6; page 1 of 1"
    ]
    days_open = [sheets["Port"][end.id][0][:7] for end in book["Port"].row_breaks.brk]
    assert days_open == ["Trip 6:", "Trip 12"]
    assert sheets["Port"][-2][0].endswith("Loading from day 3, 07:00.")
    assert sheets["Port"][-2][0].startswith("Units 4 of 10")

    again = aidfront.evaluate(scenario(), tmp_path / "week.xlsx")
    assert (again.attrs["feasible"], again.attrs["relief"]) == (1, result.attrs["relief"])

    features = json.loads((tmp_path / "week.geojson").read_text())["features"]
    found = {it["properties"]["name"]: it["properties"] for it in features}
    assert [found[f"Port to {place}"]["quantity"] for place in ("Hill", "Birch")] == [4, 6]
    assert found["Birch"]["share_met"] == 0.375


def test_a_ration_that_comes_too_late_is_lacking(tmp_path):
    written(tmp_path, trips(quantity={7: 10})[1:], "week.xlsx")
    lacking = openpyxl.load_workbook(tmp_path / "week.xlsx")["still lacking"]
    assert list(lacking.values)[1:] == [("Ash", "water", 12, 10, 8, 33.3, 100, "priority")]


@pytest.mark.filterwarnings("ignore::aidfront.InputWarning")
def test_a_schedule_with_no_trips(tmp_path):
    written(tmp_path, trips()[:0], *(f"week.{it}" for it in ("xlsx", "csv", "geojson", "nc")))
    for name in ("week.xlsx", "week.csv", "week.nc"):
        assert aidfront.evaluate(scenario(), tmp_path / name, days=3).attrs["trips"] == 0
