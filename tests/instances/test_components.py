"""A scenario's records, and the flat attributes that are derived from them."""

import copy
import json
import pickle
from dataclasses import FrozenInstanceError, replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from aidfront import Scenario
from aidfront.instances.closures import as_variables
from aidfront.instances.components import Fleet
from support.tables import quietly, save_plain

FIXTURES = Path(__file__).parents[1] / "fixtures"
# The arguments of `Scenario` in 0.2.0, in their order.
RELEASED = """depots sites items stock demand severity importance unit_cost unit_time transport_cost
route_open received unit route_capacity rate_names route_rate load volume lane_time lane_cost
trip_cost depot_lat depot_lon site_lat site_lon great_circle vehicles vehicle_capacity
vehicle_volume vehicle_count vehicle_handling road_from road_to road_time road_cost road_one_way"""


@pytest.fixture(scope="module")
def villages():
    return quietly("example:villages")


def assert_identical(one, other):
    xr.testing.assert_identical(one.to_dataset(), other.to_dataset())
    assert one.fleet.array("capacity").tolist() == other.fleet.array("capacity").tolist()


def test_a_vehicle_type_at_a_depot_is_one_record(tmp_path):
    vehicles = "vehicle,depot,capacity,count,handling|Truck,,10,2,1|Truck,South,8,1,0.5"
    fleet = quietly(save_plain(tmp_path, vehicles=vehicles)).fleet
    assert fleet.at(1, 0)[:5] == ("Truck", 8, np.inf, 1, 0.5)
    assert fleet.array("capacity").tolist() == [[10], [8]]


def test_the_released_attributes_remain(villages):
    names = json.loads((FIXTURES / "interface-0.2.0.json").read_bytes())["names"]["Scenario"]
    assert set(names) <= set(dir(villages))
    assert villages.stock is villages.lots.stock
    assert villages.demand is villages.needs.demand
    assert villages.road_time is villages.links.road_time
    with pytest.raises(FrozenInstanceError):
        villages.stock = None


def test_the_released_arguments_remain(villages):
    villages = replace(villages, **as_variables([], "closure"))
    given = {name: getattr(villages, name) for name in RELEASED.split()}
    assert_identical(Scenario(*given.values()), villages)
    assert_identical(Scenario(**given), villages)
    least = Scenario(*list(given.values())[:11])
    assert (least.vehicles, least.vehicle_count, least.road_from) == ((), None, None)
    assert not least.fleet
    assert not least.received.any()
    with pytest.raises(TypeError, match="route_open"):
        Scenario(*list(given.values())[:10])
    with pytest.raises(TypeError, match="stok"):
        replace(villages, stok=1)


def test_replacing_an_array_changes_its_record_and_nothing_else(villages):
    count = np.full(villages.vehicle_count.shape, 7.0)
    changed = replace(villages, stock=villages.stock * 2, vehicle_count=count)
    assert changed.fleet.at(0, 0).count == changed.vehicle_count[0, 0] == 7
    assert changed.lots.stock.sum() == changed.stock.sum() == 2 * villages.stock.sum()
    restored = replace(changed, stock=villages.stock, vehicle_count=villages.vehicle_count)
    assert_identical(restored, villages)


def test_replacing_a_record_changes_its_arrays(villages):
    changed = replace(
        villages, fleet=Fleet(), lots=villages.lots._replace(stock=villages.stock * 0)
    )
    assert (changed.vehicles, changed.vehicle_capacity) == ((), None)
    assert not changed.stock.any()


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_copies(clone, villages):
    again = clone(villages)
    assert_identical(again, villages)
    assert again.stock is again.lots.stock


@pytest.mark.parametrize("version", [1, 2])
def test_stored_results_open(version):
    path = FIXTURES / f"result-format-{version}.nc"
    assert quietly(path).lots.stock.tolist() == xr.load_dataset(path).stock.values.tolist()
