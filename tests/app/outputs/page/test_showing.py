"""What the page shows of a situation and of a plan."""

from pathlib import Path

import numpy as np
import pytest

import aidfront
from aidfront.outputs.page import content
from support.page import download, rows, select_plan, tiles, traces
from support.planning import (
    AWKWARD_DEPOTS,
    AWKWARD_ITEMS,
    AWKWARD_SITES,
    awkward_result,
    dense_result,
    five_plans,
    worked_result,
)
from support.scenarios import worked_scenario


@pytest.fixture(scope="module")
def awkward_page(opened):
    with opened(awkward_result(), phone=True) as page:
        yield page


@pytest.fixture(scope="module")
def validated():
    front = aidfront.exact(worked_scenario(), objectives="time,unmet,cost", plans="all")
    return aidfront.validate(front, against=front)


def flows(page):
    (trace,) = traces(page, "flows")
    names, link = trace["node"]["label"], trace["link"]
    bands = zip(link["source"], link["target"], link["value"], strict=True)
    return {(names[source], names[target]): value for source, target, value in bands}


def test_selecting_a_plan_shows_its_numbers(opened):
    with opened(worked_result()) as page:
        assert rows(page, "shortages") == [["tents", "5", "3", "2", "60%"]]
        select_plan(page, 0)
        scores = [row[1] for row in rows(page, "scores")]
        assert scores == ["31", "3.6631", "0.175", "3.2", "12.8", "157"]
        assert rows(page, "heatmap") == [
            ["Ash", "100%", "50%"],
            ["Birch", "100%", "66%"],
            ["Cedar", "100%", "–"],
        ]
        assert flows(page) == {("North", "Ash"): 5, ("North", "Cedar"): 2, ("South", "Birch"): 5}

        assert tiles(page, "tiles")["Lanes"][0] == "3"
        assert page.is_hidden("#map")

        select_plan(page, 1)
        assert tiles(page, "tiles")["Least served"][1] == "Ash"
        assert [row[2] for row in rows(page, "heatmap")] == ["0%", "100%", "–"]
        page.select_option("#filter-item", label="tents")
        assert rows(page, "shipments") == [
            ["North", "Birch", "tents", "1"],
            ["South", "Birch", "tents", "2"],
        ]
        assert flows(page) == {("North", "Birch"): 1, ("South", "Birch"): 2}


def test_a_result_of_format_1_says_that_it_holds_no_loads(opened):
    with opened(Path(__file__).parents[3] / "fixtures" / "result-format-1.nc") as page:
        assert tiles(page, "tiles")["Tonnes"] == ["–", "the version 1 result holds no loads"]
        assert "dispatch result-format-1.nc --plan" in page.inner_text("#dispatch-command")
        assert page.inner_text("#run") == "result-format-1"


def test_labels_stay_text_in_the_tables(awkward_page):
    page = awkward_page
    assert tuple(row[0] for row in rows(page, "heatmap")) == AWKWARD_SITES
    assert tuple(row[0] for row in rows(page, "shortages")) == AWKWARD_ITEMS
    assert rows(page, "unreachable") == [[site, AWKWARD_ITEMS[0]] for site in AWKWARD_SITES[:2]]
    assert tuple(page.locator("#filter-depot option").all_text_contents()[1:]) == AWKWARD_DEPOTS
    assert page.locator("img").count() == 0


def test_labels_stay_text_in_the_chart_and_its_tooltips(awkward_page):
    page = awkward_page
    drawn = page.locator("#flows .node-label").all_text_contents()
    assert {*AWKWARD_SITES, *AWKWARD_DEPOTS[:5], AWKWARD_DEPOTS[-1]} <= set(drawn)
    assert len(set(drawn)) == len(AWKWARD_SITES) + len(AWKWARD_DEPOTS)
    for name in ("<b>x</b>", "$script %{value}"):
        page.locator("#flows .node-rect").nth(drawn.index(name)).hover(force=True)
        page.locator("#flows .hovertext", has_text=name).wait_for()


def test_the_advice_to_validate_stores_the_verdict(awkward_page):
    assert awkward_page.locator("#verdict code").all_text_contents() == [
        "aidfront validate RESULT -o RESULT",
        "aidfront report RESULT -o report.html",
    ]


def test_nothing_spills_over_a_phone_screen(awkward_page):
    assert awkward_page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_download_is_the_list_that_pick_writes(awkward_page, tmp_path):
    result = awkward_result()
    select_plan(awkward_page, 2)
    saved = download(awkward_page, tmp_path / "saved.csv")
    aidfront.pick(result, tmp_path / "picked.csv", plan=2)
    assert saved.read_bytes() == (tmp_path / "picked.csv").read_bytes()
    read_back = aidfront.evaluate(result, saved)["allocation"]
    np.testing.assert_array_equal(read_back, result["allocation"][2])


def test_paper_gets_every_row_and_the_screen_is_restored(awkward_page):
    page = awkward_page
    select_plan(page, 1)
    page.evaluate(
        """addEventListener("beforeprint", () => {
            window.printedRows = document.querySelectorAll("#shipments tbody tr").length;
        })"""
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printedRows") == np.count_nonzero(awkward_result()["allocation"][1])
    assert len(rows(page, "shipments")) == 25


def test_a_hundred_dense_plans_of_full_size(opened, tmp_path):
    result = dense_result()
    with opened(result) as page:
        assert page.evaluate("new Blob([document.documentElement.outerHTML]).size") < 10_000_000
        assert page.locator("*").count() < 5000
        select_plan(page, 99)
        read_back = aidfront.evaluate(result, download(page, tmp_path / "saved.csv"))
        np.testing.assert_array_equal(read_back["allocation"], result["allocation"][99])
        page.locator("#shipments").get_by_role("button", name="Next").click()
        plan = result["allocation"].values[99]
        assert rows(page, "shipments")[0][3] == f"{plan[plan > 0][25]:,}"


def test_plans_that_do_not_fit_or_break_a_constraint_cannot_be_saved(opened, monkeypatch):
    monkeypatch.setattr(content, "MOST_PACKED_BYTES", 1)
    result = five_plans()
    result["stock"] = result["stock"].copy(data=[[1], [1], [0], [1], [1]])
    with pytest.warns(aidfront.InputWarning, match="1 of the 5 plans"), opened(result) as page:  # noqa: PT031
        assert "must not be sent out (stock: depot-03" in page.inner_text("#plan-notice")
        assert page.is_disabled("#download")
        select_plan(page, 4)
        assert "no room" in page.inner_text("#plan-notice")
        assert page.is_disabled("#download")
        assert page.is_hidden("#shipments")


def test_an_exact_result_opens_with_its_verdict(opened, validated):
    with opened(validated, against=validated) as page:
        assert page.inner_text("#verdict .verdict") == validated.attrs["verdict"]
        assert page.inner_text("#reference-title") == "Against the exact front"
        assert "only a part" not in page.inner_text("#reference-note")
        assert page.inner_text("#gap").startswith("Proven: no possible plan beats this one")


def test_a_single_plan_kept_from_a_validated_result(opened, validated):
    with opened(validated.sel(plan=0), against=validated.sel(plan=[0, 1])) as page:
        assert page.inner_text("#plan-title") == "Plan 0"
        assert "no longer holds" in page.inner_text("#verdict")
        assert validated.attrs["verdict"] not in page.content()
        assert "only a part" in page.inner_text("#reference-note")
        assert len(rows(page, "shipments")) == np.count_nonzero(validated["allocation"][0])
        assert "NaN" not in page.inner_text("main")
