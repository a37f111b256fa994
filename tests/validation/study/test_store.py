from dataclasses import asdict

import numpy as np
import pytest

from aidfront import InputError, InputWarning
from aidfront.instances.examples.presets import generate_scenario
from aidfront.models.bounds.dual_bounds import DualBounds
from aidfront.models.problem import Problem
from aidfront.validation.study import store as store_module
from aidfront.validation.study.design import Design
from aidfront.validation.study.store import open_store
from support.studies import make_design, make_record

DESIGN = make_design()
FIRST, SECOND, *_ = DESIGN.run_keys()


def reopened(folder, design=DESIGN):
    with open_store(folder, design) as store:
        return store


def test_what_is_saved_comes_back_to_the_last_bit(tmp_path):
    records = {FIRST: make_record([(0.1 + 0.2, 1 / 3)]), SECOND: make_record([])}
    bounds = DualBounds(Problem.build(generate_scenario("tiny"), "time,cost")).bounds()
    with open_store(tmp_path / "new" / "folder", DESIGN) as store:
        store.save_bounds(FIRST.instance, bounds)
        for key, record in records.items():
            store.save_run(key, record)
    again = reopened(store.folder)
    np.testing.assert_equal(asdict(again.bounds[FIRST.instance]), asdict(bounds))
    assert list(again.runs) == list(records)
    for key, record in records.items():
        np.testing.assert_equal(asdict(again.runs[key]), asdict(record))


def test_a_damaged_run_is_reported_and_left_to_do_again(tmp_path):
    reopened(tmp_path).save_run(FIRST, make_record([(1, 1)]))
    (path,) = (tmp_path / "runs").iterdir()
    path.write_bytes(path.read_bytes()[:20])
    with pytest.warns(InputWarning, match="damaged"):
        assert not reopened(tmp_path).runs


def test_other_settings_are_refused_and_named(tmp_path):
    reopened(tmp_path)
    before = (tmp_path / "settings.json").read_bytes()
    with pytest.raises(InputError, match="other settings") as refusal:
        reopened(tmp_path, make_design(runs=3, evaluations=None, time_limit=2.0))
    assert refusal.value.faults == (
        "runs: 2 there, 3 here",
        "evaluations: 100 there, none here",
        "time_limit: none there, 2.0 here",
    )
    edited = Design(**vars(DESIGN) | {"environments": {"here": (generate_scenario("small"),)}})
    with pytest.raises(InputError, match="numbers in at least one have changed"):
        reopened(tmp_path, edited)
    assert (tmp_path / "settings.json").read_bytes() == before


def test_another_version_is_warned_of_only_where_runs_are_missing(tmp_path, monkeypatch, recwarn):
    store = reopened(tmp_path)
    monkeypatch.setattr(store_module, "VERSION", "99")
    with pytest.warns(InputWarning, match="algorithms of 99 may differ"):
        reopened(tmp_path)
    for key in DESIGN.run_keys():
        store.save_run(key, make_record([]))
    assert len(reopened(tmp_path).runs) == 6
    assert not recwarn


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "tables.md").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        reopened(tmp_path)
    with pytest.raises(InputError, match="it is a file"):
        reopened(tmp_path / "tables.md")
    assert [path.name for path in tmp_path.iterdir()] == ["tables.md"]
