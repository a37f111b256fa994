"""Scenarios in .xlsx workbooks."""

import datetime
import re

import pytest
from openpyxl.styles import Font

from aidfront.instances.errors import InputWarning
from aidfront.instances.sources import load_scenario
from support.scenarios import worked_scenario
from support.tables import (
    WORKED,
    assert_same,
    faults_of,
    quietly,
    renamed,
    rewrite_part,
    save_folder,
    workbook_of,
)

STOCK_XML = "xl/worksheets/sheet1.xml"


@pytest.fixture
def book():
    return workbook_of(WORKED)


@pytest.fixture
def saved(tmp_path):
    def save(book):
        book.save(tmp_path / "été 洪水.XLSX")
        return tmp_path / "été 洪水.XLSX"

    return save


def with_stored_value(path, value):
    rewrite_part(
        path, STOCK_XML, lambda xml: re.sub(r"</f><v ?(/>|></v>)", f"</f><v>{value}</v>", xml)
    )
    return path


def test_a_workbook_as_people_lay_it_out(book, saved):
    book.create_sheet("Read me", 0).append(["Figures from the survey"])
    book["stock"].title = " Inventory "
    sheet = book["demand"]
    sheet.insert_rows(1, 3)
    sheet.insert_cols(1, 2)
    sheet["C1"] = "Needs by site"
    sheet.merge_cells("C1:E2")
    sheet["C2000"].font = Font(bold=True)
    sheet["E5"] = "4"
    sheet["C10"], sheet["E10"] = "Total", "=SUM(E5:E9)"
    sheet.merge_cells("C10:D10")
    sheet["F4"], sheet["F5"] = "Updated", datetime.date(2024, 5, 3)
    assert_same(quietly(saved(book)), worked_scenario())


def test_a_folder_may_hold_a_workbook_for_a_table(tmp_path):
    workbook_of({"Sheet1": WORKED["stock"]}).save(tmp_path / "stock.xlsx")
    assert_same(quietly(save_folder(tmp_path, stock=None)), worked_scenario())


@pytest.mark.parametrize("stored", ["6", "6.000000000000001"])
def test_a_formula_gives_its_stored_value(stored, book, saved):
    book["stock"]["C2"] = "=0.1*60"
    assert_same(quietly(with_stored_value(saved(book), stored)), worked_scenario())


@pytest.mark.parametrize("stand_in", ["", "0"])
def test_a_formula_that_was_never_worked_out_is_refused(stand_in, book, saved):
    book["stock"]["C2"] = "=2*3"
    book.calculation.fullCalcOnLoad = True
    path = with_stored_value(saved(book), stand_in) if stand_in else saved(book)
    (fault,) = faults_of(path)
    assert 'sheet "stock", row 2: quantity is a formula with no stored value' in fault


@pytest.mark.parametrize("depot", ["North", "101"])
def test_a_label_merged_down_holds_for_each_row(depot, saved):
    book = workbook_of(renamed(North=depot))
    book["stock"].merge_cells("A2:A3")
    book["routes"].merge_cells("A2:A4")
    read = quietly(saved(book))
    assert read.depots == (depot, "South")
    assert_same(read, worked_scenario(), labels=False)


def test_a_grid_under_a_merged_banner(saved):
    book = workbook_of(WORKED | {"demand": "Site,Items\n,water,tents\nAsh,4,2\nBirch,3,3\nCedar,2"})
    book["demand"].merge_cells("A1:A2")
    book["demand"].merge_cells("B1:C1")
    assert_same(quietly(saved(book)), worked_scenario())


@pytest.mark.parametrize(("cells", "row"), [("B2:B3", 3), ("B3:C3", 3)])
def test_a_merged_figure_is_refused(cells, row, saved):
    book = workbook_of(WORKED | {"demand": "site,water,tents\nAsh,4,2\nBirch,3,3\nCedar,2"})
    book["demand"].merge_cells(cells)
    (fault,) = faults_of(saved(book))
    assert f"row {row}: quantity is merged with another cell" in fault


def test_hidden_rows_are_read_and_told_of(book, saved):
    book["stock"].row_dimensions[3].hidden = True
    with pytest.warns(InputWarning, match='sheet "stock": hidden or filtered rows'):
        assert_same(load_scenario(saved(book)), worked_scenario())


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (datetime.date(2024, 5, 2), "is a date or a clock time"),
        (True, '"TRUE" is not a number'),
        ("#N/A", '"#N/A" is not a number'),
    ],
)
def test_a_time_that_is_no_plain_number_is_refused(value, cause, book, saved):
    book["routes"]["C2"] = value
    (fault,) = faults_of(saved(book))
    assert f'sheet "routes", row 2: time {cause}' in fault


def test_numbers_as_labels_read_as_they_show(saved):
    book = workbook_of(renamed(North="007", South="7", Ash="1.5"))
    book["stock"]["A2"] = 7
    book["stock"]["A2"].number_format = "000"
    book["routes"]["A5"] = "7"
    read = quietly(saved(book))
    assert (read.depots, read.sites[0]) == (("007", "7"), "1.5")
    assert_same(read, worked_scenario(), labels=False)


def test_a_wrongly_stated_size_loses_no_rows(book, saved):
    path = saved(book)
    rewrite_part(path, STOCK_XML, lambda xml: xml.replace('ref="A1:D5"', 'ref="A1:B2"'))
    assert_same(quietly(path), worked_scenario())


def test_a_missing_sheet_is_named(saved):
    (fault,) = faults_of(saved(workbook_of(WORKED | {"routes": None})))
    assert "routes: the table is missing" in fault


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_workbook_is_refused(kept, book, saved):
    path = saved(book)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert "it is damaged" in faults_of(path)[0]
