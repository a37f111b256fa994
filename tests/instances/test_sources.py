import numpy as np
import pytest

from aidfront.instances.examples.presets import generate_scenario
from support.scenarios import worked_scenario
from support.tables import assert_same, faults_of, quietly, save_folder


def test_the_flood_example():
    flood = quietly("example:flood")
    assert flood.shape == (4, 7, 5)
    # Central warehouse to Riverside is 3 hours for a tonne, and a tent weighs 0.055 tonnes.
    assert flood.unit_time[0, 0, 2] == pytest.approx(0.165)
    assert flood.unit_time[1, 6, 2] == 0.2
    assert np.count_nonzero(~flood.route_open[..., 0]) == 4


def test_a_preset_is_an_example():
    assert_same(quietly("Example:EN1"), generate_scenario("en1", seed=0))


def test_the_reference_copy_of_the_worked_example(shared_data):
    assert_same(quietly(shared_data / "worked"), worked_scenario(), labels=False)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("example:flod", 'Did you mean "flood"?'),
        ("flood", "Did you mean example:flood?"),
        ("nowhere", "There is no file or folder nowhere."),
        ("stock.csv", "is one table. Give the folder"),
        ("plan.xlsb", "Save other spreadsheets as .xlsx"),
        ({"stock": 1}, "not dict"),
    ],
)
def test_what_is_no_scenario(source, message, tmp_path, monkeypatch):
    monkeypatch.chdir(save_folder(tmp_path, **{"plan.xlsb": "x"}))
    assert message in faults_of(source)[0]
