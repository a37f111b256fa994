"""The figures and reasons of a schedule's summary, for lists made by hand."""

import pytest

import aidfront
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.schedule import schedule_of
from support.week import scenario, trips


def summary_of(numbers, *changes, days=3, budget=None, **edits):
    table = trips(**edits)
    result = aidfront.evaluate(scenario(*changes), table[table["trip"].isin(numbers)], days=days)
    assert result.attrs["feasible"]
    if budget is not None:
        result.attrs["at_most"] = f'{{"cost": {budget}}}'
    return schedule_summary(result, schedule_of(result))


def test_the_figures_by_day_site_and_vehicle():
    data, sections = summary_of([2, 3, 4, 7])
    # Of a need of 32: 12 tents on day 1, and Ash's ration of day 3.
    assert [day["share_met"] for day in data["by_day"]] == [12 / 32, 12 / 32, 16 / 32]
    assert [day["ration_met"] for day in data["by_day"]] == [0, 0, 1]
    assert [(day["trips"], day["cost"]) for day in data["by_day"]] == [(3, 110), (0, 0), (1, 20)]
    assert (data["share_met"], data["least_served_site"]) == (0.5, "Ash")
    assert sections["rations"].table.rows == [["Ash: water", "1-2", "", "33.3%"]]
    assert sections["sites"].table.rows[0] == ["Ash", "33.3%", "day 3, 08:50", "day 3, 08:50"]
    trucks, pickup = data["fleet"]
    assert (trucks["used"], trucks["trips"], pickup["fill"]) == (2, 3, 1)
    assert trucks["busy"] == pytest.approx((7 + 5 + 11 / 3) / 60)
    assert trucks["fill"] == pytest.approx(0.6)


def test_a_lost_trips_vehicle_is_named_if_it_goes_out_again():
    def notes(**edits):
        result = aidfront.evaluate(scenario(), trips(**edits).query("trip in [2, 6]"), days=3)
        result.attrs["changes"] = '{"kept": [], "dropped": [], "added": []}'
        return schedule_summary(result, schedule_of(result)).sections["resumed"].notes

    assert "truck 2 goes out again on day 2" in notes(status={2: "lost"})[0]
    assert not notes(status={2: "lost", 6: "cancelled"})


def test_nothing_is_claimed_of_an_empty_schedule():
    assert not summary_of([]).sections["sites"].notes


@pytest.mark.parametrize(
    ("reason", "changes", "options"),
    [
        ("access", [("routes", "Cedar,1,", "Cedar,40,")], {}),
        ("access", [("routes", "Hill,2,", "Hill,29,")], {}),
        ("priority", [("stock", "tents,20", "tents,10")], {}),
        ("budget", [], {"budget": 89}),
        (
            "fleet",
            [
                (
                    "vehicles",
                    "handling\ntruck,Port,10,2,0.5",
                    "handling,last_day\ntruck,Port,10,2,0.5,1",
                )
            ],
            {"depart": {1: 7, 2: 7}, "arrive": {1: None, 2: None}},
        ),
        ("priority", [], {"budget": 130}),
    ],
)
def test_why_a_site_is_under_the_least_share(reason, changes, options):
    data, sections = summary_of([1, 2], *changes, **options)
    (behind,) = data["under_least_share"]
    assert (behind["site"], behind["item"], behind["reason"]) == ("Cedar", "tents", reason)
    assert sections["sites"].notes[0].endswith("Cedar (0.0%).")


def test_what_no_depot_has_does_not_explain_why_a_site_is_behind():
    held = "stock", "Port,tents,20,", "Port,tents,20,\nPort,soap,0,"
    needed = "demand", "Cedar,tents,4,", "Cedar,tents,4,\nCedar,soap,100,"
    (behind,) = summary_of([1, 2], held, needed, budget=89).data["under_least_share"]
    assert (behind["item"], behind["reason"]) == ("tents", "budget")


@pytest.mark.parametrize(
    ("reason", "numbers", "changes", "options"),
    [
        ("need", range(8), [("stock", "tents,20", "tents,25")], {}),
        ("access", [1, 2, 6], [("routes", "Hill,2,", "Hill,29,")], {}),
        ("budget", [1, 2], [], {"budget": 95}),
        (
            "fleet",
            [1, 2],
            [],
            {"days": 1, "quantity": {1: 4}, "depart": {1: 7, 2: 5}, "arrive": {1: None, 2: None}},
        ),
        ("search", [1, 2], [], {}),
    ],
)
def test_why_stock_stays(reason, numbers, changes, options):
    left = summary_of(numbers, *changes, **options).data["left_in_depots"]
    assert [(it["depot"], it["reason"]) for it in left if it["item"] == "tents"] == [
        ("Port", reason)
    ]
