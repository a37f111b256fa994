"""A result that a release wrote must open whole in every later one. Never remake a fixture."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import aidfront
from aidfront.validation.results.storage import load_result
from support.scenarios import worked_plan, worked_scenario

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "result-format-1.nc"
FORMAT_2 = FORMAT_1.with_name("result-format-2.nc")
SCHEDULE = FORMAT_1.with_name("schedule-format-3.nc")


def test_format_1_opens_whole():
    stored, result = xr.load_dataset(FORMAT_1), load_result(FORMAT_1)
    assert stored.attrs["format_version"] == 1
    xr.testing.assert_equal(result, stored)
    assert result.attrs == stored.attrs
    assert result.depot.values.tolist() == ["North", "007"]
    assert result.site.values.tolist() == ["Ash", "河口", "Cédre"]
    for name, expected in worked_scenario().to_dataset().items():
        assert np.array_equal(result[name], expected), name
    assert np.array_equal(result.allocation[0], worked_plan())
    assert result.score.values[0] == pytest.approx([31, 3.66312872, 0.175, 3.2, 12.8, 157])


def test_format_1_serves_every_command(tmp_path):
    assert aidfront.validate(FORMAT_1).attrs["passed"]
    aidfront.report(FORMAT_1, tmp_path / "report.html")
    assert "74.7% of the hypervolume" in (tmp_path / "report.html").read_text(encoding="utf-8")
    aidfront.pick(FORMAT_1, tmp_path / "orders.csv", weights={"cost": 1})
    assert aidfront.evaluate(FORMAT_1, tmp_path / "orders.csv").score.sel(objective="cost") == 103
    assert aidfront.solve(FORMAT_1, objectives="time").score.values[0, 0] == 31


def test_format_2_opens_whole():
    stored, result = xr.load_dataset(FORMAT_2), load_result(FORMAT_2)
    assert stored.attrs["format_version"] == 2
    xr.testing.assert_equal(result, stored)
    assert result.attrs == stored.attrs
    assert {"received", "route_capacity", "trip_cost", "vehicle_count", "road_time"} <= set(result)
    assert result.unit.values.tolist() == ["t", "pcs"]
    assert result.allocation[0].values.tolist() == [[[3.8, 3], [2.7, 1]], [[0, 0], [0, 3]]]
    # By hand: 3.95 t at a risk of 5, 2.75 t at 7 and 0.15 t at 6; Ash has 4.8 t and 3 tents.
    assert result.score.sel(objective="risk").item() == pytest.approx(39.9)
    assert result.share_met.sel(site="Ash").item() == pytest.approx(255 / 280)
    assert result.delivery_arrive.values.tolist() == [2.5, 2.5, 8, 8, 4.75]


def test_format_2_serves_every_command(tmp_path):
    assert aidfront.validate(FORMAT_2).attrs["passed"]
    assert "pickup 1" in aidfront.report(FORMAT_2)
    aidfront.pick(FORMAT_2, tmp_path / "orders.xlsx", weights={"risk": 1})
    checked = aidfront.evaluate(FORMAT_2, tmp_path / "orders.xlsx")
    assert checked.score.sel(objective="risk").item() == pytest.approx(39.9)
    assert aidfront.dispatch(FORMAT_2, plan=0, tolerance=0).attrs["haulage"] <= 200.55 + 1e-9
    assert aidfront.solve(FORMAT_2, objectives="risk").allocation.sum().item() == 13.5


@pytest.mark.slow
def test_format_2_survives_an_analysts_filter(tmp_path):
    stored = xr.load_dataset(FORMAT_2)
    stored.where(stored.share_met.min("site") > 0.5, drop=True).to_netcdf(tmp_path / "kept.nc")
    assert aidfront.validate(tmp_path / "kept.nc").attrs["passed"]
    assert "pickup 1" in aidfront.report(tmp_path / "kept.nc")


def test_a_schedule_of_format_3_opens_whole_and_serves_its_commands():
    stored, result = xr.load_dataset(SCHEDULE), load_result(SCHEDULE)
    xr.testing.assert_equal(result, stored)
    assert (result.attrs, result.attrs["format_version"]) == (stored.attrs, 3)
    assert result.delivery_trip.values.tolist() == [1, 2, 3, 4, 5, 8, 9, 10, 7]
    assert result.delivery_status.values[[0, 1, 4, 8]].tolist() == [
        "departed",
        "lost",
        "planned",
        "cancelled",
    ]
    assert aidfront.validate(result).attrs["passed"]
    assert "Planned again from day 2" in aidfront.report(result)
    # By hand: on day 1 Ash has its ration, Birch nothing and Cedar half. Then all have everything.
    checked = aidfront.evaluate(result, result)
    assert checked.attrs["relief"] == pytest.approx((4 + 4 * 0.625 + 48) / 72)
