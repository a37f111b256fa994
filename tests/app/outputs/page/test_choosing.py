"""Narrowing the plans and selecting one, by mouse, keyboard and touch."""

import subprocess
import sys

import pytest

import aidfront
from support.page import listed_plans, on_axis, reload, rows, select_plan, traces, wait_for_plan
from support.planning import one_unit_result
from support.reports import OWN_NAMES, own_objectives_result


def renumbered():
    """Numbers that are not row positions, as after filtering, and a time that shows as 20."""
    times, costs = [10, 20.00004, 50, 80, 110], [2000, 1600, 1400, 1100, 1000]
    return one_unit_result(times, costs).assign_coords(plan=[40, 31, 22, 13, 4])


@pytest.fixture(scope="module")
def shared_page(opened):
    with opened(renumbered(), against=renumbered().sel(plan=[40, 4])) as page:
        yield page


@pytest.fixture
def page(shared_page):
    if shared_page.is_enabled("#reset"):
        shared_page.click("#reset")
    wait_for_plan(shared_page, 22)
    return shared_page


def drag(page, objective, start, end):
    page.mouse.move(*on_axis(page, objective, start))
    page.mouse.down()
    page.mouse.move(*on_axis(page, objective, end), steps=3)
    page.mouse.up()


def set_limit(page, objective, limit):
    page.fill(f"#limit-{objective}", str(limit))
    page.keyboard.press("Enter")


def test_opens_on_the_balanced_plan(page):
    assert page.inner_text("#plan-title") == "Plan 22, the most balanced"
    assert page.inner_text("#figures-title") == "Plan 22, the most balanced"
    assert listed_plans(page)[:3] == [22, 31, 13]
    assert "price of the goods plus their transport" in page.inner_text("#objectives")


def test_lines_meet_the_axes_at_their_scores(page):
    select_plan(page, 31)
    for objective, share, marker in (("time", 0.1, 0), ("cost", 0.6, 5)):
        expected = on_axis(page, objective, share)
        box = page.locator("#parallel-lines .point").nth(marker).bounding_box()
        centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        assert centre == pytest.approx(expected, abs=1.5)


def test_dragging_narrows_the_plans_and_a_click_undoes_it(page):
    drag(page, "cost", 0.5, -0.02)
    assert listed_plans(page) == [22, 13, 4]
    drag(page, "time", 0.55, 0.85)
    assert listed_plans(page) == [13]
    assert page.inner_text("#match-count") == "1 of 5 within limits"
    wait_for_plan(page, 13)
    page.mouse.click(*on_axis(page, "time", 0.3))
    assert listed_plans(page) == [22, 13, 4]


def test_clicking_a_line_selects_its_plan(page):
    (left, low), (right, high) = on_axis(page, "time", 0), on_axis(page, "panic", 0.5)
    page.mouse.click(left + 0.4 * (right - left), low + 0.4 * (high - low))
    wait_for_plan(page, 40)
    assert rows(page, "shipments") == [["depot-01", "site-01", "item-01", "1"]]


@pytest.mark.parametrize(
    ("weights", "limits"),
    [({"time": 2, "cost": 1}, {}), ({"time": 1, "cost": 2}, {}), ({"cost": 1}, {"time": 21})],
)
def test_the_keyboard_reaches_the_choice_that_pick_makes(page, weights, limits):
    for objective, weight in weights.items():
        for _ in range(weight):
            page.press(f"#weight-{objective}", "ArrowRight")
    for objective, limit in limits.items():
        set_limit(page, objective, limit)
    expected = int(aidfront.pick(renumbered(), weights=weights, at_most=limits)["plan"])
    assert listed_plans(page)[0] == expected
    wait_for_plan(page, expected)
    assert f"--plan {expected} " in page.inner_text("#command")


def test_a_plan_taken_by_keyboard_keeps_the_focus(page):
    page.get_by_role("button", name="Plan 13").press("Enter")
    wait_for_plan(page, 13)
    assert page.evaluate("document.activeElement.textContent") == "Plan 13"
    assert rows(page, "scores")[0] == ["time", "80", "10", "70", "70%"]


