"""The page of a list made by hand: trip 2 is lost, 6 is cancelled, and 7 is trip 12."""

import re

import pytest

import aidfront
from support.page import reload, rows, tiles, traces
from support.week import scenario, trips


@pytest.fixture(scope="module")
def week(opened):
    status = {2: "lost", 3: "departed", 6: "cancelled"}
    # Ash gets 10 of its 12 on the last day, and can use only that day's 4.
    table = trips(status=status, quantity={7: 10}, trip={7: 12})[1:]
    with opened(aidfront.evaluate(scenario(), table, days=3, start="2027-03-02")) as page:
        yield page


@pytest.fixture
def page(week):
    yield week
    week.select_option("#filter-day", "")


def test_the_summary_is_there_and_nothing_of_plans(page):
    assert page.inner_text("h1") == "Relief schedule"
    assert tiles(page, "tiles")["Least served"] == ["0.0%", "Birch"]
    assert rows(page, "section-rations") == [["Ash: water", "1-2", "", "33.3%"]]
    assert rows(page, "heatmap")[0] == ["Ash", "–", "33%"]
    words = r"(?i)\bplans?\b|objective|score|download|dispatch|fairness|aidfront [a-z]"
    assert not re.findall(words, page.inner_text("main"))


def test_trips_that_bring_nothing_are_listed_and_not_on_the_map(page):
    listed = [row[0] for row in rows(page, "trips")]
    assert listed == ["2lost", "3has left", "4", "5", "6cancelled", "12"]
    assert page.locator("#vehicles .trip").count() == 5
    page.get_by_role("button", name="Trip 2 (lost)").click()
    assert rows(page, "spotlight")[0][0] == "2lost"
    assert page.locator("#map .flow").all_text_contents() == [
        "Port to Ash: 10 units, on 1 trip",
        "Port to Hill: 4 units, on 1 trip",
        "Hill to Cedar: 4 units, on 2 trips",
    ]
    assert [row[1] for row in rows(page, "shipments")] == ["Ash", "Hill (hub)", "Cedar"]


def test_the_need_met_by_day(page):
    # Of 32 units: 2 tents on each of two days, and then a day's water.
    lines = {line["name"]: line["y"][:3] for line in traces(page, "progress-chart")}
    assert lines["All sites together"] == pytest.approx([2 / 32, 4 / 32, 8 / 32])
    assert (lines["Cedar"], lines["Ash"]) == ([0.5, 1, 1], [0, 0, pytest.approx(1 / 3)])
    assert [row[::3] for row in rows(page, "arrivals")] == [
        ["Birch", "0%"],
        ["Ash", "33%"],
        ["Cedar", "100%"],
    ]


def test_a_day_on_the_map_and_the_timetable(page):
    page.select_option("#filter-day", label="Day 1 (Tue 2 Mar 2027)")
    reload(page)
    assert page.inner_text("#map-title").endswith("end of day 1 (Tue 2 Mar 2027): 6.2% overall")
    assert page.text_content("#map .site:has-text('Cedar')").startswith("Cedar: 50% of need met")
    assert page.locator("#map .flow").count() == 2
    page.locator("#map .depot", has_text="Hill").click()
    assert page.inner_text("#spotlight-title").startswith("Hill sends 1 trip, and takes in 1 on")
    page.select_option("#filter-day", index=2)
    assert [row[0] for row in rows(page, "trips")] == ["5", "6cancelled"]
    # The day has 10 hours and a night shortened to 2. Trip 5 drives from 0.5 to 1.5.
    lane, leg = (page.locator(f"#vehicles td .{it}").bounding_box() for it in ("lane", "leg"))
    hours = [12 * it / lane["width"] for it in (leg["x"] - lane["x"], leg["width"])]
    assert hours == pytest.approx([0.5, 1], abs=0.03)


def test_each_depots_stock(page):
    assert [row[:5] for row in rows(page, "stock")] == [
        ["Port tents", "20", "0", "14", "6"],
        ["Port water", "8", "4", "10", "2"],
        ["Hill tents", "0", "4", "4", "0"],
    ]
    page.select_option("#filter-day", index=2)
    assert [row[1:5] for row in rows(page, "stock")][1:] == [
        ["8", "4", "0", "12"],
        ["2", "0", "2", "0"],
    ]


def test_no_trips_on_a_phone(opened):
    with opened(aidfront.evaluate(scenario(), trips()[:0], days=3), phone=True) as page:
        page.select_option("#filter-day", label="Day 3")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert [row[4] for row in rows(page, "stock")] == ["20", "12"]
        assert len(rows(page, "section-sites")) == 3
