import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from aidfront.instances.files.netcdf import read_netcdf, write_netcdf
from aidfront.instances.sources import load_scenario
from support.scenarios import worked_scenario
from support.tables import assert_same, faults_of, quietly, renamed, save_folder


@pytest.fixture
def dataset():
    return worked_scenario().to_dataset()


@pytest.mark.parametrize("name", ["été 洪水.nc", "no-suffix"])
def test_a_scenario_comes_back_whole(name, tmp_path):
    scenario = quietly(save_folder(tmp_path, **renamed(North="北京", Ash="007", water="NA")))
    write_netcdf(scenario.to_dataset(), tmp_path / name)
    assert_same(quietly(tmp_path / name), scenario)


def test_a_classic_file_from_another_program(dataset, tmp_path):
    plain = dataset.drop_attrs().transpose("item", "site", "depot")
    plain.to_netcdf(tmp_path / "classic.nc", engine="scipy")
    assert_same(quietly(tmp_path / "classic.nc"), worked_scenario())


def test_a_file_that_was_read_can_be_written_over(dataset, tmp_path):
    write_netcdf(dataset, tmp_path / "a.nc")
    write_netcdf(read_netcdf(tmp_path / "a.nc").assign_attrs(seed=2**70), tmp_path / "a.nc")
    assert read_netcdf(tmp_path / "a.nc").attrs["seed"] == str(2**70)


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
@pytest.mark.parametrize("kept", [0.01, 0.5, 0.99])
def test_a_truncated_file(engine, kept, dataset, tmp_path):
    path = tmp_path / "cut.nc"
    dataset.to_netcdf(path, engine=engine)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert "it is truncated, damaged or not NetCDF" in faults_of(path)[0]


@pytest.mark.parametrize(("content", "cause"), [(b"", "it is empty"), (b"<html>", "not a NetCDF")])
def test_a_file_of_another_kind(content, cause, tmp_path):
    (tmp_path / "a.nc").write_bytes(content)
    assert cause in faults_of(tmp_path / "a.nc")[0]


@pytest.mark.parametrize("command", ["explain", "validate", "pick"])
def test_a_list_in_place_of_its_result(command, cli, tmp_path):
    (tmp_path / "week.csv").write_text("depot,site,item,quantity\n", encoding="utf-8")
    outcome = cli(command, tmp_path / "week.csv")
    assert outcome.status == 2
    assert "not .csv. solve, dispatch and schedule write one with -o NAME.nc" in outcome.err


def test_a_foreign_file(tmp_path):
    write_netcdf(xr.Dataset({"rain": ("day", [1.0, 2.0])}), tmp_path / "weather.nc")
    assert "the variable stock is missing." in faults_of(tmp_path / "weather.nc")


@pytest.mark.parametrize(("version", "cause"), [(4, "Upgrade aidfront"), ("CF-1", "is not ours")])
def test_another_format_version(version, cause, dataset, tmp_path):
    write_netcdf(dataset.assign_attrs(format_version=version), tmp_path / "a.nc")
    assert cause in faults_of(tmp_path / "a.nc")[0]


def test_an_interrupted_write_leaves_the_earlier_file(dataset, tmp_path, monkeypatch):
    write_netcdf(dataset, tmp_path / "a.nc")
    dump = xr.Dataset.dump_to_store

    def interrupted(self, store, **options):
        dump(self, store, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(xr.Dataset, "dump_to_store", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_netcdf(dataset.isel(site=[0]), tmp_path / "a.nc")
    assert [file.name for file in tmp_path.iterdir()] == ["a.nc"]
    assert_same(load_scenario(tmp_path / "a.nc"), worked_scenario())


def test_plans_are_compressed(tmp_path):
    plans = np.zeros((100, 50_000), np.int64)
    write_netcdf(xr.Dataset({"allocation": (("plan", "cell"), plans)}), tmp_path / "a.nc")
    assert (tmp_path / "a.nc").stat().st_size < plans.nbytes / 50


@pytest.mark.slow
def test_reading_tables_and_writing_netcdf_import_nothing_heavy(tmp_path):
    # Not `dask` or `scipy`: many versions of xarray import those wherever Dask is installed.
    program = (
        "import atexit, sys; from aidfront.cli import main;"
        "heavy = ('distributed', 'pyomo', 'openpyxl', 'numba');"
        "atexit.register(lambda: print([name for name in heavy if sys.modules.get(name)]));"
        "main()"
    )
    command = [sys.executable, "-c", program, "generate", "flood", "-o", tmp_path / "a.nc"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=True)
    assert outcome.stdout.splitlines()[-1] == "[]"
