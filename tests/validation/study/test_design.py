from collections import Counter

import numpy as np
import pytest

import aidfront
from aidfront.heuristics.names import ALGORITHMS
from aidfront.instances.presets import generate_scenario
from aidfront.validation.study.design import PRESETS, choose_algorithms
from aidfront.validation.study.environments import load_environments
from support.studies import make_design


def test_the_paper_preset_is_the_full_design():
    preset = PRESETS["paper"]
    assert preset == (30, 30, 50_000, ("en1", "en2"))
    algorithms = choose_algorithms(None, equal_time=False)
    design = make_design({"en1": 30, "en2": 30}, algorithms=algorithms, runs=preset.runs)
    runs = Counter((key.algorithm, key.objectives) for key in set(design.run_keys()))
    six = ("time", "panic", "unmet", "envy", "loss", "cost")
    assert runs == {
        ("spea2-sde-air", six): 1800,
        ("erns-de", six): 1800,
        ("gsmoga", six): 1800,
        ("erns-de", ("time", "cost")): 1800,
        ("gsmoga", ("time", "unmet", "cost")): 1800,
    }


def test_a_study_stopped_anywhere_is_balanced():
    design = make_design({"a": 3, "b": 3}, runs=3, experiments=("six",))
    keys = list(design.run_keys())
    cells = {(key.instance, key.algorithm) for key in keys}
    for stop in range(len(keys)):
        counts = Counter((key.instance, key.algorithm) for key in keys[:stop])
        assert np.ptp([counts[cell] for cell in cells]) <= 1
        environments = Counter(key.instance.environment for key in keys[:stop])
        assert abs(environments[0] - environments[1]) <= len(design.algorithms)


def test_guided_joins_only_at_equal_time_unless_named():
    assert choose_algorithms("all", equal_time=True) == ALGORITHMS
    assert set(ALGORITHMS) - set(choose_algorithms("all", equal_time=False)) == {"guided"}
    assert "guided" in choose_algorithms(None, equal_time=True)
    assert choose_algorithms("GSMOGA, guided,gsmoga", equal_time=False) == ("gsmoga", "guided")


def test_a_preset_gives_instances_at_rising_seeds_and_a_scenario_gives_one():
    loaded = load_environments(["small", "example:flood"], 3)
    assert {name: len(group) for name, group in loaded.items()} == {"small": 3, "flood": 1}
    assert (loaded["small"][2].stock == generate_scenario("small", seed=2).stock).all()


def test_scenarios_under_one_name_are_its_instances():
    dataset = generate_scenario("tiny").to_dataset()
    assert len(load_environments({"mine": [dataset, "example:flood"]}, 30)["mine"]) == 2
    assert list(load_environments(dataset, 30)) == ["scenario"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([], "at least one environment"),
        (["tiny", "example:tiny"], "Two environments"),
        ({"mine": ["example:flood", "example:flood"]}, "one scenario twice"),
        ({"mine": []}, "needs a printable name and a scenario"),
        ([3], "not int"),
    ],
)
def test_faulty_environments_are_refused(given, words):
    with pytest.raises(aidfront.InputError, match=words):
        load_environments(given, 2)
