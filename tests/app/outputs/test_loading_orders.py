"""A schedule in the workbook, in the result and in the summary."""

import warnings

import openpyxl
import pytest

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.tables.dispatch import read_dispatch
from aidfront.models.totals import Totals
from aidfront.outputs.dispatch_list import write_dispatch
from aidfront.outputs.manifests import Manifests
from aidfront.summary.timetable import timetable_figures, timetable_section
from aidfront.validation.results.result import build_result
from aidfront.validation.results.storage import load_result
from aidfront.validation.results.trips import (
    reusing_timetables,
    timetable_of,
    with_trips,
    without_trips,
)
from support.schedules import problem_for, schedule_trips


def write(path, problem, plan, timetable):
    write_dispatch(path, Totals.of_plan(problem, plan), "", Manifests.of(problem.given, timetable))


@pytest.fixture(scope="module")
def case():
    """One truck takes tents and rice to Ash, then the rest of the rice, then rice to Birch."""
    problem, plan = problem_for(
        [[[12.5, 2], [1.5, 0]]],
        [[2, 5]],
        [[30, 70]],
        depots=["trips"],
        sites=["=Ash", "Birch"],
        items=["rice", "tents"],
        unit=["t", ""],
        demand=[[20, 2], [1.5, 0]],
        received=[[3.2, 0], [0, 0]],
        importance=[1, 5],
        load=[1, 0.5],
        volume=[2, 3],
        vehicles=["truck"],
        vehicle_capacity=[[10]],
        vehicle_volume=40,
        vehicle_count=1,
        vehicle_handling=0.5,
    )
    return problem, plan, schedule_trips(problem, plan)


def test_the_sheets(case, tmp_path):
    write(tmp_path / "a.xlsx", *case)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["dispatch", "trips", "trips (2)", "still lacking"]
    listed, trips, orders, lacking = (list(sheet.values) for sheet in book)
    assert listed[:3] == [
        ("depot", "site", "item", "quantity", "unit"),
        ("trips", "=Ash", "rice", 12.5, "t"),
        ("trips", "=Ash", "tents", 2, None),
    ]
    assert trips == [
        ("trip", "vehicle", "depot", "stop", "site", "item", "quantity", "depart", "arrive"),
        (1, "truck 1", "trips", 1, "=Ash", "rice", 9, 0.5, 2.5),
        (1, "truck 1", "trips", 1, "=Ash", "tents", 2, 0.5, 2.5),
        (2, "truck 1", "trips", 1, "=Ash", "rice", 3.5, 5.5, 7.5),
        (3, "truck 1", "trips", 1, "Birch", "rice", 1.5, 10.5, 15.5),
    ]
    assert orders[1][0] == "Trip 1: truck 1 departs at time 0.5 and is back at time 5"
    assert orders[2][0] == "Weight 10 of 10 (100%). Volume 24 of 40 (60%)."
    assert orders[3] == (1, "trips", 1, "=Ash", 2.5, "rice", 9, "t", 9, 18, None)
    assert lacking == [
        ("site", "item", "needed", "received", "sent", "lacking", "unit"),
        ("=Ash", "rice", 20, 3.2, 12.5, 4.3, "t"),
    ]
    assert "f" not in {cell.data_type for sheet in book for row in sheet.rows for cell in row}


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_the_list_reads_back_with_no_warning(case, name, tmp_path):
    write(tmp_path / name, *case)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read_dispatch(tmp_path / name, case[0].given).tolist() == [[[12.5, 2], [1.5, 0]]]


def test_an_edited_loading_order_is_noticed(case, tmp_path):
    write(tmp_path / "a.xlsx", *case)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book["trips (2)"]["G4"] = 8
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="disagree"):
        read_dispatch(tmp_path / "a.xlsx", case[0].given)


def test_a_result_holds_the_trips(case, tmp_path):
    problem, plan, schedule = case
    plain = build_result(problem, plan[None], method="dispatch", stop_reason="done")
    write_netcdf(with_trips(plain, problem, schedule), tmp_path / "a.nc")
    result = load_result(tmp_path / "a.nc")
    assert result["delivery_quantity"].values.tolist() == [9, 2, 3.5, 1.5]
    assert result["delivery_site"].values.tolist() == ["=Ash"] * 3 + ["Birch"]
    for same in result, result.isel(plan=0), load_result(result.where(result["plan"] == 0)):
        assert repr(timetable_of(same, problem)) == repr(schedule)
    assert timetable_of(without_trips(result), problem) is None
    with pytest.raises(InputError, match="do not carry its plan"):
        timetable_of(result.isel(delivery=[0, 1]), problem)


def test_trips_just_stored_are_not_converted_back(case):
    problem, plan, schedule = case
    plain = build_result(problem, plan[None], method="dispatch", stop_reason="done")
    with reusing_timetables():
        result = with_trips(plain, problem, schedule).assign_attrs(scenario_name="storm")
        assert timetable_of(result, problem) is schedule
    assert timetable_of(result, problem) is not schedule


def test_the_summary(case):
    problem, _, schedule = case
    figures = timetable_figures(problem, schedule)
    # By importance, 19, 3.5 and 1.5 arrive at 2.5, 7.5 and 15.5. With a second truck the last
    # leaves after the first's return, and the second at once: each is 5 sooner.
    waited = 19 * 2.5 + 3.5 * 7.5 + 1.5 * 15.5
    assert figures.pop("mean_arrival") == pytest.approx(waited / 24)
    assert figures.pop("extra_vehicle") == {
        "depot": "trips",
        "vehicle": "truck",
        "gain": pytest.approx(5 * 5 / waited),
    }
    assert figures == {
        "trips": 3,
        "tours": 0,
        "instant_trips": 0,
        "vehicles_used": 1,
        "vehicles": [{"depot": "trips", "vehicle": "truck", "used": 1, "available": 1}],
        "cost": 260,
        "wait": 97,
        "haste": 0.5,
        "clock": None,
        "driven": 260,
        "driven_unit": None,
        "driving_time": 18,
        "half_arrived": 2.5,
        "nine_tenths_arrived": 7.5,
        "last_arrival": 15.5,
        "sites": [
            {"site": "=Ash", "first": 2.5, "last": 7.5},
            {"site": "Birch", "first": 15.5, "last": 15.5},
        ],
        "stop_reason": None,
    }
    section = timetable_section(timetable_figures(problem, schedule))
    assert section.figures[0] == ("Vehicles", "1", "for 3 trips")
    assert section.table.rows == [["Birch", "15.5", "15.5"], ["=Ash", "2.5", "7.5"]]


def test_a_plan_that_sends_nothing(tmp_path):
    problem, plan = problem_for([[[0]]], [[1]], demand=[[3]], vehicle_capacity=[[1]])
    schedule = schedule_trips(problem, plan)
    write(tmp_path / "a.xlsx", problem, plan, schedule)
    assert not read_dispatch(tmp_path / "a.xlsx", problem.given).any()
    assert "no trips" in timetable_section(timetable_figures(problem, schedule)).lead
    result = build_result(problem, plan[None], method="dispatch", stop_reason="done")
    assert with_trips(result, problem, schedule).equals(result)