def test_limits_that_no_plan_meets(page):
    set_limit(page, "cost", 900)
    assert listed_plans(page) == []
    assert "The nearest has cost 1,000." in page.inner_text("#ranking-title")
    page.get_by_text("This plan is outside your limits.").wait_for()


def test_against_draws_both_sets_in_any_pair_of_objectives(page):
    def points(trace):
        return sorted(zip(trace["x"], trace["y"], strict=True))

    page.select_option("#reference-x", label="cost")
    page.select_option("#reference-y", label="time")
    reference, _, plans, _ = traces(page, "reference-chart")
    assert points(reference) == [(1000, 110), (2000, 10)]
    assert points(plans) == [(1000, 110), (1100, 80), (1400, 50), (1600, 20.00004), (2000, 10)]
    page.locator("#reference-chart .scatterlayer .trace").nth(-2).locator(".point").nth(1).click(
        force=True
    )
    wait_for_plan(page, 31)


def test_a_score_typed_as_shown_lets_its_plan_through(page):
    select_plan(page, 31)
    shown = page.inner_text(".card:has(#limit-time) .score")
    assert shown == "20"
    set_limit(page, "time", shown)
    assert listed_plans(page) == [31, 40]
    assert page.input_value("#limit-time") == shown
    limit = float(page.inner_text("#priorities-command").split("time=")[1].split()[0])
    assert aidfront.pick(renumbered(), at_most={"time": limit})["plan"] == 31


def test_a_reload_keeps_the_choice(page):
    page.press("#weight-cost", "ArrowRight")
    drag(page, "time", 0.05, 0.85)
    select_plan(page, 31)
    page.select_option("#filter-depot", label="depot-02")
    page.click("#to-plan")
    reload(page)
    assert listed_plans(page) == [13, 22, 31]
    assert page.inner_text("#plan-title") == "Plan 31"
    assert page.inner_text("#shipments-note").startswith("Only depot depot-02")
    page.select_option("#filter-depot", "")


def test_touch_on_a_phone(opened):
    with opened(renumbered(), phone=True) as page:
        touch = page.context.new_cdp_session(page)
        path = [on_axis(page, "cost", share) for share in (0.25, 0.15, 0.05, 0)]
        for step, (x, y) in enumerate(path):
            kind = "touchMove" if step else "touchStart"
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        wait_for_plan(page, 13)
        assert listed_plans(page) == [13, 4]
        page.get_by_role("button", name="Plan 4").tap()
        wait_for_plan(page, 4)


def test_own_objectives_stay_text_and_their_commands_survive_a_shell(opened, tmp_path):
    result, path = own_objectives_result().assign_attrs(extended=1), tmp_path / "-it's $5.nc"
    result.to_netcdf(path)
    with opened(path, phone=True, against=result) as page:
        assert tuple(page.locator(".axis strong").all_text_contents()[6:]) == OWN_NAMES
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.select_option("#reference-y", label=OWN_NAMES[0])
        assert page.text_content("#reference-chart .ytitle") == OWN_NAMES[0]
        assert page.is_hidden("#priorities-command")
        assert "with the same extend" in page.inner_text("#commands-note")

        page.get_by_label(f"Priority of {OWN_NAMES[1]}").press("ArrowRight")
        page.get_by_label("At most this CO2 kg").fill("5.5")
        page.keyboard.press("Enter")
        wait_for_plan(page, 1)
        priorities = ["--weights", f"{OWN_NAMES[1]}=1", "--at-most", "CO2 kg=5.5"]
        for name, command, options, output in (
            ("dispatch-command", "dispatch", ["--plan", "1", "--keep-receipts"], "orders-plan-1"),
            ("priorities-command", "dispatch", priorities, "orders-priorities"),
            ("command", "pick", ["--plan", "1"], "list-plan-1"),
        ):
            words = words_in_a_shell(page.inner_text(f"#{name}"))
            assert words == [
                "aidfront",
                command,
                f"./{path.name}",
                *options,
                "-o",
                f"{output}.xlsx",
            ]


def words_in_a_shell(command):
    if sys.platform == "win32":
        pytest.skip("the command is quoted for PowerShell there")
    printed = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {command}"], text=True)
    return printed.splitlines()
