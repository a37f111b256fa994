"""The report as a file. What it shows in a browser is tested under page/."""

import json

import numpy as np
import pytest

import aidfront
from aidfront.models.settings import Settings
from support.planning import five_plans, worked_result
from support.scenarios import worked_scenario

FILTERS = {
    "whole": lambda result: result,
    "reordered": lambda result: result.isel(plan=[-1, 0]),
    "one plan": lambda result: result.isel(plan=-1),
    "masked": lambda result: result.where(result["plan"] > 0, drop=True),
}


@pytest.fixture(scope="module", params=["solve", "exact"])
def validated(request):
    options = {"evaluations": 200} if request.param == "solve" else {}
    return aidfront.validate(getattr(aidfront, request.param)(worked_scenario(), **options))


@pytest.mark.slow
@pytest.mark.parametrize("name", FILTERS)
def test_all_three_commands_take_a_result_that_was_saved_again(cli, tmp_path, validated, name):
    plans, orders = tmp_path / "plans.nc", tmp_path / "orders.xlsx"
    FILTERS[name](validated).to_netcdf(plans)

    written = json.loads(cli("report", plans, "-o", page := tmp_path / "report.html", "--json").out)
    assert written == {"output": str(page), "bytes": page.stat().st_size}
    assert (validated.attrs["verdict"] in page.read_text(encoding="utf-8")) == (name == "whole")
    picked = json.loads(cli("pick", plans, "-o", orders, "--json").out)
    checked = json.loads(cli("evaluate", plans, orders, "--against", plans, "--json").out)
    assert (checked["feasible"], checked["beaten_by"]) == (True, [])
    stored = validated["score"].sel(plan=picked["plan"])
    np.testing.assert_allclose(list(checked["score"].values()), stored)


def test_a_verdict_does_not_outlive_an_edit_to_the_scenario(validated):
    edited = validated.assign(unit_time=validated["unit_time"] * 2)
    with pytest.warns(aidfront.InputWarning, match="worked out again"):
        assert validated.attrs["verdict"] not in aidfront.report(edited)


def test_the_chosen_plan_does_not_carry_the_verdict_on_the_set(validated):
    chosen = aidfront.pick(validated)
    assert not {"verdict", "regret_mean"} & chosen.attrs.keys()
    assert chosen["gap"] == validated["gap"].sel(plan=chosen["plan"])


def test_fractions_of_a_unit_are_refused():
    result = five_plans()
    with pytest.raises(aidfront.AidfrontError, match="not whole numbers"):
        aidfront.report(result.assign(allocation=result["allocation"] / 2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plans.nc -o report.pdf", "end its name with .html"),
        ("plans.nc -o plans.nc", "it is the input"),
        ("absent.nc -o report.html", "absent.nc"),
        ("plans.nc -o report.html --against other.nc", "another scenario"),
        ("plans.nc -o report.html --against steeper.nc", "theta is 2 here and 3 there"),
    ],
)
def test_bad_input_leaves_the_earlier_page(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    worked_result().to_netcdf("plans.nc")
    five_plans().to_netcdf("other.nc")
    worked_result(Settings(theta=3)).to_netcdf("steeper.nc")
    (tmp_path / "report.html").write_text("earlier")
    outcome = cli("report", *arguments.split())
    assert outcome.status == 2
    assert cause in outcome.err
    assert (tmp_path / "report.html").read_text() == "earlier"
