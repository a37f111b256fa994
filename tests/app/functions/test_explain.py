"""Reasons against cases whose cause is known, and gains against new runs."""

import itertools
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import aidfront
from aidfront import InputError, Scenario
from aidfront.summary.explanation import donors_page

pytestmark = pytest.mark.filterwarnings("ignore::aidfront.InputWarning")

COLUMNS = {
    "stock": ("depot", "item", "quantity", "arrives"),
    "demand": ("site", "item", "quantity", "per_day"),
    "routes": ("depot", "site", "time", "cost", "status"),
    "vehicles": ("depot", "vehicle", "capacity", "count"),
    "sites": ("site", "severity"),
    "items": ("item", "persons_served"),
    "rules": ("depot", "site", "item", "at_least", "at_most", "note"),
}
NEAR, FAR = ("North", "Ash", 1, 1, "open"), ("North", "Birch", 4, 4, "open")
SHUT = (*FAR[:4], "closed")
# Both sites can have all that they need.
PLENTY = {
    "stock": [("North", "rice", 40, 1)],
    "demand": [("Ash", "rice", 20, None), ("Birch", "rice", 20, None)],
    "routes": [NEAR, FAR],
    "vehicles": [("North", "truck", 10, 4)],
    "days": 2,
}


def rice(quantity, day=1):
    return {"stock": [("North", "rice", quantity, day)]}


def trucks(count, capacity=10):
    return {"vehicles": [("North", "truck", capacity, count)]}


def planned(*changes):
    given = PLENTY | {name: it for change in changes for name, it in change.items()}
    frames = {it: pd.DataFrame(given.pop(it), columns=COLUMNS[it]) for it in COLUMNS if it in given}
    scenario = Scenario.from_frames(**frames)
    if given.pop("days") is None:
        return aidfront.dispatch(scenario, workers=1, evaluations=100, plans=4, **given)
    return aidfront.schedule(scenario, days=2, workers=1, **given)


def at_birch(result):
    return aidfront.explain(result, site="birch")["sites"][0]["needs"][0]


