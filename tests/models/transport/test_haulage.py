import numpy as np
import pytest

from aidfront.instances.errors import InputError
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.haulage import TripCosts, lane_rates
from aidfront.models.transport.packing import pack
from support.loading import fleet_scenario, lane_haulage, plan_haulage


def one_lane(load, capacity, **more):
    plenty = np.full((1, len(load)), 10**9)
    names = [f"type {at}" for at in range(len(capacity))]
    return Scenario.from_arrays(
        stock=plenty,
        demand=plenty,
        unit_time=1,
        transport_cost=np.reshape(load, (1, 1, -1)) * 7,
        load=load,
        vehicles=names,
        vehicle_capacity=[capacity],
        **more,
    )


def haulage_of(scenario, plan):
    return TripCosts.of(scenario).haulage(plan)


def pack_lane(scenario, units):
    """The vehicle and the units of each load on the first lane."""
    costs, items = TripCosts.of(scenario), units > 0
    kinds = np.flatnonzero(costs.stationed[0] & costs.fit[0][:, items].any(axis=1))
    size, price = costs.size[items], costs.trip_price[0, 0, kinds]
    worth = scenario.importance[items] / np.maximum(size[:, 0], 1e-150)
    batches = pack(units[items], size, costs.room[0, kinds], price, worth)
    spread = np.eye(len(units), dtype=int)[items]
    return [(kinds[it.vehicle], it.units @ spread) for it in batches for _ in range(it.repeats)]


def assert_carried(scenario, loads, units):
    assert (sum(some for _, some in loads) == units).all()
    for vehicle, some in loads:
        assert some @ scenario.load <= scenario.vehicle_capacity[0, vehicle] * (1 + 1e-9)
        assert some @ scenario.volume <= scenario.vehicle_volume[0, vehicle] * (1 + 1e-9)


@pytest.mark.parametrize("kind", ["vehicles", "trip_cost", "both", "neither"])
def test_haulage_and_trips_equal_enumeration(kind):
    for seed in range(25):
        scenario = fleet_scenario(seed, (2, 2, 3), kind=kind)
        plan = np.random.default_rng(seed).integers(0, 4, scenario.shape) * scenario.route_open
        found = haulage_of(scenario, plan)
        assert (round(found.haulage, 9), found.trips) == plan_haulage(lane_haulage(scenario), plan)
        assert found.lanes == plan.any(axis=2).sum()
        if scenario.vehicles and plan[0, 0].any():
            loads = pack_lane(scenario, plan[0, 0])
            lane = np.zeros(1, int)
            assert len(loads) == TripCosts.of(scenario).trips(lane, lane, plan[:1, 0]).sum()
            assert_carried(scenario, loads, plan[0, 0])


def test_dense_and_bulky_goods_share_trucks_to_fill_both_limits():
    rng = np.random.default_rng(0)
    for _ in range(20):
        load, volume = rng.uniform(0.001, 0.02, 8), rng.uniform(0.002, 0.09, 8)
        scenario = one_lane(load, [10], volume=volume, vehicle_volume=[[40]])
        units = rng.integers(1, 2000, 8)
        loads = pack_lane(scenario, units)
        assert_carried(scenario, loads, units)
        assert len(loads) <= np.ceil(1.005 * max(units @ load / 10, units @ volume / 40))


def test_whole_units_can_need_more_trips_than_their_weight():
    assert haulage_of(one_lane([6], [10]), np.array([[[10**8]]])).trips == 10**8
    assert haulage_of(one_lane([0.1], [0.3]), np.array([[[3]]])).trips == 1


def test_a_mixed_fleet_takes_the_fewest_trips_and_then_the_least_room():
    found = haulage_of(one_lane([0.01], [3, 10]), np.array([[[10_250]]]))
    assert (found.haulage, found.trips) == (pytest.approx(7 * 103), 11)
    assert haulage_of(one_lane([0.01], [3, 10]), np.array([[[500]]])).haulage == pytest.approx(70)


def test_lanes_without_a_general_row_take_their_routes_rates():
    assert lane_rates(one_lane([2, 5], [10]))[1].item() == pytest.approx(7)


def test_what_cannot_be_carried_is_named():
    with pytest.raises(InputError, match="No vehicle can take item-02 from depot-01"):
        haulage_of(one_lane([1, 11], [10]), np.array([[[1, 1]]]))
    with pytest.raises(InputError, match="No vehicle can take item-01 from depot-01"):
        haulage_of(one_lane([1], [10], vehicle_count=[[0]]), np.array([[[1]]]))


def test_a_lane_takes_the_vehicles_that_can_drive_it_at_their_own_modes_cost():
    ways = {"way_to": ["site-01"] * 2, "way_mode": ["road", "sea"], "way_time": 1}
    ways |= {"way_cost": [[7, 30]], "way_max_weight": [[5, np.inf]], "vehicle_trip_cost": [0, 1, 2]}
    modes = {"vehicle_mode": ["road", "road", "sea"], "vehicle_cost_factor": [1, np.nan, 3]}
    scenario = one_lane([1], [20, 2, 9], **ways, **modes)
    assert haulage_of(scenario, np.array([[[2]]]))[:3] == (7 * 2 + 1, 1, 1)
    assert haulage_of(scenario, np.array([[[11]]]))[:3] == (15 + 30 * 3 + 2, 1, 2)


def test_a_lane_with_no_way_back_cannot_be_driven():
    road = {"road_from": ["depot-01"], "road_to": ["site-01"], "road_one_way": True}
    with pytest.raises(InputError, match="from depot-01 to site-01 and return"):
        haulage_of(one_lane([1], [5], **road), np.array([[[2]]]))
