"""`evaluate` over several days, on a list whose times and scores are worked out by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import aidfront
from support.week import TABLES, frame, scenario, trips

WEEK = scenario()


def evaluated(table, given=WEEK, **options):
    return aidfront.evaluate(given, table, **{"days": 3} | options)


def broken(result):
    names = "violation_row", "violation_trip", "constraint"
    return list(zip(*(result[name].values.tolist() for name in names), strict=True))


def test_a_sound_list_is_scored():
    result = evaluated(trips())
    assert (result.attrs["feasible"], result.attrs["trips"], result.attrs["cost"]) == (1, 7, 220)
    # Every even share is 1, so worth is (s + 1 - (1 - s)²) / 2. The needs are 4, 16 and 4.
    birch, cedar = (10 / 16 + 1 - (6 / 16) ** 2) / 2, (0.5 + 0.75) / 2
    assert result.attrs["relief"] == pytest.approx((4 + 16 * birch + 4 * cedar + 48) / 72)
    assert result.share_met.sel(site="Birch", item="tents").values.tolist() == [0.625, 1, 1]
    assert result.share_met.sel(site="Birch", item="water").isnull().all()
    assert result.stock_by_day.sel(depot="Hill", item="tents").values.tolist() == [2, 0, 0]
    assert result.stock_by_day.sel(depot="Port", item="water").values.tolist() == [0, 4, 0]
    assert result.delivery_day.values.tolist() == [1, 1, 1, 1, 2, 2, 3]
    assert result.delivery_back.values[:3] == pytest.approx([11 / 3, 7, 26 / 3])


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"quantity": {1: 9}}, [(0, 1, "stock"), (6, 7, "demand"), (6, 7, "stock")]),
        ({"quantity": {2: 11, 6: 5}}, [(1, 2, "load")]),
        ({"arrive": {2: 3}}, [(1, 2, "time")]),
        ({"vehicle": {3: "truck 2"}}, [(2, 3, "overlap")]),
        ({"vehicle": {7: "truck 3"}}, [(6, 7, "fleet")]),
        ({"depart": {4: 5}, "arrive": {4: 6}}, [(3, 4, "stock")]),
        ({"depart": {7: 72.5}, "arrive": {7: None}}, [(6, 7, "late")]),
        ({"site": {6: "Cedar"}}, [(5, 6, "demand"), (5, 6, "road"), (5, 6, "route")]),
        ({"status": {3: " Cancelled "}}, [(3, 4, "stock"), (4, 5, "stock")]),
    ],
)
def test_what_an_edit_breaks_is_named_by_row(edit, expected):
    assert broken(evaluated(trips(**edit))) == expected


@pytest.mark.parametrize("decimals", [1, 2, 3])
def test_rounded_times_and_sorted_rows_change_nothing(decimals):
    table = trips().astype({"depart": float, "arrive": float}).round(decimals)
    table = table.sort_values("site").assign(vehicle=lambda it: it["vehicle"].str.upper())
    result, exact = evaluated(table), evaluated(trips())
    assert result.attrs["feasible"]
    assert result.delivery_arrive.values == pytest.approx(exact.delivery_arrive.values)


def test_empty_times_are_the_earliest_on_the_trips_day():
    table = trips(depart={3: None, 7: None}, arrive={2: None, 3: None, 7: None}, day={3: 1, 7: 3})
    added = {"trip": 1, "vehicle": "truck 1", "depot": "Port", "site": "Ash", "item": "tents"}
    table = pd.concat([table, pd.DataFrame([added | {"quantity": 1}])], ignore_index=True)
    result = evaluated(table)
    assert np.unique(result.delivery_arrive) == pytest.approx(
        np.unique(trips()["arrive"]).astype(float)
    )
    assert (7, 1, "demand") in broken(result)


def test_a_lost_trip_costs_and_delivers_nothing():
    result = evaluated(trips(status={6: "LOST", 7: "canceled"}))
    assert (result.attrs["feasible"], result.attrs["cost"], result.attrs["trips"]) == (1, 200, 6)
    assert result.delivered.sum(["day", "item"]).values.tolist() == [8, 10, 4]
    assert result.stock_by_day.sel(day=3, depot="Port").values.tolist() == [0, 4]


def test_rows_of_one_trip_that_disagree_are_named():
    table = pd.concat([trips(quantity={6: 3}), trips(quantity={6: 3}, depart={6: 26})[5:6]])
    assert broken(evaluated(table)) == [(7, 6, "rows")]


def test_an_edit_of_a_column_that_is_not_read_is_told():
    with pytest.warns(aidfront.InputWarning) as caught:
        evaluated(trips(day={5: 3, 6: 2}, depart_clock={1: "day 1, 07:30", 2: "day 1, 09:00"}))
    assert [(it.message.row, it.message.text.split()[0]) for it in caught] == [
        (4, "day"),
        (1, "depart_clock"),
    ]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (
            {"site": {2: "Brich"}},
            'row 1: site "Brich" is not in the scenario. Did you mean "Birch"',
        ),
        ({"status": {2: "maybe"}}, 'row 1: status "maybe" is not "planned"'),
        ({"quantity": {2: 2.5}}, 'row 1: quantity "2.5"'),
        ({"quantity": {2: -1}}, "row 1: quantity"),
        ({"trip": {2: None}}, "row 1: trip must be"),
        ({"depart": {2: 46448.3}}, "row 1: depart is too large"),
    ],
)
def test_a_row_that_cannot_be_read_is_a_fault(edit, words):
    with pytest.raises(aidfront.InputError) as caught:
        evaluated(trips(**edit))
    assert words in str(caught.value)


def test_options_of_one_round_are_refused():
    with pytest.raises(aidfront.InputError, match="take no against"):
        evaluated(trips(), min_share=0.5)


def test_the_command(cli, tmp_path):
    WEEK.to_dataset().to_netcdf(week := tmp_path / "week.nc")
    trips(quantity={2: 11, 6: 5}).to_csv(edited := tmp_path / "trips.csv", index=False)
    outcome = cli("evaluate", week, edited, "--days", 3)
    assert outcome.status == 1
    assert "row 3, trip 2: load: the load is heavier than truck 2 carries" in outcome.out
    data = json.loads(cli("evaluate", week, edited, "--days", 3, "--hours", 4, "--json").out)
    assert {"hours", "load"} <= {it["constraint"] for it in data["violations"]}
    assert not data["feasible"]


def test_other_vehicles_replace_the_scenarios():
    larger = frame(TABLES["vehicles"].replace("truck,Port,10", "truck,Port,11"))
    assert evaluated(trips(quantity={2: 11, 6: 5}), vehicles=larger).attrs["feasible"]
