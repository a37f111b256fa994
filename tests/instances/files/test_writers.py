"""What is written reads back the same, and a label never becomes a formula."""

import dataclasses

import openpyxl
import pytest
from hypothesis import given, settings

from aidfront.instances.errors import InputError
from aidfront.instances.files import table_writer
from aidfront.instances.files.scenario_writer import tables_of, write_folder
from aidfront.instances.files.table_writer import Banner, sheet_titles, write_csv, write_workbook
from support.scenarios import scenarios, worked_scenario
from support.tables import assert_same, quietly, rows_of

WRITERS = {"folder": write_folder, "book.xlsx": write_workbook}


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=20)
@given(scenario=scenarios())
def test_any_scenario_reads_back(name, tmp_path_factory, scenario):
    path = tmp_path_factory.mktemp("written") / name
    WRITERS[name](path, tables_of(scenario))
    # A workbook keeps 16 digits.
    assert_same(quietly(path), scenario, rtol=0 if name == "folder" else 1e-15)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(
    "labels",
    [
        ("=1+1", "@home", "-", "+2", "'=3", "'s-Hertogenbosch", "007"),
        ("Total", "Total water", "#N/A", "#loc", "Note: x", "TRUE", "1/2"),
        ('a "b", c; d', "sep=;", "_x000A_", "bell\a", "site", "item", "closed"),
    ],
)
def test_awkward_labels_read_back(name, labels, tmp_path):
    scenario = dataclasses.replace(
        worked_scenario(), depots=labels[:2], sites=labels[2:5], items=labels[5:]
    )
    WRITERS[name](tmp_path / name, tables_of(scenario))
    assert_same(quietly(tmp_path / name), scenario)


def test_no_cell_is_longer_than_excel_takes(tmp_path):
    write_workbook(tmp_path / "a.xlsx", {"a": (["note"], [["x" * 32_767], ["😀" * 20_000]])})
    _, (whole,), (cut,) = openpyxl.load_workbook(tmp_path / "a.xlsx")["a"].values
    assert (len(whole), len(cut.encode("utf-16-le")) // 2) == (32_767, 32_767)


def test_a_spreadsheet_sees_text(tmp_path):
    table = ["label", "figure"], [["=HYPERLINK(1)", -1], ["007", 2.5]]
    write_csv(tmp_path / "a.csv", *table)
    rows = rows_of((tmp_path / "a.csv").read_text("utf-8-sig"))
    assert rows[1:] == [["'=HYPERLINK(1)", "-1"], ["'007", "2.5"]]
    write_workbook(tmp_path / "a.xlsx", {"a": table})
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["a"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        ("=HYPERLINK(1)", "s"),
        ("007", "s"),
    ]


def test_sheet_titles_are_legal_and_distinct():
    titles = sheet_titles(["a/b", "A:B", "History", "''", "x" * 40, "x" * 41])
    assert titles == ["a_b", "A_B (2)", "History (2)", "sheet", "x" * 31, "x" * 27 + " (2)"]


def test_too_many_rows_for_a_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(table_writer, "MOST_SHEET_ROWS", 3)
    with pytest.raises(InputError, match="Use CSV"):
        write_workbook(tmp_path / "a.xlsx", {"a": (["n"], [[1], [2], [3]])})


def test_an_interrupted_folder_keeps_all_its_earlier_tables(tmp_path):
    def interrupted():
        yield "water", 1
        raise KeyboardInterrupt

    write_folder(tmp_path, tables_of(worked_scenario()))
    earlier = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path, {"stock": (["new"], []), "items": (["item"], interrupted())})
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == earlier


def test_pages_break_between_blocks(tmp_path):
    sizes = [20, 10, 20, 70, 1]
    rows = [row for size in sizes for row in [Banner("=title", "detail"), *[["a"]] * size]]
    write_workbook(tmp_path / "a.xlsx", {"a": (["label"], rows)})
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["a"]
    # A page takes 36 rows of 18 points below its headings. A longer block starts a page, too.
    assert [page.id for page in sheet.row_breaks.brk] == [35, 57, 129]
    assert {(sheet.cell(row, 1).value, sheet.cell(row, 1).data_type) for row in (2, 36, 58)} == {
        ("=title", "s")
    }
    assert sheet.print_title_rows == "$1:$1"
