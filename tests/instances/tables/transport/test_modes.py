"""Modes and weight limits: the lanes that a fleet has, worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import aidfront
from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.sources import with_vehicles
from aidfront.models.transport.roads import Roads
from support.tables import faults_of, quietly, save_plain, told

ONE_DEPOT = {"stock": "depot,item,quantity|North,rice,7"}
ROUTES = (
    "depot,site,time,cost,mode,weight limit,trip_cost,risk|North,Ash,2,7,,5,1,3|"
    "North,Ash,6,4,boat,,2,1|North,Birch,8,3,Boat,,0,2|North,Birch,1,90,air,,50,0"
)
FLEET = "vehicle,capacity,gross weight,mode|truck,4,6,|barge,9,,boat|heli,1,,air"
NETWORK = (
    "from,to,time,cost,mode,max_weight,trip_cost,risk|North,Ash,2,7,,5,1,3|North,Ford,3,1,,,4,1|"
    "Ford,Ash,3,1,,,0,1|Ash,Birch,1,1,,,0,5|North,Birch,8,3,boat,,0,2"
)


def fleet(*rows):
    return pd.DataFrame(rows, columns=["vehicle", "capacity", "mode"])


def lanes(scenario):
    figures = scenario.unit_time, scenario.transport_cost, scenario.route_rate[-1]
    return [it[0, :, 0].tolist() for it in figures] + [scenario.trip_cost[0].tolist()]


@pytest.mark.filterwarnings("ignore")
def test_a_lane_is_the_quickest_way_of_the_fleet_also_once_stored(tmp_path):
    read = told(save_plain(tmp_path / "in", **ONE_DEPOT, routes=ROUTES, vehicles=FLEET))[0]
    # The truck's gross weight keeps it off the road to Ash.
    assert lanes(read) == [[6, 1], [4, 90], [1, 0], [2, 50]]
    write_netcdf(read.to_dataset(), tmp_path / "kept.nc")
    stored = quietly(tmp_path / "kept.nc")
    assert stored.fleet.array("mode").tolist() == [["road", "boat", "air"]]
    other = with_vehicles(stored, fleet(("van", 5, "road"), ("barge", 9, "boat")))
    assert lanes(other) == [[2, 8], [7, 3], [3, 2], [1, 0]]
    with pytest.warns(UserWarning, match='no vehicle can take any way to "Birch"'):
        by_road = with_vehicles(other, fleet(("van", 5, "road")))
    assert by_road.route_open.ravel().tolist() == [True, False]


@pytest.mark.filterwarnings("ignore")
def test_a_heavy_truck_goes_round_the_bridge_of_a_network(tmp_path):
    tables = {"routes": None, "network": NETWORK, "vehicles": FLEET}
    read = told(save_plain(tmp_path, **ONE_DEPOT, **tables))[0]
    assert lanes(read) == [[6, 7], [2, 3], [2, 7], [4, 4]]
    light = with_vehicles(read, fleet(("van", 5, "road"), ("pickup", 2, ""), ("barge", 9, "boat")))
    assert lanes(light) == [[2, 3], [7, 8], [3, 8], [1, 1]]
    roads = Roads.of(light)
    assert roads.profile.tolist() == [[0, 0, 1]]
    assert roads.legs(1, [2, 0, 1]).time[0].tolist() == [0, np.inf, 8]


@pytest.mark.filterwarnings("ignore")
def test_a_result_is_solved_again_for_a_fleet_with_other_lanes(tmp_path):
    folder = save_plain(tmp_path, **ONE_DEPOT, routes=ROUTES, vehicles=FLEET)
    result, vans = aidfront.exact(folder, objectives="time"), fleet(("van", 5, "road"))
    driven = aidfront.dispatch(result, vehicles=vans)
    assert driven.allocation.values.ravel().tolist() == [3, 0]
    assert "solved again" in driven.attrs["notices"]
    with pytest.raises(InputError, match="Leave out --plan"):
        aidfront.dispatch(result, vehicles=vans, plan=0)


def test_speeds_decide_among_distances(tmp_path):
    routes = "depot,site,km,mode|North,Ash,60,|North,Ash,40,boat|North,Birch,90,|North,Birch,9,boat"
    vehicles = "vehicle,capacity,mode,speed|truck,4,,40|barge,9,boat,10"
    read = told(save_plain(tmp_path, **ONE_DEPOT, routes=routes, vehicles=vehicles))[0]
    assert read.lane_time.tolist() == [[60, 9]]


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"vehicles": "vehicle,capacity|van,2"}, 'no column "mode" in the vehicles'),
        ({"routes": "depot,site,time|North,Ash,1|North,Birch,2"}, 'no column "mode" in the routes'),
        ({"vehicles": None}, "this scenario lists none"),
        ({"vehicles": FLEET.replace("boat", "baot")}, 'go nowhere. Did you mean "boat"?'),
        ({"vehicles": "vehicle,capacity,mode|barge,9,boat"}, 'no vehicle has the mode "air"'),
    ],
)
def test_modes_that_do_not_meet_are_warned_of(tables, warning, tmp_path):
    given = ONE_DEPOT | {"routes": ROUTES, "vehicles": FLEET} | tables
    assert warning in told(save_plain(tmp_path, **given))[1]


def test_vehicles_that_are_named_by_their_mode(tmp_path):
    vehicles = "mode,capacity|boat,9|air,1"
    assert quietly(save_plain(tmp_path / "a", fleet=vehicles)).vehicles == ("boat", "air")
    read = told(save_plain(tmp_path / "b", **ONE_DEPOT, routes=ROUTES, vehicles=vehicles))[0]
    assert read.lane_time.tolist() == [[6, 1]]


BY_ITEM = {
    "stock": "depot,item,quantity|North,rice,7|North,fuel,1.5",
    "demand": "site,item,quantity|Ash,rice,3|Ash,fuel,2",
    "vehicles": "vehicle,capacity,mode|barge,9,boat|heli,1,air",
}
TWO_MODES = "depot,site,item,time,cost,mode|North,Ash,,6,4,boat|North,Ash,,1,9,air|"


@pytest.mark.filterwarnings("ignore")
def test_an_items_own_row_goes_with_its_mode(tmp_path):
    read = told(save_plain(tmp_path, **BY_ITEM, routes=TWO_MODES + "North,Ash,fuel,7,5,boat"))[0]
    assert read.transport_cost.ravel().tolist() == [9, 9]
    by_boat = with_vehicles(read, fleet(("barge", 9, "boat")))
    assert by_boat.in_parts().transport_cost.ravel().tolist() == [4, 0.5]


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"routes": TWO_MODES + "North,Ash,,2,2,Air"}, "row 4: duplicate of row 3"),
        ({"routes": TWO_MODES + "North,Ash,fuel,closed,,air"}, "row 4: this lane takes other"),
        ({"routes": TWO_MODES + "North,Ash,fuel,closed,,"}, "row 4: this lane takes other"),
        ({"routes": TWO_MODES + "North,,,1,1,air"}, "row 4: site is empty"),
        ({"routes": "depot,site,time,mode|North,,1,air"}, "row 2: site is empty"),
        ({"routes": "depot,site,time,max weight|North,Ash,1,heavy"}, "row 2: max_weight"),
    ],
)
def test_faults(tables, fault, tmp_path):
    assert fault in "\n".join(faults_of(save_plain(tmp_path, **BY_ITEM | tables)))
