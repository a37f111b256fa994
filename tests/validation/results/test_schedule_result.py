"""A schedule's result: storing it, validating it, and the commands that take no schedule."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import aidfront
from aidfront.instances.tables.trips import Status
from aidfront.models.periods.relief import relief
from aidfront.validation.results.schedule import build_schedule, schedule_of
from aidfront.validation.results.storage import load_result
from support.week import scenario, trips


def stored(schedule):
    bound = schedule.bound(aidfront.RunControl())
    told = {"method": "schedule", "relief_bound": bound, "best_relief": schedule.relief}
    return build_schedule(schedule, told | {"notes": "signed"})


@pytest.fixture(scope="module")
def week():
    return stored(schedule_of(aidfront.evaluate(scenario(), trips(), days=3)))


@pytest.mark.slow
def test_it_is_stored_validated_and_refused_by_name(week, cli, tmp_path):
    week.to_netcdf(path := tmp_path / "week.nc")
    outcome = cli("validate", path, "-o", path, "--json")
    assert (outcome.status, json.loads(outcome.out)["relief"]) == (0, week.attrs["relief"])
    opened = load_result(path)
    xr.testing.assert_equal(opened, week)
    assert (opened.attrs["notes"], opened.attrs["passed"]) == ("signed", 1)
    assert [name for name in opened.variables if "long_name" not in opened[name].attrs] == []
    with pytest.raises(aidfront.InputError, match="it is a schedule"):
        aidfront.pick(opened)
    with pytest.raises(aidfront.InputError, match="takes no against"):
        aidfront.validate(opened, against=opened)


def with_cell(result, name, at, value):
    result = result.copy(deep=True)
    result[name].values[at] = value
    return result


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda it: with_cell(it, "delivery_quantity", 1, 11), "trip 2: load"),
        (lambda it: with_cell(it, "delivery_arrive", 1, 1), "trip 2: time"),
        (lambda it: with_cell(it, "delivery_status", 6, "departed"), "trip 7: status"),
        (lambda it: with_cell(it, "stock_by_day", (0, 0, 0), 7), "stock_by_day"),
        (lambda it: it.isel(delivery=slice(6)), "share_met"),
        (lambda it: it.assign_attrs(relief=0.99), "relief: it is stored as 0.99"),
        (lambda it: it.assign_attrs(relief_bound=it.attrs["relief"]), "bound: it is stored"),
        (lambda it: it.assign_attrs(at_most='{"cost": 200}'), "trip 7: budget"),
    ],
)
def test_an_edit_fails_validation(week, edit, fault, tmp_path):
    edited = edit(week).copy()
    if not fault.startswith(("bound", "trip")):
        # It is slow to work out again, and has no part in these faults.
        del edited.attrs["relief_bound"]
    judged = aidfront.validate(edited, tmp_path / "checked.nc")
    assert not judged.attrs["passed"]
    assert fault in judged.attrs["faults"]
    assert not list(tmp_path.iterdir())


def test_a_filter_by_day_is_no_edit_and_one_by_site_is_refused(week):
    assert aidfront.validate(week.sel(day=[2, 3])).attrs["passed"]
    with pytest.raises(aidfront.InputError, match="not whole"):
        load_result(week.sel(site=["Ash", "Birch"]))


def test_a_page_shows_no_broken_schedule_and_no_outdated_bound(week):
    with pytest.raises(aidfront.AidfrontError, match="must not be sent out"):
        aidfront.report(with_cell(week, "delivery_quantity", 1, 11))
    with pytest.raises(aidfront.AidfrontError, match="relief: it is stored"):
        aidfront.report(week.isel(delivery=slice(6)))


@pytest.mark.parametrize("from_day", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_the_bound_of_a_resumed_schedule_holds_where_the_past_beats_the_scenario(week, from_day):
    """The road to Birch has closed, so no schedule of the scenario would serve it at all."""
    earlier = schedule_of(week)
    closed = scenario(("routes", "Birch,3,30", "Birch,closed,"))
    entries = [
        entry._replace(status=Status.DEPARTED) if entry.day < from_day else entry
        for entry in earlier.entries
        if entry.day < from_day or entry.number != 6
    ]
    horizon = earlier.horizon.of(closed, 3, earlier.horizon.clock)
    now = replace(earlier, given=closed, horizon=horizon, entries=tuple(entries), from_day=from_day)
    # These trips are the best that is left: every share that can still rise is 1.
    result = stored(now)
    assert now.relief <= result.attrs["relief_bound"] <= 1.02 * now.relief
    assert now.relief > relief(horizon, now.delivered * np.array([1, 0, 1])[:, None, None])
    assert aidfront.validate(result).attrs["passed"]
