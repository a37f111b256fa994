"""What `--resume` makes of an earlier list, before any search."""

from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import aidfront
from aidfront.instances.tables.trips import Status
from aidfront.outputs.schedule_files import write_schedule
from aidfront.validation.results.schedule import schedule_of
from support.week import reopened, scenario, trips

WEEK = scenario()
pytestmark = pytest.mark.filterwarnings(
    "error::aidfront.InputWarning",
    "ignore:The earlier trips record no settings",
    "ignore:the routes frame",
    "ignore:Out of use",
)


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """The list as a workbook, a CSV file and a result, for days of 10 hours from 2 March."""
    folder = tmp_path_factory.mktemp("week")
    result = aidfront.evaluate(WEEK, trips(), days=3, start="2027-03-02 06:00")
    paths = {suffix: folder / f"week.{suffix}" for suffix in ("xlsx", "csv")}
    write_schedule(list(paths.values()), result, schedule_of(result))
    return paths | {"result": result}


def facts(schedule):
    return [
        (number, trip.vehicle.label(schedule.given), trip.depart, trip.back, trip.cost, *stop)
        for number, trip, _ in schedule.past.entries
        for stop in ((drop.arrive, drop.units.tolist()) for drop in trip.drops)
    ]


CHANGES = {
    "a vehicle is gone": ("vehicles", "pickup,Hill,2,1,0.5\n", ""),
    "fewer vehicles": ("vehicles", "10,2,", "10,1,"),
    "smaller vehicles": ("vehicles", "10,2,", "5,2,"),
    "shorter days": (
        "vehicles",
        "handling\ntruck,Port,10,2,0.5\npickup,Hill,2,1,0.5",
        "handling,hours\ntruck,Port,10,2,0.5,3\npickup,Hill,2,1,0.5,3",
    ),
    "slower loading": ("vehicles", "10,2,0.5", "10,2,2"),
    "a road is closed": ("routes", "Birch,3,30", "Birch,closed,"),
    "a road is slower": ("routes", "Birch,3,30", "Birch,9,90"),
    "less is needed": ("demand", "tents,16", "tents,3"),
}


@pytest.mark.parametrize(
    ("form", "change"),
    [
        *(("xlsx", it) for it in CHANGES),
        ("result", "a vehicle is gone"),
        ("result", "slower loading"),
    ],
)
def test_trips_that_have_left_outlast_a_change(earlier, form, change):
    before, now = (
        schedule_of(earlier["result"]),
        reopened(earlier[form], scenario(CHANGES[change]), 2),
    )
    before = replace(
        before, entries=[it._replace(status=Status.DEPARTED) for it in before.entries[:4]]
    )
    assert [fact[0] for fact in facts(now)] == [1, 2, 3, 4]
    assert facts(now) == facts(before)
    assert np.array_equal(now.past.delivered, before.past.delivered)
    assert now.past.breaches() == []


@pytest.mark.parametrize("stock", ["tents,12,", "tents,20,3"], ids=["less", "later"])
def test_no_goods_are_invented_for_trips_that_have_left(earlier, stock):
    with pytest.raises(
        aidfront.InputError, match="row 4: trip 3 has left, but it loads more tents"
    ):
        reopened(earlier["xlsx"], scenario(("stock", "tents,20,", stock)), 2)


def test_the_vehicles_that_a_lower_count_takes_away_are_named(earlier):
    with pytest.warns(aidfront.InputWarning, match="no longer has them: truck 2 of Port.$"):
        reopened(earlier["xlsx"], scenario(CHANGES["fewer vehicles"]), 2)


def test_a_missing_file_is_named():
    with pytest.raises(aidfront.InputError, match=r"no file gone\.xlsx"):
        aidfront.schedule(WEEK, resume="gone.xlsx", from_day=2)


