"""Stated units of weight, volume, time and distance."""

import pandas as pd
import pytest

import aidfront
from aidfront.instances.sources import with_vehicles
from support.exports import stock, timed
from support.tables import faults_of, headed, quietly, save_plain, told

ITEMS = {"items": "item,Weight per unit (g),Volume (litres)|rice,500,2"}
IN_METRES = headed("routes", "depot,site,distance_m,notes")


def test_a_price_follows_its_quantity(tmp_path):
    tables = stock("Qty,UoM,Price", "2,t,900", "300,kg,1") | {"items": "item,unit|rice,kg"}
    read, notices = told(save_plain(tmp_path, **tables))
    assert (read.stock.tolist(), read.unit_cost.tolist()) == ([[2000], [300]], [[0.9], [1]])
    assert 'stock.csv, row 2: "rice" is converted from "t" to "kg"' in notices


def test_packs_stay_packs_where_every_table_counts_them(tmp_path):
    tables = stock("Cartons,Pieces per carton", "7,12", "4,12")
    read = quietly(save_plain(tmp_path, **tables | headed("demand", "site,item,Qty (cartons)")))
    assert read.stock.tolist() == [[7], [4]]


def test_a_pack_size_beside_a_bare_quantity_is_asked_about(tmp_path):
    read, notices = told(save_plain(tmp_path, **stock("Qty,Pack size", "7,12", "4,10")))
    assert '--columns stock.pack_size="Pack size"' in notices
    chosen = told(tmp_path, columns={"stock.pack_size": "Pack size"})[0]
    assert (read.stock.tolist(), chosen.stock.tolist()) == ([[7], [4]], [[84], [40]])


@pytest.mark.parametrize(
    ("tables", "columns", "name", "meant"),
    [
        (ITEMS, "Payload (t)|van,1.5", "vehicle_capacity", 1_500_000),
        ({"items": "item,load,unit|rice,500,g"}, "Payload (kg)|van,3", "vehicle_capacity", 3000),
        (ITEMS, "capacity|van,2000 lb", "vehicle_capacity", 907_184.74),
        (ITEMS, "capacity,Volume (m³)|van,9,6", "vehicle_volume", 6000),
        (stock("Qty (kg)", 7, 4), "Capacité (tonnes)|van,2", "vehicle_capacity", 2000),
        ({}, "capacity,Handling (min)|van,9,45", "vehicle_handling", 0.75),
        (timed("minutes", 20, 80, 60, 40), "capacity,handling|van,9,0:30", "vehicle_handling", 30),
        ({}, "capacity,hours|van,9,7h30", "vehicle_hours", 7.5),
        (IN_METRES, "capacity,Speed (km/h)|van,9,40", "vehicle_speed", 40_000),
        (IN_METRES, "capacity,speed|van,9,10 knots", "vehicle_speed", 18_520),
        (
            headed("routes", "depot,site,time,Max weight (t)"),
            "Capacity (kg)|van,2500",
            "vehicle_gross_weight",
            2.5,
        ),
    ],
)
def test_a_fleet_takes_the_units_of_the_loads_and_routes(tables, columns, name, meant, tmp_path):
    read = told(save_plain(tmp_path, vehicles=f"vehicle,{columns}", **tables))[0]
    assert getattr(read, name)[0, 0] == pytest.approx(meant)


def test_so_does_a_fleet_that_is_given_later(tmp_path):
    stored = aidfront.Scenario.from_dataset(told(save_plain(tmp_path, **ITEMS))[0].to_dataset())
    with pytest.warns(aidfront.InputWarning, match="capacity is converted to g"):
        read = with_vehicles(stored, pd.DataFrame({"vehicle": ["van"], "Payload (kg)": [3]}))
    assert read.vehicle_capacity[0, 0] == 3000
    fleet = pd.DataFrame({"vehicle": ["van", "cart"], "capacity": 3, "Owner": ["us", "them"]})
    fleet["count"] = 1
    assert with_vehicles(stored, fleet, only={"vehicles.Owner": "us"}).vehicles == ("van",)
    with pytest.raises(aidfront.InputError, match='no column "Onwer"'):
        with_vehicles(stored, fleet, only={"vehicles.Onwer": "us"})


@pytest.mark.parametrize("title", ["", "Travel time (minutes)|"])
def test_times_in_minutes_keep_their_score_and_give_trips_in_hours(title, tmp_path):
    tables = timed("Drive time (min)", 30, 90, 60, 45)
    if title:
        tables = {"routes": None, "time": f"{title},Ash,Birch|North,30,90|South,60,45"}
    read = told(save_plain(tmp_path, vehicles="vehicle,capacity,handling|van,9,15", **tables))[0]
    van = read.fleet.at(0, 0)
    assert (read.unit_time[0, 0, 0], 30 * van.pace, van.handling) == (30, 0.5, 0.25)


@pytest.mark.parametrize("cell", ["4 million", "4 k", "4 h"])
def test_a_word_after_a_quantity_must_be_a_unit(cell, tmp_path):
    assert "not known as its unit" in faults_of(save_plain(tmp_path, **stock("qty", 7, cell)))[0]


@pytest.mark.parametrize(("heading", "hours"), [("time h:mm", 2.5), ("time (mm:ss)", 2.5 / 60)])
def test_a_clock_time_takes_the_unit_of_its_heading(heading, hours, tmp_path):
    read = quietly(save_plain(tmp_path, **timed(heading, *["2:30"] * 4)))
    assert read.lane_time[0, 0] * (read.time_in_hours or 1) == pytest.approx(hours)


def test_classes_of_severity_are_their_numbers(tmp_path):
    read, notices = told(save_plain(tmp_path, sites="site,severity|Ash,Phase 4|Birch,Stress (2)"))
    assert read.severity.tolist() == [4, 2]
    assert '"Phase 4" counts for most' in notices
    folder = save_plain(tmp_path, sites="site,severity|Ash,1 - Critical|Birch,4 - Low")
    assert "Number the worst class highest" in faults_of(folder)[0]


def test_one_folder_has_one_decimal_mark(tmp_path):
    demand = "site,item,quantity|Ash,rice,9.920|Birch,rice,7.130|Birch,rice,6.450"
    read = told(save_plain(tmp_path, demand=demand, **stock("qty", 8.5, 4)))[0]
    assert read.demand.tolist() == [[9.92], [13.58]]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_schedule_in_minutes_is_the_one_in_hours(tmp_path):
    plans = []
    for unit, size in (("h", 1), ("min", 60)):
        tables = timed(f"time ({unit})", *(size * hours for hours in (2, 8, 6, 4)))
        tables["vehicles"] = f"vehicle,capacity,count,handling|van,4,1,{size / 2}"
        plans.append(aidfront.schedule(save_plain(tmp_path, **tables), days=3, workers=1))
    assert plans[0].delivery_arrive.max() > 24
    assert plans[1].delivery_arrive.values == pytest.approx(plans[0].delivery_arrive.values)
