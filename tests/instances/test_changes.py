"""A changed scenario is the one that the tables give when they are edited in the same way."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import aidfront
from aidfront import InputError, Scenario
from aidfront.instances import changes
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.sources import load_scenario

pytestmark = pytest.mark.filterwarnings("ignore::aidfront.InputWarning")

STOCK = pd.DataFrame({"depot": ["North", "South"], "item": "rice", "quantity": [30, 20]})
DEMAND = pd.DataFrame({"site": ["Ash", "Birch"], "item": "rice", "quantity": 40})
FLEET = pd.DataFrame({"vehicle": "truck", "depot": ["North", "South"], "capacity": 1, "count": 3})
LANES = [("North", "Ash", 2, 20), ("North", "Birch", 3, 31), ("South", "Ash", 5, 52)]
ROUTES = pd.DataFrame(LANES, columns=["depot", "site", "time", "cost"])
NETWORK = ROUTES.rename(columns={"depot": "from", "site": "to"}).assign(trip_cost=[1, 2, 4])
ROADS = {
    "lanes": ("routes", ROUTES),
    "ways": ("routes", ROUTES.assign(max_weight=[9, 8, 7])),
    "network": ("network", NETWORK),
}


def made(**tables):
    given = {"stock": STOCK, "demand": DEMAND, "vehicles": FLEET}
    return Scenario.from_frames(
        **given | ({} if "network" in tables else {"routes": ROUTES}) | tables
    )


def assert_same_lanes(one, other):
    for name in ("route_open", "unit_time", "transport_cost", "lane_time"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), err_msg=name)
    if one.trip_cost is not None:
        np.testing.assert_array_equal(one.trip_cost, other.trip_cost)
    assert sorted(changes.open_roads(one)) == sorted(changes.open_roads(other))


@pytest.mark.parametrize("form", ROADS)
def test_closing_and_reopening_match_a_status_in_the_table(form, tmp_path):
    name, table = ROADS[form]
    whole, shut = (
        made(**{name: table}),
        made(**{name: table.assign(status=["closed", "open", "open"])}),
    )
    assert_same_lanes(changes.close_road(whole, "north", "ASH"), shut)
    assert not shut.route_open[0, 0].any()
    write_netcdf(shut.to_dataset(), tmp_path / "stored.nc")
    for closed in (
        load_scenario(tmp_path / "stored.nc"),
        changes.close_road(whole, "North", "Ash"),
    ):
        assert [it[:2] + it[3:5] for it in changes.closed_roads(closed)] == [LANES[0]]
        reopened = changes.reopen_road(closed, "North", "Ash")
        assert_same_lanes(reopened, whole)
        assert not changes.closed_roads(reopened)


def test_a_road_without_figures_needs_a_time_and_costs_as_the_others_do():
    shut = made(network=NETWORK.assign(time=["closed", 3, 5], cost=[None, 30, 50]))
    with pytest.raises(InputError, match="Say what time"):
        changes.reopen_road(shut, "Ash", "North")
    reopened = changes.reopen_road(shut, "Ash", "North", time=2)
    assert (reopened.lane_time[0, 0], reopened.lane_cost[0, 0]) == (2, 20)


def test_every_segment_may_be_closed(tmp_path):
    scenario = made(network=NETWORK)
    for start, end, *_ in LANES:
        scenario = changes.close_road(scenario, start, end)
    write_netcdf(scenario.to_dataset(), tmp_path / "stored.nc")
    assert not scenario.route_open.any()
    reopened = changes.reopen_road(load_scenario(tmp_path / "stored.nc"), "North", "Ash")
    assert reopened.route_open.sum() == 1


@pytest.mark.parametrize("day", [1, 3, "2027-03-04", datetime.date(2027, 3, 4)])
def test_an_arrival_is_one_more_row_of_stock(day):
    lots = [("North", "rice", 30, 1), ("South", "rice", 20, 3), ("North", "rice", 2.5, str(day))]
    stock = pd.DataFrame(lots, columns=[*STOCK, "arrives"])
    changed = changes.add_stock(made(stock=stock[:2]), "North", "Rice", 2.5, day)
    xr.testing.assert_identical(changed.to_dataset(), made(stock=stock).to_dataset())


@pytest.mark.slow
def test_a_vehicle_goes_out_and_the_others_carry_on_under_their_names():
    scenario = made(routes=ROUTES[:2], stock=STOCK[:1], vehicles=FLEET[:1])
    first = aidfront.schedule(scenario, days=3, workers=1)
    changed = changes.remove_vehicle(scenario, "North", "truck 2", day=2)
    changed = changes.add_vehicles(changed, "North", "truck")
    second = aidfront.schedule(changed, resume=first, from_day=2, workers=1)
    by_day = second["delivery_vehicle"].to_series().groupby(second["delivery_day"].values).agg(set)
    assert by_day.tolist() == [{f"truck {it}" for it in its} for its in ("123", "134", "134")]
    gone = changes.remove_vehicle(changed, "North", "truck 1")
    third = aidfront.schedule(gone, resume=second, from_day=3, workers=1)
    assert set(third["delivery_vehicle"][third["delivery_day"] == 3].values) == {
        "truck 3",
        "truck 4",
    }
    assert aidfront.validate(third).attrs["passed"]


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (changes.add_stock, ("Nroth", "rice", 1), 'no depot "Nroth". Did you mean "North"'),
        (changes.add_stock, ("North", "rice", -1), "above 0"),
        (changes.add_stock, ("North", "rice", 1, 0), "number from 1"),
        (changes.add_vehicles, ("North", "truck", 1.5), "whole number"),
        (changes.remove_vehicle, ("North", "truck 4"), 'North has no vehicle "truck 4"'),
        (changes.close_road, ("South", "Birch"), "No open road"),
        (changes.close_road, ("South", "Brich"), 'Did you mean "Birch"'),
        (changes.reopen_road, ("North", "Ash"), "No closed road"),
    ],
)
def test_a_bad_change_is_refused(change, arguments, message):
    with pytest.raises(InputError, match=message):
        change(made(), *arguments)


@pytest.mark.parametrize("limits", [{}, {"max_weight": 9}])
@pytest.mark.parametrize("fleet", [{}, {"vehicles": FLEET}])
def test_a_closure_leaves_a_lane_with_no_way_back_as_the_tables_do(limits, fleet):
    network = NETWORK.assign(one_way=["no", "yes", "no"], **limits)
    whole, shut = (
        Scenario.from_frames(stock=STOCK, demand=DEMAND, network=table, **fleet)
        for table in (network, network.assign(status=["open", "open", "closed"]))
    )
    closed = changes.close_road(whole, "South", "Ash")
    assert closed.route_open[0, 1].all() == (not (limits and fleet))
    assert_same_lanes(closed, shut)
    assert_same_lanes(changes.reopen_road(closed, "South", "Ash"), whole)
