"""Doing what a message says gives the scenario that was meant."""

import pytest

from aidfront.instances.sources import example_folder
from support.tables import PLAIN, assert_plain, faults_of, quietly, save_plain, told

STOCK, DEMAND, ROUTES = PLAIN.values()


@pytest.mark.parametrize(
    ("typed", "advice", "mended"),
    [
        (
            {
                "stock": None,
                "stock north": "depot,item,qty|North,rice,7",
                "stock south": "depot,item,qty|South,rice,4|North,rice,0",
            },
            "put all their rows in one",
            {},
        ),
        (
            {"stock": "depot,rice,Rice|North,5,2|South,4,0"},
            "Add them up in one",
            {"stock": "depot,rice|North,7|South,4"},
        ),
        ({"routes": ROUTES + "|North,Ash,9,9"}, "keep the one to be used", {}),
        ({"routes": ROUTES.replace("2,7", "2,")}, "Give a number", {}),
        (
            {"stock": STOCK.replace("7", "7.000")},
            "Write 7000 without a separator, or 7.0000",
            {"stock": STOCK.replace("7", "7.0000")},
        ),
        ({"stock": STOCK.replace("7", "6.99999")}, "Round it", {}),
        ({"demand": "site,item,qty|Ash,rice,3|Birch,,10"}, "Every row needs one", {}),
        (
            {"routes": "depot,site,item,time,cost|North,Ash,all,2,7|South,Birch,,4,9"},
            "leaves this cell empty",
            {},
        ),
        (
            {"routes": ",Ash,Birch|North,2,8|South,6,4"},
            'Name the file or sheet "time", "cost"',
            {
                "routes": None,
                "time": ",Ash,Birch|North,2,8|South,6,4",
                "cost": ",Ash,Birch|North,7,3|South,1,9",
            },
        ),
    ],
)
def test_after_a_fault(typed, advice, mended, tmp_path):
    assert advice in faults_of(save_plain(tmp_path / "typed", **typed))[0]
    assert_plain(quietly(save_plain(tmp_path / "mended", **mended)))


@pytest.mark.parametrize(
    ("typed", "advice", "mended", "shape"),
    [
        (
            {"routes": ROUTES + "|North,Oak,1,1"},
            "add it to demand with a 0",
            {"demand": DEMAND + "|Oak,rice,0"},
            (2, 3, 1),
        ),
        (
            {"demand": DEMAND + "|Asha,rice,1"},
            'a route that is marked "closed"',
            {"routes": ROUTES + "|North,Asha,closed,"},
            (2, 3, 1),
        ),
        (
            {"demand": DEMAND + "|Ash,ice,1"},
            "with quantity 0",
            {"stock": STOCK + "|North,ice,0"},
            (2, 2, 2),
        ),
        (
            {"items": "item,load|ice,2"},
            "give it a row there",
            {"items": "item,load|ice,2|rice,1"},
            (2, 2, 1),
        ),
    ],
)
def test_keeping_a_label_that_was_refused(typed, advice, mended, shape, tmp_path):
    assert advice in faults_of(save_plain(tmp_path, **typed))[0]
    read = told(save_plain(tmp_path, **typed | mended))[0]
    assert read.shape == shape
    assert read.unit_time[:, :2, 0].tolist() == [[2, 8], [6, 4]]


def test_naming_a_column_that_was_not_read(tmp_path):
    folder = save_plain(tmp_path, demand="site,item,qty,Had|Ash,rice,3,2|Birch,rice,10,0")
    assert '--columns demand.received="Had"' in told(folder)[1]
    assert quietly(folder, columns={"demand.received": "Had"}).received[0, 0] == 2


@pytest.mark.parametrize("table", ["sites", "vehicles", "depots", "items"])
def test_a_table_left_over_from_the_template(table, tmp_path):
    left = (example_folder("flood") / f"{table}.csv").read_text()
    folder = save_plain(tmp_path, **{table: left})
    (text,) = faults_of(folder) if table in ("sites", "vehicles") else [told(folder)[1]]
    assert text.startswith(f"{table}.csv: none of its")
    assert "in their place, or delete this table" in text
    (folder / f"{table}.csv").unlink()
    assert_plain(quietly(folder))