ONE_ROUND = {"days": None}
SOUTH = {
    "stock": [("North", "rice", 20, 1), ("South", "rice", 20, 1)],
    "routes": [NEAR, ("South", "Birch", 1, 1, "open")],
}
BOTH_FLEETS = {"vehicles": [(depot, "truck", 10, 4) for depot in ("North", "South")]}
RANKED = {"sites": [("Ash", 9), ("Birch", 1)], "least_share": 0}
SWAPPED = {"sites": [("Ash", 1), ("Birch", 9)]}
RATIONS = {"demand": [("Ash", "rice", None, 10), ("Birch", "rice", None, 10)]}
CAP = {"rules": [(None, "Birch", "rice", None, 4, "a small store")]}
PROMISE = {"rules": [(None, "Ash", "rice", 18, None, "promised")]}
RESERVE = {"rules": [("North", None, "rice", None, 20, "a reserve")]}
NO_RULE = {"rules": [(None, "Ash", "rice", None, 99, "")]}
CAUSES = {
    "a closed road": ("access", {"routes": [NEAR, SHUT]}, {"routes": [NEAR, FAR]}),
    "too far": ("access", {"routes": [NEAR, ("North", "Birch", 25, 4, "open")]}, PLENTY),
    "a budget": ("budget", {"at_most": {"cost": 5}}, {"at_most": {"cost": 50}}),
    "a small fleet": ("fleet", trucks(1, 2), trucks(4, 2)),
    "a depot with no vehicle": ("fleet", SOUTH, BOTH_FLEETS),
    "little stock": ("stock", rice(20), rice(30)),
    "late rations": (
        "stock",
        RATIONS | {"stock": [*rice(4)["stock"], *rice(36, 2)["stock"]]},
        rice(40),
    ),
    "a harder hit site": ("priority", rice(20) | RANKED, SWAPPED),
    "little stock, and a closed road": (
        "access",
        rice(20) | {"routes": [NEAR, SHUT]},
        {"routes": [NEAR, FAR]},
    ),
    "little stock, and a small fleet": ("fleet", rice(30) | trucks(1, 2), trucks(4, 2)),
    "a budget, and a small fleet": (
        "budget",
        trucks(1, 4) | {"at_most": {"cost": 4}},
        {"at_most": {"cost": 99}},
    ),
    "a cap": ("rule", CAP, NO_RULE),
    "a promise to another": ("rule", rice(20) | PROMISE, NO_RULE),
    "a cap, and little stock": ("rule", rice(20) | CAP, NO_RULE),
    "one round, a cap": ("rule", ONE_ROUND | CAP, NO_RULE),
    "one round, a reserve": ("rule", ONE_ROUND | RESERVE, NO_RULE),
    "one round, a promise": ("rule", ONE_ROUND | rice(20) | PROMISE, NO_RULE),
    "one round, a closed road": (
        "access",
        ONE_ROUND | {"routes": [NEAR, SHUT]},
        {"routes": [NEAR, FAR]},
    ),
    "one round, no vehicle": ("fleet", ONE_ROUND | SOUTH, BOTH_FLEETS),
    "one round, little stock": ("stock", ONE_ROUND | rice(20) | {"min_share": 1}, rice(30)),
    "one round, a harder hit site": (
        "priority",
        ONE_ROUND | rice(20) | RANKED | {"weights": {"unmet": 1}},
        SWAPPED,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CAUSES)
def test_lifting_the_cause_that_is_named_raises_the_share(case):
    reason, cause, lifted = CAUSES[case]
    before = at_birch(planned(cause))
    assert before["reason"] == reason
    assert all(rule[-1] in before["why"] for rule in cause.get("rules", ()))
    assert at_birch(planned(cause, lifted))["share"] > before["share"]


@pytest.mark.slow
def test_a_statement_has_the_figures_and_the_times():
    result = planned(rice(20), RANKED, {"start": "2027-03-02 07:00"})
    ash, birch = (data := aidfront.explain(result, helps=False))["sites"]
    assert data["helps"] is None
    assert ash["needs"][0]["reason"] is None
    assert [(it["when"], it["goods"]) for it in ash["deliveries"]] == [
        ("Tue 2 Mar 2027, 08:00", {"rice": 20})
    ]
    wanted = {"site": "Birch", "needed": 20, "sent": 0, "even_share": 0.5, "ahead": "Ash"}
    assert data["shortfalls"] == birch["needs"] == [birch["needs"][0] | wanted]
    assert "harder hit" in birch["needs"][0]["why"]


GAINS = {
    "rule": (
        CAP,
        NO_RULE,
        ("at most 4 rice to Birch (a small store)", "the rules frame, row 0", None),
        80,
    ),
    "stock": (rice(20), rice(30), ("rice", "North", 10), 50),
    "road": ({"routes": [NEAR, SHUT]}, {"routes": [NEAR, FAR]}, ("road", "North to Birch", 4), 100),
    "vehicle": (
        SOUTH,
        {"vehicles": [("North", "truck", 10, 4), ("South", "truck", 10, 1)]},
        ("truck", "South", 1),
        100,
    ),
}


@pytest.mark.parametrize(
    ("kind", "form"),
    [
        pytest.param(*it, marks=() if it == ("stock", ONE_ROUND) else pytest.mark.slow)
        for it in itertools.product(GAINS, ({}, ONE_ROUND))
    ],
)
def test_the_best_help_is_found_and_a_new_run_gains_as_much(kind, form):
    cause, change, named, people = GAINS[kind]
    form = form | {"items": [("rice", 5)]}
    before, after = planned(form, cause), planned(form, cause, change)
    best = aidfront.explain(before, workers=1)["helps"][0]
    assert (best["kind"], best["what"], best["where"], best["amount"]) == (kind, *named)
    assert best["people"] == people
    if "relief" in before.attrs:
        assert 0.9 < best["gain"] / (after.attrs["relief"] - before.attrs["relief"]) <= 1
    else:
        assert best["gain"] == (after["allocation"].sum() - before["allocation"].sum()) / 40


@pytest.mark.slow
def test_nothing_is_credited_with_what_the_plan_gave_up_for_cost():
    result = planned({"tolerance": 0.3, "least_share": 0})
    assert result.attrs["relief"] < 0.95
    data = aidfront.explain(result, workers=1)
    assert data["no_help"]
    assert data["helps"] == []
    assert [it["reason"] for it in data["shortfalls"]] == ["budget"]


@pytest.mark.slow
def test_stock_that_could_not_be_moved_is_no_help():
    data = aidfront.explain(planned(rice(20), trucks(1, 1)), workers=1)
    assert [it["kind"] for it in data["helps"]] == ["vehicle"]
    _, (_, ranking, tried, _) = donors_page(data)
    assert ranking.table.rows[0][0] == "Add one truck at North"
    assert tried.notes == ["One more load: rice at North."]


@pytest.mark.slow
def test_a_trial_that_is_cut_short_says_nothing_against_a_change():
    control = aidfront.RunControl()

    def stop_late(done, _):
        if done and done > 0.5:
            control.cancel()

    data = aidfront.explain(planned(rice(20), trucks(1, 1)), progress=stop_late, control=control)
    assert (data["no_help"], data["stop_reason"]) == ([], "interrupted")


@pytest.mark.slow
def test_a_small_gain_is_given_where_runs_do_not_differ():
    demand = [("Ash", "rice", 1000, None), ("Birch", "rice", 4, None)]
    case = rice(1004) | trucks(2, 1000) | {"demand": demand, "routes": [NEAR, SHUT], "tolerance": 0}
    (best,) = aidfront.explain(planned(case), workers=1)["helps"]
    assert (best["kind"], best["gain"]) == ("road", pytest.approx(4 / 1004))


BAN = {"rules": [(None, "Birch", "rice", None, 0, "")]}


@pytest.mark.parametrize(
    ("case", "reasons"),
    [
        (ONE_ROUND | BAN | {"routes": [NEAR, SHUT]}, ["access", "rule"]),
        (ONE_ROUND | BAN | SOUTH, ["fleet", "rule"]),
        *(
            pytest.param(*it, marks=pytest.mark.slow)
            for it in [
                (BAN | {"routes": [NEAR, SHUT]}, ["access", "rule"]),
                (rice(20) | {"at_most": {"cost": 10}}, ["stock", "budget"]),
                (rice(20) | trucks(1) | {"hours": 5}, ["priority", "fleet", "stock"]),
            ]
        ),
    ],
)
def test_a_second_cause_is_named_too(case, reasons):
    assert at_birch(planned(case))["reasons"] == reasons


def test_every_form_tells_the_same_and_names_stay_text(cli, tmp_path):
    name = "=<script>Ash"
    demand = [(name, "rice", 20, None), PLENTY["demand"][1]]
    changes = {"demand": demand, "routes": [("North", name, *NEAR[2:]), FAR]}
    planned(
        ONE_ROUND, rice(20), changes, {"min_share": 1, "output": (stored := tmp_path / "week.nc")}
    )
    page, book = tmp_path / "why.html", tmp_path / "why.xlsx"
    data = json.loads(cli("explain", stored, "-o", page, "-o", book, "--json").out)
    html, sheets = page.read_text(encoding="utf-8"), openpyxl.load_workbook(book)
    assert "<script" not in html
    assert html.count("<article") == 3
    assert sheets.sheetnames == ["for donors", "statements", "helps", "shortfalls"]
    assert len(sheets["statements"].row_breaks.brk) == 1
    assert (sheets["shortfalls"]["A2"].value, sheets["shortfalls"]["A2"].data_type) == (name, "s")
    assert sheets["helps"]["E2"].value == pytest.approx(data["helps"][0]["gain"])
    text = cli("explain", stored).out
    for words in ("rice: send 10 to North", "rice: There is not enough for everyone."):
        assert words in text
        assert words in html


def test_bad_input_is_refused(tmp_path):
    result = planned(ONE_ROUND)
    with pytest.raises(InputError, match=r'no site "Brich"\. Did you mean "Birch"'):
        aidfront.explain(result, site="Brich")
    with pytest.raises(InputError, match=r"end its name with \.html"):
        aidfront.explain(result, tmp_path / "why.csv")
    with pytest.raises(InputError, match="only one can be explained"):
        aidfront.explain(aidfront.solve("example:tiny", evaluations=200))


def random_week(seed):
    rng, depots, sites = np.random.default_rng(seed), ("North", "South"), ("Ash", "Birch", "Cedar")
    pick = lambda *values: values[rng.integers(len(values))]  # noqa: E731
    needs = pick((pick(10, 20), None), (None, 10))
    lanes = itertools.product(depots, sites)
    return {
        "stock": [(it, "rice", pick(8, 20, 40), 1) for it in depots],
        "demand": [(it, "rice", *needs) for it in sites],
        "routes": [
            (*it, pick(1, 2, 4, 8, 25), pick(1, 4), pick(*["open"] * 3, "closed")) for it in lanes
        ],
        "vehicles": [
            ("North", "truck", pick(3, 10), pick(1, 3)),
            ("South", "truck", 10, pick(0, 1, 3)),
        ],
        "sites": [(it, pick(1, 2, 6)) for it in sites],
        "least_share": pick(0, 0.5, 0.9),
        **pick({}, {}, {"at_most": {"cost": pick(8, 20)}}),
        **pick(NO_RULE, NO_RULE, CAP, {"rules": [("North", None, "rice", None, 6, "a reserve")]}),
    }


def lifted(case, reason):
    """What takes this reason away from Birch."""
    near = [(*it[:2], 1, 1, "open") if it[1] == "Birch" else it for it in case["routes"]]
    return {
        "access": {"routes": near},
        "rule": NO_RULE,
        "budget": {"at_most": {}, "tolerance": 0},
        "fleet": {"vehicles": [(depot, "truck", 10, 8) for depot in ("North", "South")]},
        "stock": {"stock": [(*it[:2], it[2] + 60, 1) for it in case["stock"]]},
        "priority": {"sites": [("Ash", 1), ("Birch", 99), ("Cedar", 1)], "least_share": 0},
    }[reason]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_lifting_all_that_is_named_raises_the_share_in_a_random_week(seed):
    before = at_birch(planned(case := random_week(seed)))
    if before["reasons"]:
        after = at_birch(planned(case, *(lifted(case, it) for it in before["reasons"])))
        assert after["share"] > before["share"]
