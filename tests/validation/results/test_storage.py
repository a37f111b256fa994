import numpy as np
import pytest
import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.models.objective_names import OBJECTIVES
from aidfront.models.problem import Problem
from aidfront.validation.results.result import build_result
from aidfront.validation.results.storage import load_result
from support.scenarios import worked_plan, worked_scenario
from support.tables import assert_same, quietly


@pytest.fixture
def result():
    other = worked_plan()
    other[0, 0, 1], other[0, 1, 1] = 0, 1
    problem = Problem.build(worked_scenario(), OBJECTIVES)
    return build_result(
        problem, np.stack([worked_plan(), other]), method="by hand", stop_reason="done"
    )


@pytest.fixture
def path(result, tmp_path):
    write_netcdf(result, tmp_path / "plans é.nc")
    return tmp_path / "plans é.nc"


def test_a_result_comes_back_whole(result, path):
    xr.testing.assert_identical(load_result(path), result)


def test_plain_xarray_opens_a_result(path):
    with xr.open_dataset(path) as opened:
        assert opened["score"].sel(plan=0, objective="cost") == 157
        assert opened["allocation"].sel(plan=0, depot="North", site="Ash", item="water") == 4
        assert (opened["allocation"].dtype, opened["route_open"].dtype) == (np.int64, bool)
        assert opened["allocation"].encoding["zlib"]
        assert opened.attrs["format_version"] == 3
        assert all("long_name" in variable.attrs for variable in opened.variables.values())


def test_a_result_serves_as_its_scenario(path):
    assert_same(quietly(path), worked_scenario())


def test_loading_a_dataset_does_not_copy_its_plans(result):
    assert np.shares_memory(load_result(result)["allocation"].values, result["allocation"].values)


FILTERS = {
    "list": lambda result: result.sel(plan=[1]),
    "scalar": lambda result: result.sel(plan=1),
    "where": lambda result: result.where(result["plan"] == 1),
    "where and drop": lambda result: result.where(result["plan"] == 1, drop=True),
    "by score": lambda result: result.where(result["score"].sel(objective="time") > 31),
    "reordered": lambda result: result.sel(plan=[1]).sortby("objective").transpose(),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FILTERS)
def test_a_filtered_result_keeps_its_plan_numbers(name, result, path, tmp_path):
    with xr.open_dataset(path) as opened:
        FILTERS[name](opened.load()).assign_attrs(opened.attrs).to_netcdf(tmp_path / "few.nc")
    xr.testing.assert_equal(load_result(tmp_path / "few.nc"), result.sel(plan=[1]))


def test_what_validate_or_an_analyst_adds_is_kept(result):
    more = result.assign(gap=("plan", [0.1, 0.2]), note=("plan", ["a", "b"]))
    loaded = load_result(more.sel(plan=1))
    assert loaded["gap"].values.tolist() == [0.2]
    assert loaded["note"] == "b"


def test_fractions_are_left_for_validate_to_name(result):
    halved = result.assign(allocation=result["allocation"] / 2)
    assert load_result(halved)["allocation"].values[0, 0, 0, 1] == 0.5


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda result: worked_scenario().to_dataset(), "it is a scenario. Solve it first"),
        (lambda result: xr.Dataset({"rain": ("day", [1])}), "not an aidfront result"),
        (lambda result: result[["score"]], "these variables are missing: allocation"),
        (lambda result: result.drop_attrs(), "these attributes are missing"),
        (lambda result: result.assign_attrs(format_version=4), "Upgrade aidfront"),
        (lambda result: result.assign_attrs(theta="two"), "theta"),
        (lambda result: result.sel(objective=["time"]), "needs all six"),
        (lambda result: result.isel(plan=[]), "it holds no plans"),
        (lambda result: result.isel(plan=[0, 0]), "two plans have the same number"),
        (lambda result: result.assign(score=result["score"].where(result["score"] > 1)), "scores"),
        (
            lambda result: result.assign(stock=result["stock"] * result["plan"]),
            "differs along plan",
        ),
        (lambda result: result["score"], "not DataArray"),
    ],
)
def test_what_is_no_result(spoil, message, result):
    with pytest.raises(InputError, match=message):
        load_result(spoil(result))


def test_a_missing_or_truncated_file(path, tmp_path):
    path.write_bytes(path.read_bytes()[:-100])
    for source, message in ((path, "truncated"), (tmp_path, "a folder"), ("no.nc", "no file")):
        with pytest.raises(InputError, match=message):
            load_result(source)
