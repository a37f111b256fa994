"""Dispatch lists go through the same reader as scenarios."""

import io

import numpy as np
import pandas as pd
import pytest

from aidfront.instances.errors import InputError, InputWarning
from aidfront.instances.scenario import Scenario
from aidfront.instances.tables.dispatch import read_dispatch
from support.scenarios import worked_plan, worked_scenario
from support.tables import workbook_of

pytestmark = pytest.mark.filterwarnings("error::aidfront.InputWarning")

HEADER = "depot,site,item,quantity\n"
NORTH = "North,Ash,water,4\nNorth,Ash,tents,1\nNorth,Cedar,water,2\n"
SOUTH = "South,Birch,water,3\nSouth,Birch,tents,2\n"
LIST = HEADER + NORTH + SOUTH


@pytest.fixture
def read(tmp_path):
    def save_and_read(content):
        if isinstance(content, dict):
            workbook_of(content).save(path := tmp_path / "orders.xlsx")
        else:
            (path := tmp_path / "orders.csv").write_bytes(content.encode("utf-16"))
        return read_dispatch(path, worked_scenario())

    return save_and_read


@pytest.mark.parametrize(
    "content",
    [
        LIST,
        LIST.upper().replace(",", " ; "),
        "Orders for Monday\n\nFrom,To,Product,Qty\n" + NORTH + "North total,,,7\n" + SOUTH,
        "depot,site,water,tents\nNorth,Ash,4,1\nNorth,Cedar,2,\nSouth,Birch,3,2\nTotal,,9,3\n",
        {"Sheet1": LIST},
        {"notes": "Leave at dawn", "North": HEADER + NORTH, "South": HEADER + SOUTH},
        {"Dispatch": LIST, "North": HEADER + NORTH, "South": HEADER + SOUTH},
    ],
)
def test_forms(content, read):
    np.testing.assert_array_equal(read(content), worked_plan())


def test_a_data_frame():
    plan = read_dispatch(pd.read_csv(io.StringIO(LIST)), worked_scenario())
    np.testing.assert_array_equal(plan, worked_plan())


def test_repeated_rows_are_added_and_told_of(read):
    with pytest.warns(InputWarning, match="row 7: an earlier row has the same"):
        assert read(LIST + "North,Ash,water,5")[0, 0, 0] == 9


def test_a_header_alone_is_a_plan_that_ships_nothing(read):
    assert not read(HEADER).any()


def test_every_fault_is_listed(read):
    with pytest.raises(InputError) as caught:
        read(HEADER + "Nort,Ash,water,4\nNorth,Ash,water,-1\nNorth,Ash,tents,0.5\n")
    assert caught.value.faults == (
        'orders.csv, row 2: depot "Nort" is unknown: it is not in the scenario. '
        'Did you mean "North"?',
        'orders.csv, row 3: quantity "-1" is negative.',
        'orders.csv, row 4: quantity "0.5" is not a whole number.',
    )


def test_sheets_that_disagree_are_refused(read):
    sheets = {"dispatch": LIST, "North": HEADER + NORTH, "South": HEADER + SOUTH.replace("3", "1")}
    with pytest.raises(InputError, match=r'row 5: .* is 3 here, but 1 in .*"South", row 2'):
        read(sheets)


def test_loading_orders_trip_by_trip(read):
    header = "trip,depot,site,item,quantity,weight\n"
    north = (
        f"{header}Trip 1\n1,North,Ash,water,2,9\n1,North,Ash,tents,1,3\nSigned,by\n{header}"
        "2,North,Ash,water,2,9\n2,North,Cedar,water,2,1\n"
    )
    sheets = {"dispatch": LIST, "North": north, "South": HEADER + SOUTH, "trips": LIST}
    np.testing.assert_array_equal(read(sheets), worked_plan())
    with pytest.warns(InputWarning, match="the trips do not add up"):
        read(sheets | {"trips": HEADER + SOUTH})


def test_one_depot_and_one_item_need_no_column_and_the_unit_must_agree():
    scenario = Scenario.from_arrays(
        stock=[[6.5]], demand=[[9]], unit_time=1, transport_cost=1, sites=["Ash"], unit=["t"]
    )
    orders = pd.DataFrame({"site": ["Ash"], "quantity": [2.5], "unit": ["tonnes"]})
    assert read_dispatch(orders, scenario).tolist() == [[[2.5]]]
    with pytest.raises(InputError, match='"bags" here, but in "t" in the scenario'):
        read_dispatch(orders.assign(unit="bags"), scenario)
    with pytest.warns(InputWarning, match='from "kg" to "t"'):
        assert read_dispatch(orders.assign(quantity=1500, unit="kg"), scenario).sum() == 1.5
