import csv

import numpy as np
import pytest
import xarray as xr

from aidfront.validation.study.output.files import markdown, write_files
from aidfront.validation.study.output.notes import notes
from aidfront.validation.study.output.tables import tables_of
from support.studies import make_design, make_outcome, make_record
from support.sweeps import slow

# The merged front is (0, 10), (5, 5), (10, 0), so the reference point is (11, 11).
POINTS = {
    ("spea2-sde-air", 0): [(0, 10), (10, 0)],
    ("spea2-sde-air", 1): [(0, 10), (5, 5)],
    ("erns-de", 0): [(6, 6), (10, 0)],
    ("erns-de", 1): [(12, 12)],
    ("spea2-sde", 0): [],
    ("spea2-sde", 1): [],
}
THREE = ("spea2-sde-air", "erns-de", "spea2-sde")


def by_hand(key):
    if len(key.objectives) == 2:
        return make_record([(-1, 3 + key.seed)])
    return make_record(POINTS[key.algorithm, key.seed], regret=0.1 * (1 + key.seed))


@pytest.fixture(scope="module")
def outcome():
    return make_outcome(make_design(algorithms=THREE), by_hand)


def rows_of(outcome, name):
    (table,) = [table for table in tables_of(outcome) if table.name == name]
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def test_hypervolume_by_hand(outcome):
    assert outcome.hypervolume.dims == ("environment", "instance", "algorithm", "seed")
    areas = np.array([[11 + 11 - 1, 11 + 36 - 6], [25 + 11 - 5, 0], [0, 0]])
    assert outcome.hypervolume.values[0, 0] == pytest.approx(areas / 121)
    first = rows_of(outcome, "hypervolume")[0]
    assert (first["mean"], first["deviation"]) == pytest.approx((31 / 121, 200**0.5 / 121))


def test_coverage_pools_the_runs_and_counts_a_repeated_plan_once(outcome):
    against_de, against_nothing = rows_of(outcome, "coverage")
    assert (against_de["C(A,B)"], against_de["C(B,A)"]) == pytest.approx((100, 100 / 3))
    assert against_de["difference"] == pytest.approx(200 / 3)
    assert np.isnan(against_nothing["C(A,B)"])
    assert against_nothing["A ahead on"] == 1


def test_only_the_objectives_named_are_compared():
    design = make_design(experiments=("six",), objectives=("cost",))
    points = {"spea2-sde-air": [(9, 1)], "erns-de": [(1, 2), (0, 3)]}
    outcome = make_outcome(design, lambda key: make_record(points[key.algorithm]))
    (row,) = rows_of(outcome, "coverage")
    assert (row["C(A,B)"], row["C(B,A)"]) == (100, 0)
    assert outcome.hypervolume.values[0, 0, :, 0] == pytest.approx([1, 0.6 / 1.1])


def test_no_plan_is_recorded_and_ranks_below_a_plan_without_volume(outcome):
    assert outcome.status.values[0, 0].tolist() == [[1, 1], [1, 1], [2, 2]]
    pair = outcome.superiority.sel(algorithm="erns-de", rival="spea2-sde")
    assert pair.values.ravel().tolist() == [1, 1]
    last = rows_of(outcome, "regret")[-1]
    assert (last["no plan"], last["mean rank"]) == (2, 3)


def test_ranges_come_from_the_runs_on_own_objectives(outcome):
    rows = {(row["objective"], row["algorithm"]): row for row in rows_of(outcome, "ranges")}
    cost = rows["cost", "erns-de"]
    assert (cost["lowest"], cost["highest"]) == (3, 4)
    assert [rows["time", name]["best on"] for name in THREE] == [0, 1, 0]
    assert [rows["panic", name]["best on"] for name in THREE] == [1, 1, 0]


def test_a_trace_shows_only_what_was_known_by_each_moment(outcome):
    trace = outcome.regret_trace[0, 0, 0, 0]
    seen = trace.sel(moment=[0.0126, 0.0158, 0.79, 1.0], method="nearest").values
    assert seen == pytest.approx([np.nan, 0.2, 0.2, 0.1], nan_ok=True)


def test_a_stopped_study_compares_whole_blocks_only():
    def until_stopped(key):
        return None if (key.algorithm, key.seed) == ("erns-de", 1) else by_hand(key)

    outcome = make_outcome(make_design(), until_stopped)
    assert outcome.counted.values.ravel().tolist() == [True, False]
    assert outcome.status.values[0, 0].tolist() == [[1, 1], [1, 0]]
    assert rows_of(outcome, "regret")[0]["mean"] == pytest.approx(0.1)
    assert rows_of(outcome, "coverage")[0]["C(A,B)"] == 50
    assert "unfinished" in notes(outcome)[0]


def test_guided_is_marked_at_equal_evaluations_only():
    def text(**budget):
        design = make_design(algorithms=("guided", "gsmoga"), **budget)
        return markdown(make_outcome(design, lambda key: make_record([(1, 1)])))

    assert "| guided\\* |" in text()
    assert "Compare it at equal time" in text()
    assert "*" not in text(evaluations=None, time_limit=1.0)


@pytest.mark.parametrize(("cpu_seconds", "is_noted"), [(0.5, True), (0.99, False)])
def test_a_busy_machine_is_noted_at_equal_time(cpu_seconds, is_noted):
    design = make_design(evaluations=None, time_limit=1.0)
    outcome = make_outcome(design, lambda key: make_record([(1, 1)], cpu_seconds=cpu_seconds))
    assert any("busy" in note for note in notes(outcome)) == is_noted


@pytest.mark.parametrize(("limit", "is_noted"), [(0.5, True), (0.95, False)])
def test_runs_that_overran_the_time_limit_are_noted(limit, is_noted):
    design = make_design(evaluations=None, time_limit=limit)
    outcome = make_outcome(design, lambda key: make_record([(1, 1)]))
    assert any("passed the time limit" in note for note in notes(outcome)) == is_noted


@pytest.mark.slow
def test_files_keep_names_as_text_with_environments_of_unequal_size(tmp_path):
    name = "=1|<b>$\\frac$ 洪水"
    outcome = make_outcome(make_design({name: 1, "other": 2}, algorithms=THREE), by_hand)
    write_files(outcome, tmp_path)
    with xr.open_dataset(tmp_path / "study.nc") as saved:
        xr.testing.assert_equal(saved, outcome)
        assert all("long_name" in variable.attrs for variable in saved.variables.values())
    assert "| =1\\|\\<b\\>\\$\\\\frac\\$ 洪水 |" in (tmp_path / "tables.md").read_text("utf-8")
    with (tmp_path / "instances.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["instance"] for row in rows] == list("000000111")
    assert not rows[0]["environment"].startswith("=")
    for picture in ("boxes.png", "regret.png"):
        assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("record", [None, slow(make_record([]))], ids=["no run", "no plan"])
def test_a_study_with_nothing_to_show_is_still_written(tmp_path, record):
    write_files(make_outcome(make_design(algorithms=("spea2-sde",)), lambda key: record), tmp_path)
    assert (tmp_path / "tables.md").read_text().startswith(f"{2 if record else 0} of 2 runs")
