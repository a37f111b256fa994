import aidfront
from support.page import rows, tiles
from support.week import scenario, trips


def test_a_schedule_shows_its_days_and_its_own_trip_numbers(opened):
    # Ash gets 10 of its 12 on the last day, and can use only that day's 4.
    table = trips(status={2: "lost"}, quantity={7: 10}, trip={7: 12})[1:]
    with opened(aidfront.evaluate(scenario(), table, days=3)) as page:
        assert page.locator("h1").text_content() == "Relief schedule"
        assert tiles(page, "tiles")["Least served"] == ["33.3%", "Ash"]
        assert rows(page, "schedule-rations") == [["Ash: water", "1-2", "", "33.3%"]]
        assert [row[0] for row in rows(page, "trips")] == ["3", "4", "5", "6", "12"]
        assert rows(page, "arrivals")[0][::3] == ["Ash", "33%"]
        page.click('button.trip[value="12"]')
        assert rows(page, "spotlight")[0][0] == "12"
        assert page.locator("#score-section").is_hidden()
