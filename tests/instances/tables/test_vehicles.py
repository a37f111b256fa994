"""The fleet, as a table of the scenario or as a file of its own."""

import numpy as np
import pandas as pd
import pytest

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.sources import with_vehicles
from support.tables import faults_of, headed, quietly, save_plain, told, workbook_of


def test_a_depots_own_row_wins_over_the_general_one(tmp_path):
    vehicles = "Type,Base,Capacity (t),Capacity (m3),Number|Truck,,10,40,2|Truck,South,8,30,1"
    vehicles += "|Van,North,1.5,6,unlimited"
    read = quietly(save_plain(tmp_path, vehicles=vehicles))
    assert read.vehicles == ("Truck", "Van")
    assert read.vehicle_count.tolist() == [[2, np.inf], [1, 0]]
    assert read.vehicle_capacity.tolist() == [[10, 1.5], [8, 1.5]]
    assert read.vehicle_volume[:, 0].tolist() == [40, 30]
    assert not read.vehicle_handling.any()


@pytest.mark.parametrize(
    ("vehicles", "fault"),
    [
        ("vehicle,capacity|Truck,0", "row 2: capacity must be a number above 0"),
        ("vehicle,capacity,count|Truck,5,1.5", "row 2: count is not a whole number"),
        ("vehicle,capacity,speed|Truck,5,0", "row 2: speed must be a number above 0"),
        ("vehicle,capacity,depot|Truck,5,Nort", 'Did you mean "North"?'),
        ("vehicle,capacity|Truck,5|truck,6", "row 3: duplicate of row 2"),
        ("vehicle,driver|Truck,Bo", 'the column "capacity" is missing'),
        ("vehicle,Payload (litres)|Truck,5000", "is no weight"),
    ],
)
def test_faults(vehicles, fault, tmp_path):
    (found,) = faults_of(save_plain(tmp_path, vehicles=vehicles, items="item,load (t)|rice,1"))
    assert fault in found


@pytest.mark.filterwarnings("ignore:.*no rows")
def test_another_fleet_takes_the_place_of_the_scenarios_own(tmp_path):
    flood = quietly("example:flood")
    workbook_of({"notes": "hired", "Fleet": "vehicle,capacity\nBoat,2"}).save(tmp_path / "a.xlsx")
    for source in (tmp_path / "a.xlsx", pd.DataFrame({"vehicle": ["Boat"], "capacity": [2]})):
        fleet = with_vehicles(flood, source).to_dataset()
        assert fleet["vehicle_count"].sel(vehicle="Boat").values.tolist() == [np.inf] * 4
    with pytest.raises(InputError, match="one table of vehicles"):
        with_vehicles(flood, pd.DataFrame({"vehicle": [], "capacity": []}))


SPEEDS = "vehicle,capacity,Speed (km/h)|Truck,5,40|Bike,1,10"
BY_DISTANCE = {
    "routes": headed("routes", "depot,site,distance,notes"),
    "network": {"routes": None, "network": "from,to,km|North,Ash,2|South,Ash,3|Ash,Birch,4"},
    "great circles": {
        "routes": None,
        "places": "place,lat,lon|North,1,1|South,0,1|Ash,1,2|Birch,0,2",
    },
}


@pytest.mark.parametrize("tables", BY_DISTANCE.values(), ids=BY_DISTANCE)
def test_speed_turns_distance_into_hours(tables, tmp_path):
    read, notices = told(save_plain(tmp_path, vehicles=SPEEDS, **tables))
    assert "speed" not in notices
    write_netcdf(read.to_dataset(), tmp_path / "stored.nc")
    for scenario in (read, quietly(tmp_path / "stored.nc")):
        assert scenario.vehicle_speed.tolist() == [[40, 10]] * 2
        assert scenario.fleet.array("pace").tolist() == [[1 / 40, 1 / 10]] * 2


@pytest.mark.parametrize(
    "tables",
    [
        {"routes": "depot,site,km,cost|North,Ash,80,3|South,Birch,20,5"},
        {"routes": "depot,site,km,cost,max_weight|North,Ash,80,3,50|South,Birch,20,5,"},
        {"routes": None, "network": "from,to,km,cost|North,Ash,80,3|South,Birch,20,5"},
        {
            "routes": "depot,site,cost|North,Ash,3|South,Birch,5",
            "distances": "depot,site,km|North,Ash,80|South,Birch,20",
        },
    ],
)
def test_speed_times_routes_that_have_a_cost_beside_their_distance(tables, tmp_path):
    read, notices = told(save_plain(tmp_path, vehicles=SPEEDS, **tables))
    assert "speed" not in notices
    assert "every time is 0" not in notices
    assert (read.lane_time[0, 0] * read.fleet.at(0, 0).pace, read.lane_cost[0, 0]) == (2, 3)


def test_speed_is_not_used_where_the_routes_give_times(tmp_path):
    read, notices = told(save_plain(tmp_path, vehicles=SPEEDS))
    assert "vehicles.csv: speed is not used" in notices
    assert (read.fleet.at(0, 0).speed, read.fleet.at(0, 0).pace) == (40, 1)


def test_a_vehicle_without_a_speed_goes_at_the_slowest(tmp_path):
    read, notices = told(save_plain(tmp_path, vehicles=f"{SPEEDS}|Van,2,", **BY_DISTANCE["routes"]))
    assert "row 4: speed is empty, and read as the slowest" in notices
    assert np.isnan(read.vehicle_speed[:, 2]).all()
    assert read.fleet.at(1, 2).pace == 1 / 10


def test_speeds_come_and_go_with_another_fleet(tmp_path):
    read = told(save_plain(tmp_path, **BY_DISTANCE["routes"]))[0]
    boat = pd.DataFrame({"vehicle": ["Boat"], "capacity": [2], "speed": [8]})
    timed = with_vehicles(read, boat)
    assert timed.fleet.at(0, 0).pace == 1 / 8
    untimed = with_vehicles(timed, boat.drop(columns="speed"))
    assert untimed.fleet.at(0, 0).pace == 1
    assert "vehicle_speed" not in untimed.to_dataset()
