import io

import openpyxl
import pytest

from aidfront.instances.errors import InputError
from aidfront.web.inputs import Inputs
from aidfront.web.wording import unflagged


def content(name, mark):
    """Only flood.xlsx has several sheets."""
    if not name.endswith(".xlsx"):
        return mark.encode()
    book = openpyxl.Workbook()
    book.active["A1"] = mark
    if name == "flood.xlsx":
        book.create_sheet()
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "inputs").mkdir()
    return Inputs(tmp_path / "inputs", tmp_path / "replaced")


@pytest.mark.parametrize(
    ("held", "dropped", "after"),
    [
        ("stock.csv demand.csv", "Stock.xlsx", "Stock.xlsx demand.csv"),
        ("stock.csv demand.csv", "flood.xlsx", "flood.xlsx"),
        ("flood.xlsx", "stock.csv demand.csv", "demand.csv stock.csv"),
        ("stock-north.xlsx", "stock-south.xlsx", "stock-north.xlsx stock-south.xlsx"),
        ("stock.csv demand.csv", "export.xlsx", "demand.csv stock.xlsx"),
        ("stock.csv demand.csv", "export_20270303.csv", "demand.csv stock.csv"),
        ("stock.csv demand.csv", "wms.xlsx", "demand.csv stock.csv wms.xlsx"),
        ("wms.xlsx", "demand.csv", "demand.csv wms.xlsx"),
        ("stock.csv", "stock(1).csv", "stock(1).csv"),
        ("stock_2027-03-02T0700.csv", "stock_3.3.2027.csv", "stock_3.3.2027.csv"),
        ("stock-1.csv", "stock-2.csv", "stock-1.csv stock-2.csv"),
    ],
)
def test_a_file_replaces_only_what_it_stands_for_and_that_is_kept(inputs, held, dropped, after):
    old = {it: content(it, f"old {it}") for it in held.split()}
    for files in (old, {it: content(it, "new") for it in dropped.split()}):
        inputs.add(files, {"export": "stock"})
    assert sorted(inputs.files) == after.split()
    assert {*old.values()} <= {it.read_bytes() for it in inputs.folder.parent.rglob("*.*")}


def test_two_files_for_one_table_are_refused(inputs):
    with pytest.raises(InputError, match="same table"):
        inputs.add({"export.csv": b"1", "Stock.csv": b"2"}, {"export": "stock"})
    assert not inputs.files


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ('as in --columns stock.quantity="On hand".', "as in “On hand means quantity”."),
        ("say --columns vehicles.count=", "say “(no column) means count”"),
        ('say --only "stock.Status=*".', "say “Use only rows where Status is *”."),
        ("at Ash: try --least-share 0.52.", "at Ash: try a lower share, under More settings."),
        ("the result's deliveries, row 16: trip 6 has left", "Trip 6 has left"),
    ],
)
def test_a_message_names_the_field_in_place_of_the_flag(message, shown):
    assert unflagged(message) == shown
