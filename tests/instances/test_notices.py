"""The readers' warnings, as data."""

import io
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from aidfront import InputWarning, Scenario
from aidfront.instances.notices import Notice, collected_notices
from aidfront.instances.sources import load_scenario
from support.tables import PLAIN, headed, save_plain

GAP = "depot,item,Qty on hand|North,rice,7|South,rice,"


def test_every_read_warns_under_the_default_filter(tmp_path):
    folder = save_plain(tmp_path, stock=GAP)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(3):
            load_scenario(folder)
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_a_warning_says_where(tmp_path):
    with pytest.warns(InputWarning) as caught, collected_notices() as notices:
        load_scenario(save_plain(tmp_path, stock=GAP))
    it = caught.pop().message
    expected = Notice("quantity is empty, and read as 0.", "stock.csv", 3, "Qty on hand")
    assert notices == [(it.text, it.table, it.row, it.column)] == [expected]
    assert str(it) == "stock.csv, row 3: quantity is empty, and read as 0."


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("tables", "where"),
    [
        ({"stock": "depot,item,qty,Price|North,rice,7,2|South,rice,4,"}, ("stock.csv", 3, "Price")),
        ({"stock": "depot,item,Qty|North,rice,6.125|South,rice,4"}, ("stock.csv", 2, "Qty")),
        ({"stock": "depot,item,qty,BBD|North,rice,7,2001-01-31"}, ("stock.csv", None, "BBD")),
        ({"sites": "site,Urgency|Ash,1|Birch,2"}, ("sites.csv", 1, "Urgency")),
        ({"demand": "Camp,item,qty|Ash,rice,3|Birch,rice,1|Oak,rice,2"}, ("demand.csv", 4, "Camp")),
        ({"vehicles": "vehicle,capacity,Number|A,1,1|B,2,"}, ("vehicles.csv", 3, "Number")),
        (headed("routes", "depot,site,time,km"), ("routes.csv", None, None)),
        ({"stock": "depot,item,qty,Held back|North,rice,7,1"}, ("stock.csv", None, "Held back")),
    ],
)
def test_a_notice_about_a_column_has_its_heading(tables, where, tmp_path):
    with collected_notices() as notices:
        load_scenario(save_plain(tmp_path, **tables))
    assert where in [notice[1:] for notice in notices]


def test_the_header_of_a_frame_has_no_row_number():
    tables = PLAIN | {"sites": "site,Urgency|Ash,1|Birch,2"}
    frames = {name: pd.read_csv(io.StringIO(it.replace("|", "\n"))) for name, it in tables.items()}
    with pytest.warns(InputWarning, match='^the sites frame: "Urgency"') as caught:
        Scenario.from_frames(**frames)
    assert caught[0].message.row is None


@pytest.mark.filterwarnings("ignore")
def test_threads_do_not_mix_their_notices(tmp_path):
    together = threading.Barrier(2, timeout=30)

    def columns_warned_of(heading):
        folder = save_plain(tmp_path / heading, stock=GAP.replace("Qty on hand", heading))
        with collected_notices() as notices:
            together.wait()
            load_scenario(folder)
            together.wait()
        return [notice.column for notice in notices]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(columns_warned_of, ["Qty", "Amount"])) == [["Qty"], ["Amount"]]
