"""The sheets for print: the summary, the shares met and the waybills."""

import json
import warnings

import numpy as np
import openpyxl
import pytest

from aidfront.instances.errors import InputError, InputWarning
from aidfront.instances.scenario import Scenario
from aidfront.instances.tables.dispatch import read_dispatch
from aidfront.models.problem import Problem
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.trips import Stop, Trip, Vehicle
from aidfront.outputs.dispatch_files import write_outputs
from aidfront.outputs.summary_sheet import summary_sheet
from aidfront.summary.document import Section, Summary
from aidfront.validation.results.result import problem_of
from aidfront.validation.results.trips import timetable_of
from support.reports import RUN, RUN_TITLE, dispatch_of, island_dispatch


def write(result, *paths):
    problem = problem_of(result)
    write_outputs(list(paths), result, problem, timetable_of(result, problem))
    return paths[0]


def filled(sheet):
    rows = ([cell for cell in row if cell is not None] for row in sheet.values)
    return [row for row in rows if row]


def pages(sheet):
    rows, ends = list(sheet.values), [0, *(end.id for end in sheet.row_breaks.brk), sheet.max_row]
    return [rows[start:end] for start, end in zip(ends, ends[1:], strict=False)]  # noqa: RUF007


def shuttle(trips, items=1, depot="North"):
    """One truck takes a unit of each item to the one site, again and again."""
    scenario = Scenario.from_arrays(
        depots=[depot],
        stock=np.full((1, items), trips),
        demand=np.full((1, items), 2 * trips),
        unit_time=1,
        transport_cost=1,
        vehicles=["truck"],
        vehicle_capacity=[[items]],
    )
    drops = ([Stop(0, np.ones(items, int), 2 * at + 1)] for at in range(trips))
    made = [Trip.delivering(scenario, Vehicle(0, 0), it, back=it[0].arrive + 1) for it in drops]
    return dispatch_of(Problem.build(scenario), made)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return openpyxl.load_workbook(write(island_dispatch(), tmp_path_factory.mktemp("a") / "a.xlsx"))


def test_new_sheets_come_last_and_every_page_names_the_run(book):
    assert book.sheetnames[:2] == ["dispatch", "trips"]
    assert book.sheetnames[-4:] == ["still lacking", "summary", "share met", "waybills"]
    assert {sheet.oddFooter.left.text for sheet in book} == {RUN_TITLE.replace("&", "&&")}
    assert "f" not in {cell.data_type for sheet in book for row in sheet.rows for cell in row}


def test_the_summary_has_the_figures_and_the_notes(book):
    rows = filled(book["summary"])
    assert rows[:2] == [["Summary"], [RUN_TITLE]]
    assert ["Need met", "40.6%", "with what came before"] in rows
    assert any("almost nothing: Lost" in row[0] for row in rows)


def test_a_note_keeps_its_figures_beside_their_arabic_names():
    summary = Summary({}, {"a": Section(notes=["Behind: مخيم 2 (5%), قرية (9%).", "Ash, 5 (9%)."])})
    marked, plain = (row.values[0] for row in summary_sheet(summary).rows[-2:])
    assert marked.split("\u200e") == ["", "Behind: مخيم 2", " (5%), قرية", " (9%)."]
    assert plain == "Ash, 5 (9%)."


def test_the_share_met_by_site_and_item(book):
    assert [row[:4] for row in book["share met"].values][2:] == [
        ("site", "rice", "tent", "all items"),
        ("Quay", 1, None, 1),
        ("East", 0.437, 1, 0.55),
        ("Lost", 0, None, 0),
        ("all sites", 0.321, 1, 0.406),
    ]
    assert [cell.font.b for cell in book["share met"]["B"][3:6]] == [False, False, True]


