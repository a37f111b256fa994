"""The commands and edits of the planner's guides, carried out as they are written there."""

import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd

import aidfront
from support.docs import ROOT, code_blocks

PAGE = "docs/guides/walkthrough.md"
CRAFT = "Landing craft 1"


def make_the_overnight_changes():
    book = openpyxl.load_workbook("flood.xlsx")
    text = (ROOT / PAGE).read_text(encoding="utf-8")
    for sheet, change, row in re.findall(r"\| `(\w+)` \| (add|edit) \| (.*) \|", text):
        cells = [float(cell) if cell[:1].isdigit() else cell or None for cell in row.split(", ")]
        if change == "add":
            book[sheet].append(cells)
            continue
        (old,) = (old for old in book[sheet].rows if [old[0].value, old[1].value] == cells[:2])
        for cell, value in zip(old, cells, strict=False):
            cell.value = value
    book.save("flood.xlsx")


def commands(page):
    return "".join(code_blocks(page, "sh")).splitlines()


def record_the_breakdown():
    """Gives the number of the trip that is lost."""
    week, cyclone = map(openpyxl.load_workbook, ("week.xlsx", "cyclone.xlsx"))
    _, *rows = week["trips"].rows
    *_, (trip, _, status, *_) = (it for it in rows if it[1].value <= 2 and it[3].value == CRAFT)
    header, *vehicles = cyclone["vehicles"].rows
    (craft,) = (row for row in vehicles if row[0].value == "Landing craft")
    status.value, craft[[cell.value for cell in header].index("first_day")].value = "lost", 5
    week.save("week.xlsx")
    cyclone.save("cyclone.xlsx")
    return trip.value


def test_the_week(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in commands("docs/guides/week.md"):
        if "--resume" in line:
            lost = record_the_breakdown()
        outcome = cli(*shlex.split(line)[1:], *["--time-limit", 2] * (" schedule " in line))
        assert outcome.status == 0, outcome.err + outcome.out
    before, after = (pd.read_excel(name, "trips") for name in ("week.xlsx", "week2.xlsx"))
    assert set(after[after["status"] == "lost"]["trip"]) == {lost}
    assert not after[after["vehicle"] == CRAFT]["day"].isin([3, 4]).any()
    stood = (table[table["day"] < 3].drop(columns="status") for table in (before, after))
    pd.testing.assert_frame_equal(*stood, check_dtype=False)


def test_walkthrough(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in commands(PAGE):
        program, *arguments = shlex.split(line)
        is_second = line.startswith("aidfront dispatch flood.xlsx --sent")
        if is_second:
            make_the_overnight_changes()
        outcome = cli(*arguments)
        assert (program, outcome.status) == ("aidfront", 0), outcome.err
        if is_second:
            second = aidfront.evaluate("flood.xlsx", "round2.xlsx", sent="round1.xlsx")
        elif not Path("round2.xlsx").exists():
            assert outcome.err == ""
    assert {"round1.html", "report.html"} <= {path.name for path in tmp_path.iterdir()}

    first = aidfront.evaluate("example:flood", "round1.xlsx")
    # Neither depot with new stock has a way to the island.
    before, after = (it.share_met.drop_sel(site="Ferry Island") for it in (first, second))
    gain, behind = after - before, before < first.share_met.median()
    assert second.attrs["feasible"]
    assert not second.allocation.sel(depot="Central warehouse", site="Old Bridge").any()
    assert gain[behind].mean() > 2 * gain[~behind].mean()

    orders = pd.read_excel("round1.xlsx")
    water = (orders["depot"] == "Central warehouse") & orders["item"].str.contains("water")
    orders.loc[water.idxmax(), "quantity"] += 100
    orders.to_csv("edited.csv", index=False)
    (promised,) = code_blocks(PAGE, "text")
    assert promised in cli("evaluate", "example:flood", "edited.csv").out
