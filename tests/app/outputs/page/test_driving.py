"""The report of a dispatch: its figures, map and timetable."""

import json

import pytest

import aidfront
from aidfront.models.transport.clock import Clock
from aidfront.validation.results.result import problem_of
from support.page import download, rows, tiles, traces
from support.planning import worked_result
from support.reports import (
    ARABIC_SITE,
    RUN_TITLE,
    fleet_dispatch,
    island_dispatch,
    two_depots_dispatch,
)

CLOCK = Clock.of(10, "2027-03-02 07:00")


@pytest.fixture(scope="module")
def page(opened):
    with opened(island_dispatch()) as page:
        yield page


def centre(page, selector, text):
    box = page.locator(selector, has_text=text).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_figures_come_first_and_there_is_nothing_to_choose(page):
    assert tiles(page, "tiles") == {
        "Need met": ["40.6%", "with what came before"],
        "Least served": ["0.0%", "Lost"],
        "Tonnes": ["2.6", "or your unit of load"],
        "Lanes": ["2", "from a depot to a site"],
        "Trips": ["2", "1 with several stops"],
        "Trip cost": ["40", "of those trips, out and back"],
        "Haulage": ["27.5", "direct trips, paid for as if full"],
    }
    assert "almost nothing: Lost" in page.inner_text("#cautions")
    assert "shares of their need" in page.inner_text("#overview")
    assert not any(map(page.is_visible, ["#bar", "#choose", "#commands"]))


def test_quantities_are_in_the_users_units_and_count_what_was_received(page, tmp_path):
    assert [row[3] for row in rows(page, "shipments")] == ["1 t", "1.5 t", "2 =each"]
    assert rows(page, "heatmap")[1] == ["East", "43%", "100%"]
    aidfront.pick(island_dispatch(), tmp_path / "picked.csv")
    assert download(page, tmp_path / "a.csv").read_bytes() == (tmp_path / "picked.csv").read_bytes()


def test_the_map_is_to_scale_across_the_antimeridian(page):
    def pixels_a_km():
        scale = page.locator("#map-scale")
        return scale.bounding_box()["width"] / int(scale.inner_text().removesuffix(" km"))

    def km_east():
        (quay, _), (east, _) = (centre(page, "#map .site", name) for name in ("Quay:", "East:"))
        return (east - quay) / pixels_a_km()

    # Two degrees of the equator.
    assert km_east() == pytest.approx(222.6, rel=0.01)
    before = pixels_a_km()
    page.click("#zoom-in")
    assert (km_east(), pixels_a_km()) == pytest.approx((222.6, 2 * before), rel=0.01)
    page.click("#zoom-out")


def test_each_place_on_the_map_can_be_seen_and_has_its_legends_colour(page):
    page.locator("#map .depot").click()
    assert page.inner_text("#map-detail") == "Depot <i>Port</i>: sends 2.6 tonnes"
    for name, share, key in (("Quay", "100%", "all"), ("East", "55%", "50 to 74%")):
        site = page.locator("#map .site", has_text=name)
        site.click()
        assert page.inner_text("#map-detail").startswith(f"{name}: {share} of need met")
        swatch = page.locator("#map-shares li", has_text=key).locator("i")
        colour = swatch.evaluate("key => getComputedStyle(key).backgroundColor")
        assert site.evaluate("site => getComputedStyle(site).fill") == colour
    assert page.inner_text("#map-note").endswith("for lack of coordinates: Lost.")


def test_trips_lie_at_their_times_and_open_their_goods(page):
    lane = page.locator("#vehicles td .lane").bounding_box()
    boxes = [leg.bounding_box() for leg in page.locator("#vehicles .leg").all()]
    ends = [(box["x"] - lane["x"], box["x"] + box["width"] - lane["x"]) for box in boxes]
    times = [10 * end / lane["width"] for leg in ends for end in leg]
    assert times == pytest.approx([0.5, 1, 1, 3, 5.5, 8], abs=0.02)
    assert rows(page, "vehicles")[0][0] == "<i>Port</i> boat 1"
    page.get_by_role("button", name="Trip 1").click()
    stops = "Quay at 1. rice: 1 tEast at 3. rice: 1.5 t"
    assert rows(page, "spotlight") == [["1", "<i>Port</i> boat 1", "0.5", "5", stops]]


def test_a_site_shows_who_serves_it_and_a_vehicle_its_day(page):
    page.locator("#map .site", has_text="East").click()
    assert page.inner_text("#spotlight-title") == "East is served from <i>Port</i>, in 2 trips."
    calls = [row[4] for row in rows(page, "spotlight")]
    assert calls == ["East at 3. rice: 1.5 t", "East at 8. tent: 2 =each"]
    page.locator("#map .site", has_text="Quay").click()
    assert page.locator("#map .dim").all_text_contents() == [
        "<i>Port</i> to East: 0.1 tonnes, on 1 trip"
    ]
    page.locator("#vehicles .plain").click()
    assert page.inner_text("#spotlight-title") == "<i>Port</i>, boat 1: 2 trips, from 0 to 10."
    assert rows(page, "spotlight") == rows(page, "trips")


