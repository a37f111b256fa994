import io

import pytest

from aidfront.web.inputs import Inputs
from aidfront.web.wording import unflagged


@pytest.mark.parametrize(
    ("held", "dropped", "after"),
    [
        ("stock.csv demand.csv", "Stock.xlsx", "Stock.xlsx demand.csv"),
        ("stock.csv demand.csv", "flood.xlsx", "flood.xlsx"),
        ("flood.xlsx", "stock.csv demand.csv", "demand.csv stock.csv"),
        ("stock-north.xlsx", "stock-south.xlsx", "stock-north.xlsx stock-south.xlsx"),
        ("stock.csv demand.csv", "export.xlsx", "demand.csv stock.xlsx"),
    ],
)
def test_a_file_replaces_only_what_it_stands_for_and_that_is_kept(tmp_path, held, dropped, after):
    inputs = Inputs(tmp_path / "inputs", tmp_path / "replaced")
    inputs.folder.mkdir()
    for names in (held, dropped):
        inputs.add(
            {it: io.BytesIO(names.encode()) for it in names.split()}, {"export.xlsx": "stock"}
        )
    assert sorted(inputs.files) == after.split()
    kept = [it.name for it in tmp_path.rglob("*.*") if it.read_text() == held]
    assert sorted(kept) == sorted(held.split())


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ('as in --columns stock.quantity="On hand".', "as in “On hand means quantity”."),
        ("say --columns vehicles.count=", "say “(no column) means count”"),
        ('say --only "stock.Status=*".', "say “Use only rows where Status is *”."),
    ],
)
def test_a_message_names_the_field_in_place_of_the_flag(message, shown):
    assert unflagged(message) == shown
