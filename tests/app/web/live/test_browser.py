"""The planner's path in a real browser, from an empty folder to the next day."""

import re

import openpyxl
import pytest

from support.serving import ASH, TABLES, serving

# In milliseconds: a first run has to compile.
A_RUN = 600_000
DROP = """tables => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(tables)) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def page(browser, tmp_path):
    """At phone width. An error, a breach of the policy or a request elsewhere fails the test."""
    with (
        serving(tmp_path / "storm") as (_, link),
        browser.new_context(viewport={"width": 360, "height": 740}) as window,
    ):
        opened, requests, complaints = window.new_page(), [], []
        opened.on("request", lambda it: requests.append(it.url))
        opened.on("pageerror", lambda it: complaints.append(str(it)))
        opened.on("console", lambda it: complaints.append(it.text))
        opened.goto(link)
        yield opened
    assert [it for it in complaints if not re.search("status of 40[09]", it)] == []
    assert all(it.startswith(link.partition("?")[0]) for it in requests)
    assert [it for it in requests if "token" in it] == [link]


def press(page, name, role="button"):
    """By keyboard. Returns the next page's text once it is no longer busy."""
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.press("Enter")
    return settled(page)


def settled(page):
    page.wait_for_selector("body:has(h1):not(:has([data-poll], #starting))", timeout=A_RUN)
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("img").count() == 0
    return " ".join(page.inner_text("body").split())


def drop(page, tables):
    with page.expect_navigation():
        page.evaluate(DROP, tables)
    return settled(page)


def test_from_an_empty_folder_to_waybills_and_the_next_day(page):
    for step, words in (
        ("Plan", "No files yet"),
        ("Carry on", "Nothing to"),
        ("Files", "Start with"),
    ):
        assert words in press(page, step, "link")
    stock = TABLES["stock.csv"].replace("quantity", "Zahl")
    demand = TABLES["demand.csv"].replace("Birch,rice,20", "Birch,rice,lots")
    assert "2 faults to mend" in drop(page, TABLES | {"stock.csv": stock, "demand.csv": demand})
    fault = page.locator("details", has_text="demand.csv").locator(".fault")
    assert (fault.locator("b").inner_text(), fault.locator("mark").inner_text()) == (
        "Row 3",
        "lots",
    )
    page.locator("[name=role]").first.select_option("quantity")
    assert "1 fault to mend" in press(page, "Remember this")
    assert "Ready to plan" in drop(page, {"demand.csv": TABLES["demand.csv"]})

    press(page, "Go on to the plan", "link")
    assert page.get_by_role("radio", name="Day by day").is_checked()
    page.get_by_label("Days to plan").fill("3")
    assert "Need met 75.0%" in press(page, "Make the plan")
    with page.expect_download() as download:
        page.get_by_text("Download the workbook").click()
    with download.value.path().open("rb") as saved:
        assert "waybills" in openpyxl.load_workbook(saved).sheetnames
    assert ASH in press(page, "Report and map", "link")
    press(page, "Back to run 1", "link")

    waybill = press(page, "Print waybills", "link")
    assert re.search("Waybill 1 .* From depot North Vehicle truck 1 .* rice 10 ", waybill)
    page.evaluate("() => { window.print = () => { document.title = 'printed'; }; }")
    page.get_by_role("button", name="Print 1 page").press("Enter")
    assert page.title() == "printed"
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 1

    press(page, "Carry on", "link")
    page.get_by_label("Trip 2").evaluate("it => { it.value = 'left'; }")
    page.get_by_role("button", name="Save the marks").click()
    assert "Trip 2 is marked left, but begins on day 2" in page.get_by_role("alert").inner_text()
    page.get_by_label("Trip 2").evaluate("it => { it.value = ''; }")
    page.get_by_label("Trip 1").select_option("lost")
    assert "Need met 75.0% 50.0%" in press(page, "Plan the remaining days")
    assert "Waybills for day 2" in press(page, "Print waybills", "link")

    # The lost trip stands, and the truck now works on day 2 alone.
    press(page, "Adjust", "link")
    assert "Close the road from North to " + ASH in press(page, "Close it")
    assert "None yet" in press(page, "Undo")
    page.get_by_label("From day").fill("3")
    press(page, "Take it out")
    page.get_by_label("Send at most").fill("5")
    press(page, "Add the rule")
    again = press(page, "Plan again")
    assert "Take truck 1 of North out from day 3" in again
    assert "Need met 50.0% 12.5%" in again
    press(page, "Adjust", "link")
    press(page, "Undo: Send")
    again = press(page, "Plan again")
    assert "Undone: Send at most 5" in again
    assert "Need met 12.5% 25.0%" in again
    reasons = press(page, "Why short")
    assert ASH in reasons
    assert "What would help most" in reasons


def test_a_plan_chosen_among_the_trade_offs_is_dispatched(page):
    press(page, "Open flood")
    press(page, "Go on to the plan", "link")
    assert page.get_by_role("radio", name="One round").is_checked()
    page.get_by_role("radio", name="Trade-offs").check()
    assert "of the best possible" in press(page, "Make the plan")
    press(page, "Compare the plans and choose", "link")
    page.locator("#plan-select").select_option(index=3)
    number = re.search(r"\d+", page.locator("#plan-select :checked").inner_text())[0]
    press(page, re.compile(f"Dispatch plan {number}$"), "link")
    assert "Print waybills" in press(page, "Make the trips")
    assert f"--plan {number} --keep-receipts" in page.locator("pre").text_content()


def test_a_second_tab_is_told_that_it_is_behind(page):
    other = page.context.new_page()
    other.goto(page.url)
    drop(page, TABLES)
    other.get_by_role("button", name="Open flood").click()
    assert "another tab" in other.get_by_role("alert").inner_text()
    page.reload()
    assert "2 sites" in settled(page)