def test_tours_are_drawn_as_driven(page):
    assert page.locator("#map .flow").all_text_contents() == [
        "<i>Port</i> to Quay: 2.5 tonnes, on 1 trip",
        "Quay to East: 1.5 tonnes, on 1 trip",
        "<i>Port</i> to East: 0.1 tonnes, on 1 trip",
        "East to <i>Port</i>: 0 tonnes, on 1 trip",
    ]


def test_the_page_and_its_printed_foot_name_the_run(page):
    assert page.inner_text("#run") == RUN_TITLE
    page.add_style_tag(content="footer::after { content: var(--run); }")
    foot = page.evaluate("getComputedStyle(document.querySelector('footer'), '::after').content")
    assert json.loads(foot) == RUN_TITLE


@pytest.fixture(scope="module")
def clock_page(opened):
    with opened(two_depots_dispatch(CLOCK)) as page:
        yield page


def test_times_are_those_of_the_clock_and_nights_are_shaded(clock_page):
    given = problem_of(two_depots_dispatch(CLOCK)).given
    # The first is 22.5 minutes, which the page must round as the waybill does.
    times = [[CLOCK.show(given, time) for time in trip] for trip in ((0.375, 4), (1, 28))]
    assert [row[2:4] for row in rows(clock_page, "trips")] == [[times[0][0], "11:00"], times[1]]
    assert times[1] == ["Tue 2 Mar 2027, 08:00", "Wed 3 Mar 2027, 11:00"]
    ticks = clock_page.locator("#vehicles th .lane span").all_text_contents()
    assert ticks == ["2 Mar", "12:00", "3 Mar"]
    assert clock_page.locator("#vehicles .has-nights").count() == 2


def test_a_filter_is_told_on_paper_and_makes_no_depot_idle(clock_page):
    page = clock_page
    page.select_option("#filter-depot", label="South")
    assert (page.locator("#map .flow").count(), page.locator("#map .depot.idle").count()) == (1, 1)
    assert page.text_content("#map .depot.idle") == "Depot Empty: sends nothing"
    page.emulate_media(media="print")
    notes = page.locator(".trips-filter:visible").all_inner_texts()
    assert notes == ["Only depot South. 1 of the 2 trips."] * 2
    assert page.is_visible("#trips")
    assert [row[0] for row in rows(page, "trips")] == ["2"]
    page.emulate_media(media="screen")
    page.select_option("#filter-depot", "")


def test_a_figure_stays_to_the_right_of_an_arabic_name(clock_page):
    clock_page.locator("#map .site", has_text=ARABIC_SITE).click()
    name, figure = clock_page.locator("#map-detail").evaluate(
        """({ firstChild: text }) => [/\\p{L}/u, /\\d+%/].map((pattern) => {
            const [range, at] = [new Range(), text.data.search(pattern)];
            range.setStart(text, at);
            range.setEnd(text, at + 1);
            return range.getBoundingClientRect().x;
        })"""
    )
    assert name < figure


def test_shares_rise_as_the_deliveries_arrive(page):
    lines = {line["name"]: line for line in traces(page, "progress-chart")}
    assert lines["East"]["x"][:3] == [0, 3, 8]
    assert lines["East"]["y"][:3] == pytest.approx([0.2, 0.35, 0.55])
    assert lines["All sites together"]["y"][:4] == pytest.approx(
        [2 / 16, 3 / 16, 4.5 / 16, 6.5 / 16]
    )
    assert [row[:4] for row in rows(page, "arrivals")] == [
        ["Lost", "–", "–", "0%"],
        ["East", "3", "8", "55%"],
        ["Quay", "1", "1", "100%"],
    ]


def test_a_dispatch_without_vehicles_shows_its_aim_and_its_bound(opened):
    result = aidfront.dispatch(worked_result(), plan=0, tolerance=0)
    result.attrs["haulage_bound"] = 0.5
    with opened(result) as page:
        assert "has a haulage under 0.5." in page.inner_text("#verdict")
        assert rows(page, "scores")[0][:3] == ["time", "31", "31"]
        assert page.is_hidden("#timetable")


def test_three_hundred_vehicles_on_a_phone_and_on_paper(opened):
    with opened(fleet_dispatch(), phone=True) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator("#map .site").count() == 300
        assert len(rows(page, "vehicles")) == 30
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert len(rows(page, "vehicles")) == len(rows(page, "arrivals")) == 300
        assert len(rows(page, "trips")) == 300
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        page.select_option("#filter-depot", label="depot-20")
        names = [row[0] for row in rows(page, "vehicles")]
        assert names == [f"depot-20 truck {number}" for number in range(1, 16)]
