import numpy as np
import pytest
import xarray as xr

import aidfront
from aidfront.validation.results.storage import load_result
from support import week
from support.docs import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::aidfront.InputWarning")


def result_of(routes="time\nA,X,2\nA,Y,3", items="item,weight\nrice,2\nsoap,1", **tables):
    tables |= {
        "stock": "depot,item,quantity\nA,rice,1.5\nA,soap,9",
        "demand": "site,item,quantity,received\nX,rice,2,0.5\nY,rice,4,0\nY,soap,3,0",
        "routes": f"depot,site,{routes}",
        "items": items,
    }
    scenario = aidfront.Scenario.from_frames(**{k: week.frame(it) for k, it in tables.items()})
    return aidfront.result_from_plans(scenario, [[[0.5, 0], [1, 3]]])


def side_by_side(*results):
    return xr.concat(results, "run", data_vars="all", join="outer", combine_attrs="drop_conflicts")


def test_the_share_met_by_site_and_item_by_hand_and_after_an_edit():
    result = result_of()
    np.testing.assert_allclose(result["item_share_met"][0], [[0.5, np.nan], [0.25, 1]])
    result["allocation"][0, 0, :, 0] = [1.5, 0]
    np.testing.assert_allclose(aidfront.pick(result)["item_share_met"], [[1, np.nan], [0, 1]])


@pytest.mark.parametrize(
    ("tables", "name", "units"),
    [
        ({}, "allocation", "unit"),
        ({}, "lane_time", "h"),
        ({}, "load", "load/unit"),
        ({"routes": "time (min)\nA,X,2\nA,Y,3"}, "unit_time", "min/unit"),
        ({"routes": "distance (km)\nA,X,2\nA,Y,3"}, "lane_time", "km"),
        ({"items": "item,weight (kg)\nrice,2\nsoap,1"}, "load", "kg/unit"),
        ({"items": "item,weight (t)\nrice,2\nsoap,1"}, "load", "t/unit"),
    ],
)
def test_units_are_those_that_the_tables_state(tables, name, units):
    assert result_of(**tables)[name].attrs["units"] == units


def test_an_analyst_s_own_variable_is_given_no_units():
    assert load_result(result_of().assign(wall_time=3.0))["wall_time"].attrs == {}


def test_a_result_of_an_earlier_format_gains_units():
    assert load_result(ROOT / "tests/fixtures/result-format-1.nc")["stock"].units == "unit"


@pytest.mark.slow
def test_dispatches_with_unlike_trips_stand_side_by_side(tmp_path):
    scenarios = week.scenario(), week.scenario(("vehicles", "Port,10", "Port,4"))
    for name, scenario in zip("ab", scenarios, strict=True):
        aidfront.dispatch(scenario, tmp_path / f"{name}.nc", evaluations=200)
    one, other = (xr.load_dataset(tmp_path / f"{name}.nc") for name in "ab")
    both = side_by_side(one, other)
    assert one.sizes["delivery"] < other.sizes["delivery"]
    assert both["delivery_quantity"].sum("delivery").values.tolist() == [16, 16]
    assert (one["delivery_arrive"].units, one["least_allowed"].units) == ("h", "1")


def test_schedules_of_unlike_days_trips_and_roads_stand_side_by_side(tmp_path):
    whole = aidfront.evaluate(week.scenario(), week.trips(), days=3)
    shorter = week.scenario(("routes", "Port,Hill,2,20\n", ""))
    short = aidfront.evaluate(shorter, week.trips()[:2], days=2)
    side_by_side(whole, short).to_netcdf(tmp_path / "both.nc", engine="h5netcdf")
    both = xr.load_dataset(tmp_path / "both.nc")
    assert both["delivered"].sum(["day", "site", "item"]).values.tolist() == [32, 18]
    assert both["delivery_trip"].count("delivery").values.tolist() == [7, 2]