def test_edits_and_statuses_stand():
    table = trips(
        quantity={1: 5}, status={2: "Lost", 4: "cancelled", 7: "cancelled"}, site={6: "?"}
    )
    now = reopened(table, WEEK, 2, days=3)
    statuses = {entry.number: str(entry.status) for entry in now.entries}
    assert statuses == {
        1: "departed",
        2: "lost",
        3: "departed",
        4: "cancelled",
        5: "planned",
        7: "cancelled",
    }
    assert now.past.delivered.sum(axis=(1, 2)).tolist() == [5, 0, 0]
    assert now.past.stock[:, :, 0].tolist() == [[6, 3], [4, 0]]


def test_a_trip_begins_with_its_loading():
    # It is loaded from 9.75 to closing time, and for a quarter of an hour on day 2.
    table = trips(depart={6: 24.25}, arrive={6: 27.25})
    assert reopened(table, WEEK, 2, days=3).past.entries[-1].number == 6


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"quantity": {2: 11}}, "row 1: trip 2 has left, but the load is heavier"),
        ({"quantity": {1: 9}}, "row 0: trip 1 has left, but it loads more water than Port has"),
        ({"status": {3: "lost"}}, "row 3: trip 4 has left, but it loads more tents than Hill has"),
        ({"vehicle": {2: "truck 1"}}, "row 1: trip 2 has left, but truck 1 of Port is still"),
        ({"status": {7: "lost"}}, "row 6: trip 7 is marked lost, but begins on day 3"),
        ({"item": {2: "tarps"}}, 'row 1: item "tarps" is not in the scenario'),
        ({"arrive": {3: 1}}, "row 2: trip 3 arrives before it departs"),
    ],
)
def test_a_past_that_cannot_have_been_is_refused_by_row(edit, words):
    with pytest.raises(aidfront.InputError) as caught:
        reopened(trips(**edit), WEEK, 2, days=3)
    assert words in str(caught.value)


def test_a_workbook_tells_a_slip_from_a_vehicle_that_is_gone(earlier, tmp_path):
    book = openpyxl.load_workbook(earlier["xlsx"])
    book["trips"]["D3"] = "trcuk 2"
    book.save(tmp_path / "edited.xlsx")
    with pytest.raises(aidfront.InputError, match='"trips", row 3: there is no vehicle "trcuk"'):
        reopened(tmp_path / "edited.xlsx", WEEK, 2)


def test_recorded_settings_never_differ_in_silence(earlier):
    assert str(reopened(earlier["xlsx"], WEEK, 2).horizon.clock.start) == "2027-03-02 06:00:00"
    with pytest.warns(aidfront.InputWarning, match="planned for 3 days, not 5"):
        assert reopened(earlier["result"], WEEK, 2, days=5).horizon.days == 5
    with pytest.raises(aidfront.InputError, match="--start"):
        reopened(earlier["xlsx"], WEEK, 2, start="2027-03-03")
    with pytest.warns(aidfront.InputWarning, match="record no settings. Check .* 10 working"):
        reopened(earlier["csv"], WEEK, 2, days=3, start="2027-03-02 06:00")
    with pytest.raises(aidfront.InputError, match="after the last day, 3"):
        reopened(earlier["xlsx"], WEEK, 4)


def test_a_hub_may_have_the_name_of_a_site(tmp_path):
    given = scenario(
        ("demand", "Cedar,tents,4,\n", "Cedar,tents,4,\nHill,water,1,\n"),
        ("sites", "Ash", "Hill,0,1\nAsh"),
    )
    result = aidfront.evaluate(given, trips(to_hub={3: "yes"}), days=3)
    write_schedule([path := tmp_path / "trips.csv"], result, schedule_of(result))
    assert pd.read_csv(path)["to_hub"].tolist() == ["no", "no", "yes", *["no"] * 4]
    assert aidfront.evaluate(given, path, days=3).attrs["feasible"]
    assert {it.status for it in schedule_of(result).entries} == {Status.PLANNED}
