"""No command writes over a file that it reads, and each output says which run it is of."""

import json
import os
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest

import aidfront

QUICK = "--evaluations", 200, "--plans", 3


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("storm").mkdir()
    for name, text in {
        "storm/stock.csv": "depot,item,quantity\nNorth,rice,5\n",
        "storm/demand.csv": "site,item,quantity\nAsh,rice,4\nBirch,rice,4\n",
        "storm/routes.csv": "depot,site,time,cost\nNorth,Ash,1,2\nNorth,Birch,2,1\n",
        "sent.csv": "depot,site,item,quantity\nNorth,Ash,rice,1\n",
        "fleet.csv": "vehicle,capacity\ntruck,3\n",
    }.items():
        Path(name).write_text(text)
    aidfront.result_from_plans("storm", [[[[4], [1]]]], "plans.nc")
    return tmp_path


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def assert_refused(cli, here, *arguments):
    before = contents(here)
    outcome = cli(*arguments)
    assert (outcome.status, "it is the input" in outcome.err) == (2, True), outcome.err
    assert contents(here) == before


@pytest.mark.parametrize(
    "command",
    [
        "dispatch storm -o storm/stock.csv",
        "dispatch storm -o first.csv -o storm/../storm/./routes.csv",
        "dispatch storm --sent sent.csv -o sent.csv",
        "dispatch plans.nc --vehicles fleet.csv -o fleet.csv",
        "dispatch plans.nc -o plans.nc",
        "solve plans.nc -o plans.nc",
        "exact plans.nc -o plans.nc",
        "validate plans.nc --against plans.nc -o plans.nc",
    ],
)
def test_an_input_is_no_output(command, cli, here):
    assert_refused(cli, here, *command.split())


@pytest.mark.skipif(os.name == "nt", reason="links need privileges there")
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_nor_is_a_link_to_one(link, cli, here):
    for name, source, command in (
        ("a.nc", "storm/demand.csv", "solve storm"),
        ("a.csv", "plans.nc", "pick plans.nc"),
        ("a.html", "plans.nc", "report plans.nc"),
    ):
        link(source, name)
        assert_refused(cli, here, *command.split(), "-o", name)


def test_nor_is_the_workbook_in_a_folder(cli, here):
    Path("book").mkdir()
    aidfront.generate("tiny", "book/all.xlsx")
    assert_refused(cli, here, "dispatch", "book", "-o", "book/all.xlsx")


@pytest.mark.slow
def test_a_result_may_be_validated_in_place_and_a_later_call_may_replace_it(cli, here):
    assert cli("validate", "plans.nc", "-o", "plans.nc").status == 0
    assert "gap" in aidfront.pick("plans.nc", "storm/orders.csv")
    assert cli("solve", "storm", "-o", "plans.nc", *QUICK).status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "solve plans.nc -o again.nc --evaluations 200",
        "exact storm/../storm -o again.nc --objectives time",
        "dispatch plans.nc",
        "pick plans.nc",
        "validate plans.nc",
        "evaluate storm sent.csv",
    ],
)
def test_the_name_and_the_time_are_told(command, cli, here):
    first = cli(*command.split()).out.splitlines()[0]
    assert re.fullmatch(r"storm, run \d{4}-\d\d-\d\d \d\d:\d\d UTC([+-]\d\d:\d\d)?", first)
    data = json.loads(cli(*command.split(), "--json").out)
    assert data["scenario_name"] == "storm"
    assert abs(datetime.now(UTC) - datetime.fromisoformat(data["run_at"])).total_seconds() < 3600