def test_a_waybill_for_each_trip(book):
    sheet = book["waybills"]
    assert [page[0][0] for page in pages(sheet)] == ["Waybill 1", "Waybill 2"]
    signed = ["Driver's signature", "Date and time"]
    columns = ["Item", "Sent", "Unit", "Weight", "Received", "Lost or damaged"]
    assert filled(sheet)[:15] == [
        ["Waybill 1", "trip 1 of 2; page 1 of 1"],
        ["Reference", RUN_TITLE],
        ["From depot", "<i>Port</i>", "Vehicle", "boat 1"],
        ["Departs", "time 0.5", "Back", "time 5"],
        ["Load", "Weight 2.5 of 2.5 (100%). Stops: 2."],
        ["Driver", "Plate"],
        ["Issued by: name and signature", *signed],
        ["Stop 1", "Quay", "Arrives", "time 1"],
        columns,
        ["rice", 1, "t", 1],
        ["Received by: name and signature", *signed],
        ["Stop 2", "East", "Arrives", "time 3"],
        columns,
        ["rice", 1.5, "t", 1.5],
        ["Received by: name and signature", *signed],
    ]
    assert ["tent", 2, "=each", 0.1] in filled(sheet)


def test_a_long_waybill_runs_on_under_its_number(tmp_path):
    sheet = openpyxl.load_workbook(write(shuttle(1, 50), tmp_path / "a.xlsx"))["waybills"]
    assert [page[0][3] for page in pages(sheet)] == [
        f"trip 1 of 1; page {n} of 3" for n in (1, 2, 3)
    ]
    items = [row[0] for row in sheet.values if str(row[0]).startswith("item-")]
    assert items == [f"item-{n:02}" for n in range(1, 51)]
    heights = iter(sheet.row_dimensions[at + 1].height for at in range(sheet.max_row))
    # Letter paper, less the margins.
    assert max(sum(next(heights) for _ in page) for page in pages(sheet)) <= 792 - 108


@pytest.mark.parametrize(
    ("start", "depart", "arrive"),
    [
        (None, "day 1, 12:30", "day 2, 09:00"),
        ("2027-03-02 06:00", "Tue 2 Mar 2027, 11:30", "Wed 3 Mar 2027, 08:00"),
    ],
)
def test_people_read_the_clock_and_programs_the_hours(start, depart, arrive, tmp_path):
    book = openpyxl.load_workbook(write(island_dispatch(Clock.of(6, start)), tmp_path / "a.xlsx"))
    header, *_, last = book["trips"].values
    assert header[7:] == ("depart", "arrive", "depart_clock", "arrive_clock")
    assert last[7:] == (5.5, 26, depart, arrive)
    *_, banner, _, line = filled(book.worksheets[2])
    assert (depart in banner[0], line[4]) == (True, arrive)
    assert ["Stop 1", "East", "Arrives", arrive] in filled(book["waybills"])


@pytest.mark.parametrize("depot", ["North", "summary", "waybills", "Share met"])
def test_no_printed_sheet_is_taken_for_a_list(depot, tmp_path):
    result = shuttle(2, depot=depot)
    path, given = write(result, tmp_path / "a.xlsx"), problem_of(result).given
    with warnings.catch_warnings(action="error"):
        assert read_dispatch(path, given).tolist() == [[[2]]]
    book = openpyxl.load_workbook(path)
    book[depot]["G4"] = 5
    book.save(path)
    with pytest.raises(InputError, match="disagree"):
        read_dispatch(path, given)


@pytest.mark.slow
def test_too_many_waybills_end_with_a_note(tmp_path):
    with pytest.warns(InputWarning, match="from trip 1001 on, 2 in all"):
        path = write(shuttle(1002), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path, read_only=True)
    firsts, rows = [str(row[0]) for row in book["waybills"].values], book["trips"].max_row
    book.close()
    assert ("Waybill 1000" in firsts, firsts[-1][:21], rows) == (
        True,
        "Waybills are left out",
        1003,
    )


def test_one_file_that_fails_costs_no_other_and_the_map_names_the_run(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with (
        pytest.raises(InputError, match="it is a folder"),
        pytest.warns(InputWarning, match="Lost"),
    ):
        write(island_dispatch(), tmp_path / "a.csv", tmp_path / "a.geojson")
    assert json.loads((tmp_path / "a.geojson").read_text()).items() >= RUN.items()
