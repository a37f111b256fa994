import inspect
import json
import re

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import aidfront
from aidfront.heuristics.names import ALGORITHMS
from aidfront.instances.schema import ALL_DATA, TEXT_DATA
from aidfront.models.definition import objectives
from support.docs import ROOT, run_python, text_of, undocumented

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        if target.startswith("https:"):
            continue
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w-]", "", t.lower().replace(" ", "-")) for t in titles]


def test_the_source_names_only_pages_that_exist():
    folders = "app", "benchmarks", "heuristics", "instances", "models", "validation"
    sources = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    named = {page for path in sources for page in re.findall(r"docs/[\w/-]+\.md", text_of(path))}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    paths = (page.relative_to(ROOT).as_posix() for page in PAGES[1:])
    assert [path for path in paths if f"({path})" not in readme] == []


@pytest.mark.slow
def test_the_analysts_queries(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("solve", "example:flood", "-o", "plans.nc").status == 0
    found = run_python("docs/guides/analysis.md")
    result = found["result"]
    plans, scores = result.allocation.values, result.score.values
    cheapest = plans[scores[:, 5].argmin()]
    assert found["scores"]["cost"] == scores[:, 5].min()
    shares = (plans.sum(axis=1) @ result.importance.values) / (
        result.demand @ result.importance
    ).values
    assert found["least_share"].values == pytest.approx(shares.min(axis=1))
    needed = result.demand.values > 0
    met = (found["share_met"].values * result.demand.values)[needed]
    assert met == pytest.approx(cheapest.sum(axis=0)[needed])
    assert found["shipments"].tolist() == cheapest[cheapest > 0].tolist()
    assert np.array_equal(found["guaranteed"], plans.sum(axis=1).min(axis=0))
    assert np.array_equal(found["always_used"], plans.any(axis=3).all(axis=0))
    assert cli("pick", "faster.nc", "--plan", scores[:, 0].argmin()).status == 0
    assert cli("pick", "faster.nc", "--plan", scores[:, 0].argmax()).status == 2

    fairest = [run.share_met.min("site").max().item() for run in found["runs"].values()]
    assert found["fairest"].tolist() == fairest

    assert undocumented((*result.variables, *result.attrs), "results") == []


def test_the_summarys_keys_are_documented(cli, tmp_path):
    options = "-o", tmp_path / "plans.nc", "--evaluations", 10, "--json"
    summary = json.loads(cli("solve", "example:tiny", *options).out)
    assert undocumented((*summary, *summary["shortages"][0]), "json", "results") == []


def test_the_researchers_own_methods():
    found = run_python("docs/guides/research.md")
    assert found["checked"].attrs["passed"]
    assert (found["batch"].values == found["checked"].score.values).all()
    stored = found["evolved"].score.sel(objective=["time", "unmet"]).values
    assert stored == pytest.approx(found["found"].F)
    assert undocumented(ALGORITHMS, "algorithms") == []


@pytest.mark.slow
def test_the_readmes_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_python("README.md")
    assert "of the best possible" in capsys.readouterr().out
    assert aidfront.evaluate("example:flood", "orders.xlsx", min_share=0.5).attrs["feasible"]


@pytest.mark.slow
def test_the_notebook_runs_and_draws(monkeypatch):
    matplotlib.use("agg")
    drawn, names = [], {}
    monkeypatch.setattr(plt, "show", lambda: (drawn.append(plt.gca().has_data()), plt.close()))
    notebook = json.loads((ROOT / "docs/guides/analysis.ipynb").read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert drawn == [True] * 4
    assert names["arrived"].iloc[-1].sum() == pytest.approx(names["tonnes"].values.sum())


def test_the_api_page_names_every_function_and_argument():
    words = set(re.findall(r"\w+", text_of("docs/reference/api.md")))
    assert set(aidfront.__all__) <= words
    for name in aidfront.__all__:
        if inspect.isfunction(function := getattr(aidfront, name)):
            assert set(inspect.signature(function).parameters) <= words, name


def test_every_variable_of_a_scenario_is_documented():
    assert undocumented((*ALL_DATA, *TEXT_DATA), "results") == []


@pytest.mark.slow
def test_an_objective_is_added_as_the_architecture_page_says(monkeypatch, tmp_path):
    carbon, usual = run_python("docs/architecture.md")["carbon"], objectives.optional_rates
    monkeypatch.setattr(objectives, "optional_rates", lambda given: usual(given) | carbon(given))
    aidfront.solve("example:tiny", tmp_path / "plans.nc", objectives="time,carbon")
    front = aidfront.exact("example:tiny", objectives="time,carbon", plans="all")
    assert aidfront.validate(tmp_path / "plans.nc", against=front).attrs["coverage_of_front"] == 1
    chosen = aidfront.dispatch(tmp_path / "plans.nc", weights={"carbon": 1}, tolerance=0)
    emitted = 0.9 * (chosen.allocation * chosen.transport_cost).sum().item()
    assert emitted == pytest.approx(front.score.sel(objective="carbon").min().item())
    assert "carbon" in aidfront.report(chosen)
    assert aidfront.pick(ROOT / "tests" / "fixtures" / "result-format-1.nc").sizes["objective"] == 6
