"""`schedule` from end to end, on a scenario whose every need can be met."""

import json

import pandas as pd
import pytest

import aidfront
from aidfront.validation.results.schedule import schedule_of
from support.tables import save_folder
from support.week import TABLES, scenario

WEEK = scenario()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("week")


@pytest.fixture(scope="module")
def week(folder):
    return aidfront.schedule(WEEK, folder / "week.xlsx", days=3, hours=9, tolerance=0, workers=1)


def table_of(result):
    names = "trip", "day", "status", "vehicle", "site", "item", "quantity", "depart", "arrive"
    return pd.DataFrame({name: result[f"delivery_{name}"].values for name in names})


def test_every_need_is_met_and_the_result_validates(week, folder):
    assert week.site_share_met.values.tolist() == [1, 1, 1]
    assert week.attrs["relief"] <= week.attrs["relief_bound"] <= 1.000001
    assert table_of(week)["trip"].unique().tolist() == list(range(1, week.attrs["trips"] + 1))
    assert aidfront.validate(week).attrs["passed"]
    again = aidfront.evaluate(WEEK, folder / "week.xlsx")
    assert (again.attrs["feasible"], again.attrs["hours"]) == (1, 9)
    assert again.attrs["relief"] == week.attrs["relief"]


def test_resuming_with_nothing_changed_changes_nothing(week, folder):
    again = aidfront.schedule(WEEK, resume=folder / "week.xlsx", from_day=2, workers=1)
    before, after = table_of(week), table_of(again)
    assert after["status"].tolist() == [
        "departed" if day < 2 else "planned" for day in after["day"]
    ]
    pd.testing.assert_frame_equal(after.drop(columns="status"), before.drop(columns="status"))
    assert (again.attrs["hours"], again.attrs["tolerance"]) == (9, 0)


@pytest.mark.slow
def test_a_loss_is_made_up_and_stays_listed_through_a_second_resuming(week, folder):
    table = pd.read_excel(folder / "week.xlsx", "trips")
    lost = table[(table["site"] == "Birch") & (table["day"] == 1)]["trip"].iloc[0]
    table.loc[table["trip"] == lost, "status"] = "Lost"
    now = scenario(("stock", "tents,20", "tents,30"), ("vehicles", "10,2,", "10,1,"))
    with pytest.warns(aidfront.InputWarning, match="record no settings"):
        second = aidfront.schedule(now, days=3, hours=9, resume=table, from_day=2, workers=1)
    assert min(json.loads(second.attrs["changes"])["added"]) == week.attrs["trips"] + 1
    assert second.site_share_met.sel(site="Birch") == 1
    assert "truck 2" not in table_of(second).query("status == 'planned'")["vehicle"].tolist()
    third = aidfront.schedule(now, resume=second, from_day=3, workers=1)
    assert set(table_of(third).query("status == 'lost'")["trip"]) == {lost}
    assert aidfront.validate(third).attrs["passed"]


def test_the_command_keeps_a_budget(cli, tmp_path):
    tables = save_folder(tmp_path / "week", **TABLES | {"items": None})
    outcome = cli("schedule", tables, "--days", 3, "--at-most", "cost=70", "--json")
    data = json.loads(outcome.out)
    assert 0 < data["cost"] <= 70
    assert data["relief"] <= data["relief_bound"] < 0.9
    assert {it["reason"] for it in data["under_least_share"]} == {"budget"}
    keys = "trips", "share_met", "least_share_met", "least_served_site", "by_day"
    assert all(data[key] is not None for key in keys)


def test_a_cancelled_run_gives_a_valid_schedule():
    control = aidfront.RunControl()
    control.cancel()
    result = aidfront.schedule(WEEK, days=3, control=control)
    assert result.attrs["stop_reason"] == "interrupted"
    assert schedule_of(result).breaches() == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": None}, "--days 7"),
        ({"days": 0}, "days must be"),
        ({"days": 93}, "limit is 92"),
        ({"tolerance": 1}, "tolerance"),
        ({"least_share": 2}, "least share"),
        ({"at_most": {"time": 3}}, "cost alone"),
        ({"at_most": {"cost": -1}}, "0 or more"),
        ({"from_day": 2}, "go together"),
        ({"output": "week.pdf"}, "Cannot write"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(aidfront.InputError, match=words):
        aidfront.schedule(WEEK, **{"days": 3} | options)


def test_the_earlier_workbook_is_never_written_over(week, folder):
    with pytest.raises(aidfront.InputError, match=r"week\.xlsx"):
        aidfront.schedule(WEEK, folder / "week.xlsx", resume=folder / "week.xlsx", from_day=2)
