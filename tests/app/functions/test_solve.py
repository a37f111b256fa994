import json
import signal

import numpy as np
import pytest
import xarray as xr

import aidfront
from aidfront.models.objective_names import OBJECTIVES
from aidfront.validation.results.result import problem_of
from support.scenarios import worked_scenario

QUICK = ("--evaluations", 200)


def write_tables(folder, **tables):
    folder.mkdir()
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
    return folder


def test_the_file_stands_alone(cli, tmp_path):
    output = tmp_path / "plans.nc"
    options = "--objectives", "Cost, envy", "--plans", 9, "--seed", 4, "--min-share", 0.5
    outcome = cli("solve", "example:flood", "-o", output, *QUICK, *options, "--settings", "theta=3")
    assert outcome.status == 0
    result = xr.load_dataset(output)
    assert result.allocation.dims == ("plan", "depot", "site", "item")
    assert result.plan.values.tolist() == list(range(9))
    assert result.objective.values.tolist() == list(OBJECTIVES)
    assert result.objective[result.optimized].values.tolist() == ["envy", "cost"]
    assert all(variable.attrs["long_name"] for variable in result.variables.values())
    expected = {"format_version": 3, "method": "guided", "seed": 4, "theta": 3, "min_share": 0.5}
    expected |= {"evaluations": 200, "stop_reason": "evaluations", "complete": 0}
    assert {name: result.attrs[name] for name in expected} == expected

    problem = problem_of(result)
    assert problem.floor.any()
    assert not any(map(problem.violations, result.allocation.values))
    assert np.allclose(result.score, problem.score(result.allocation.values), rtol=1e-12, atol=0)


def test_the_summary_says_what_is_short_and_who_is_cut_off(cli, tmp_path):
    folder = write_tables(
        tmp_path / "scenario",
        stock="depot,item,quantity | North,water,30 | North,tents,5 | North,soap,1",
        demand="site,item,quantity | Ash,water,40 | [b]Isle,water,10 | Ash,tents,5 | Ash,soap,900",
        routes="depot,site,time,cost | North,Ash,2,3",
    )
    arguments = "solve", folder, "-o", tmp_path / "plans.nc", *QUICK
    lines = [" ".join(line.split()) for line in cli(*arguments).out.splitlines()]
    assert "Short in every plan: 2 of 3 items." in lines
    assert "water 50 30 30 20 60%" in lines
    assert "soap 900 1 1 899 <1%" in lines
    assert "[b]Isle: no route from a depot that holds anything it needs" in lines
    assert "time 72 72 72" in lines

    summary = json.loads(cli(*arguments, "--json").out)
    assert [(row["item"], row["short"]) for row in summary["shortages"]] == [
        ("soap", 899),
        ("water", 20),
    ]
    assert summary["unreachable"] == [{"site": "[b]Isle", "items": ["water"], "cut_off": True}]
    assert summary["balanced"]["score"]["cost"] == 108


def test_the_balanced_plan_has_the_least_worst_score(cli, tmp_path):
    arguments = "example:flood", "-o", tmp_path / "plans.nc", *QUICK, "--json"
    summary = json.loads(cli("solve", *arguments).out)
    score = xr.load_dataset(tmp_path / "plans.nc").score
    best, worst = score.min("plan"), score.max("plan")
    assert list(summary["best"].values()) == best.values.tolist()
    assert list(summary["worst"].values()) == worst.values.tolist()
    assert (
        summary["balanced"]["plan"] == ((score - best) / (worst - best)).max("objective").idxmin()
    )


def test_ctrl_c_saves_the_best_plans_so_far(tmp_path):
    handler, presses = signal.getsignal(signal.SIGINT), iter([False, False, True])

    def progress(*_):
        if next(presses, False):
            signal.raise_signal(signal.SIGINT)

    aidfront.solve("example:flood", tmp_path / "plans.nc", evaluations=10**9, progress=progress)
    result = xr.load_dataset(tmp_path / "plans.nc")
    assert result.attrs["stop_reason"] == "interrupted"
    assert result.sizes["plan"] > 1
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_second_ctrl_c_leaves_the_earlier_file(tmp_path):
    output = tmp_path / "plans.nc"
    output.write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt):
        aidfront.solve(
            "example:flood", output, progress=lambda *_: signal.raise_signal(signal.SIGINT)
        )
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_a_time_limit_is_recorded_and_said(cli, tmp_path):
    outcome = cli("solve", "example:flood", "-o", tmp_path / "plans.nc", "--time-limit", 0.05)
    assert "stopped at its time limit" in outcome.out
    assert xr.load_dataset(tmp_path / "plans.nc").attrs["stop_reason"] == "time_limit"


def test_an_unwritable_output_is_refused_before_the_search(tmp_path):
    reports = []
    with pytest.raises(aidfront.InputError, match="does not exist"):
        aidfront.solve(
            worked_scenario(), tmp_path / "no" / "plans.nc", progress=lambda *a: reports.append(a)
        )
    assert reports == []


def test_the_scenario_is_never_written_over(cli, tmp_path):
    aidfront.generate("flood", tmp_path / "flood.xlsx")
    before = (tmp_path / "flood.xlsx").read_bytes()
    assert cli("solve", tmp_path / "flood.xlsx", "-o", tmp_path / "flood.xlsx").status == 2
    assert (tmp_path / "flood.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--algorithm", "best"), "no algorithm 'best'"),
        (("--objectives", "time,speed"), "no objective 'speed'"),
        (("--objectives", ","), "at least one objective"),
        (("--plans", 0), "plans must be a whole number of at least 1"),
        (("--plans", 10**9), "too many"),
        (("--evaluations", 0), "evaluations must be"),
        (("--time-limit", "nan"), "time limit must be above 0"),
        (("--min-share", 50), "min_share must be from 0 to 1"),
        (("--min-share", "nan"), "min_share must be from 0 to 1"),
        (("--settings", "delta_star=1e308"), "too large to compute"),
        (("--settings", "gamma=9"), "gamma must be from 1.5 to 2.5"),
        (("--settings", "theta=900"), "too large to compute"),
        (("--settings", "theta"), "name=number"),
        (("--seed", -1), "seed must be"),
        (("--workers", 0), "workers must be"),
    ],
)
def test_a_bad_option_is_named(cli, tmp_path, options, cause):
    outcome = cli("solve", "example:flood", "-o", tmp_path / "plans.nc", *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_no_feasible_plan_is_a_failure_and_writes_nothing(cli, tmp_path):
    options = "--algorithm", "spea2-sde", *QUICK
    outcome = cli("solve", "example:flood", "-o", tmp_path / "plans.nc", *options)
    assert outcome.status == 1
    assert "found no feasible plan" in outcome.err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", [("solve", *QUICK), ("exact",)])
def test_a_repeated_list_option_adds_to_the_list(cli, tmp_path, command):
    options = "--objectives time --objectives cost --settings theta=3 --settings gamma=2 --json"
    ran = cli(*command, "example:tiny", "-o", tmp_path / "plans.nc", *options.split())
    summary = json.loads(ran.out)
    assert (summary["objectives"], summary["theta"], summary["gamma"]) == (["time", "cost"], 3, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"settings": "theta=3"}, "must map names"), ({"min_share": "0.5"}, "not the text '0.5'")],
)
def test_settings_given_as_text_are_explained(options, cause):
    with pytest.raises(aidfront.InputError, match=cause):
        aidfront.solve("example:tiny", **options)
