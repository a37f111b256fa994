import json

import pytest

import aidfront
from aidfront.instances.examples.presets import generate_scenario
from support.tables import assert_same, quietly


@pytest.mark.parametrize("name", ["tables", "modèle.xlsx", "scenario.nc"])
@pytest.mark.parametrize("preset", ["flood", "small"])
def test_what_is_written_is_the_example(preset, name, cli, tmp_path):
    outcome = cli("generate", preset, "-o", tmp_path / name)
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.startswith(f"Wrote {tmp_path / name}: ")
    assert_same(quietly(tmp_path / name), quietly(f"example:{preset}"))


def test_sizes_seed_and_json(cli, tmp_path):
    sizes = ("--depots", 2, "--sites", 3, "--items", 4)
    outcome = cli("generate", "en2", "-o", tmp_path, *sizes, "--seed", 7, "--json")
    assert json.loads(outcome.out)["variables"] == 24
    assert_same(quietly(tmp_path), generate_scenario("en2", depots=2, sites=3, items=4, seed=7))


def test_the_function_returns_a_dataset():
    dataset = aidfront.generate("en1", items=3)
    assert dict(dataset.sizes) == {"depot": 20, "site": 10, "item": 3}
    assert all("long_name" in variable.attrs for variable in dataset.variables.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("en3 -o out", "Choose from flood, villages, islands, cyclone, en1"),
        ("en1 -o out --sites 0", "sites must be a whole number of at least 1"),
        ("en1 -o out --seed -1", "seed must be a whole number of at least 0"),
        ("flood -o out --sites 3", "flood has a fixed size"),
        ("en1 -o out --sites 1000000", "The limit is 50,000,000"),
        ("en1 -o out.csv", "a scenario has several tables"),
        ("en1 -o no/out.nc", "does not exist"),
    ],
)
def test_bad_usage_writes_nothing(arguments, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("generate", *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_folder_with_other_tables_is_refused(cli, tmp_path):
    (tmp_path / "time.csv").touch()
    outcome = cli("generate", "tiny", "-o", tmp_path)
    assert outcome.status == 2
    assert "time.csv would be read as part of the scenario" in outcome.err


def test_one_example_takes_the_place_of_another_but_spares_an_edited_table(cli, tmp_path):
    for name in ("flood", "villages", "tiny", "flood"):
        assert cli("generate", name, "-o", tmp_path).status == 0
        assert (tmp_path / "network.csv").exists() != (tmp_path / "routes.csv").exists()
    assert quietly(tmp_path).to_dataset().identical(quietly("example:flood").to_dataset())
    (tmp_path / "vehicles.csv").write_text("vehicle,capacity\nmine,1")
    assert "vehicles.csv would be read" in cli("generate", "tiny", "-o", tmp_path).err
