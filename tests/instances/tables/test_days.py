"""The columns of several days: dated stock, daily needs, hubs and the vehicles' shifts."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest

import aidfront
from aidfront.instances.errors import InputError
from aidfront.instances.files.netcdf import write_netcdf
from aidfront.instances.scenario import Scenario
from aidfront.models.transport.clock import Clock
from aidfront.models.transport.roads import Roads
from support.tables import PLAIN, faults_of, quietly, save_plain, told, workbook_of

WEEK = {
    "stock": "depot,item,quantity (t),arrives|North,rice,7,|North,rice,2.5,2027-03-04|"
    "North,rice,1,day 2|South,rice,4,1 Feb 2027|South,rice,8,9",
    "demand": "site,item,quantity,per_day|Ash,rice,3,|Birch,rice,,0.25",
    "depots": "depot,hub|North,|Mid,yes",
    "routes": PLAIN["routes"] + "|North,Mid,1,5|Mid,Birch,2,2",
    "vehicles": "vehicle,depot,capacity,hours_per_day,overnight,first day,last_day|"
    "truck,North,5,,,,|heli,Mid,1,6,no,2,2027-03-06",
}
MARCH = Clock.of(10, "2027-03-02 07:00")


def from_csv(folder):
    return quietly(save_plain(folder, **WEEK))


def from_netcdf(folder):
    write_netcdf(from_csv(folder).to_dataset(), folder / "kept.nc")
    return quietly(folder / "kept.nc")


def from_frames(folder):
    save_plain(folder, **WEEK)
    return Scenario.from_frames(**{name: pd.read_csv(folder / f"{name}.csv") for name in WEEK})


def from_workbook(folder):
    book = workbook_of({name: text.replace("|", "\n") for name, text in WEEK.items()})
    book["stock"]["D3"] = datetime.datetime(2027, 3, 4)
    book.save(folder / "week.xlsx")
    return quietly(folder / "week.xlsx")


@pytest.mark.parametrize("read", [from_csv, from_netcdf, from_frames, from_workbook])
def test_a_week_in_every_form(read, tmp_path):
    week = read(tmp_path)
    assert (week.depots, week.sites) == (("North", "South", "Mid"), ("Ash", "Birch"))
    assert week.hub.tolist() == [False, False, True]
    assert week.stock.ravel().tolist() == [10.5, 12, 0]
    parts = week.in_parts()
    assert (parts.demand.ravel().tolist(), parts.per_day.ravel().tolist()) == ([300, 0], [0, 25])
    assert MARCH.arrivals(parts, 3)[:, 0].tolist() == [[700, 100, 250], [400, 0, 0], [0, 0, 0]]
    assert Roads.of(parts).lanes(0).time[0].tolist() == [2, 8, np.inf, np.inf, 1]
    assert [it[0, 0] for it in MARCH.shifts(week)] == [10, True, 1, np.inf]
    assert [it[2, 1] for it in MARCH.shifts(week)] == [6, False, 2, 5]
    with pytest.raises(InputError, match="--start"):
        Clock(10).arrivals(week, 3)


def test_what_was_sent_comes_off_the_earliest_lots(tmp_path):
    sent = pd.DataFrame({"depot": ["North"], "site": "Ash", "item": "rice", "quantity": 7.125})
    left = told(save_plain(tmp_path, **WEEK), sent=sent)[0].in_parts()
    assert MARCH.arrivals(left, 3)[0, 0].tolist() == [0, 875, 2500]
    assert left.per_day.max() == 250


def test_one_round_counts_every_lot_and_says_so(tmp_path):
    folder = save_plain(tmp_path, stock=WEEK["stock"], demand=WEEK["demand"])
    with pytest.warns(UserWarning, match="every lot counts.*per_day.*use schedule"):
        result = aidfront.exact(folder, objectives="cost")
    assert result.allocation.sum(("plan", "depot", "item")).values.tolist() == [3, 0]


def test_daily_needs_alone(tmp_path):
    read = quietly(save_plain(tmp_path, demand="site,item,daily need|Ash,rice,3|Birch,rice,2"))
    assert (read.demand.sum(), read.per_day.ravel().tolist()) == (0, [3, 2])


def test_a_hub_in_a_network_and_a_depot_that_is_called_a_hub(tmp_path):
    network = "from,to,time,cost|North,Mid,1,1|South,Mid,2,1|Mid,Ash,3,1|Ash,Birch,4,1"
    read = quietly(save_plain(tmp_path / "a", routes=None, network=network, hubs="depot,hub|Mid,y"))
    assert (read.depots[2], read.sites, read.lane_time[2].tolist()) == (
        "Mid",
        ("Ash", "Birch"),
        [3, 7],
    )
    assert Roads.of(read).lanes(0).time[:, -1].tolist() == [1, 2, np.inf]
    read = quietly(save_plain(tmp_path / "b", depots="hub,lat,lon|North,1,2|South,3,4"))
    assert (read.hub, read.depot_lat.tolist()) == (None, [1, 3])


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"stock": "depot,item,quantity,arrives|North,rice,7,soon"}, 'arrives "soon" is not a day'),
        ({"stock": "depot,item,quantity,arrives|North,rice,7,0"}, 'arrives "0" is not a day'),
        ({"stock": "depot,item,quantity,arrives|North,rice,7,2.5"}, 'arrives "2.5" is not a day'),
        ({"stock": "depot,item,quantity,arrives|North,rice,7,3/4/2027"}, "3 April 2027 or 4 March"),
        ({"demand": "site,item,quantity,per_day|Ash,rice,3,|Ash,rice,,1"}, "row 3: site .* both"),
        ({"depots": "depot,hub|North,maybe"}, 'row 2: hub "maybe" is neither'),
        ({"vehicles": "vehicle,capacity,hours|van,2,25"}, "row 2: hours is more than the 24"),
        ({"vehicles": "vehicle,capacity,hours|van,2,0"}, "row 2: hours must be a number above 0"),
        ({"vehicles": "vehicle,capacity,first_day,last_day|van,2,3,2"}, "last_day is before"),
    ],
)
def test_faults(tables, fault, tmp_path):
    assert re.search(fault, "\n".join(faults_of(save_plain(tmp_path, **tables))))


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"depots": "depot,hub|South,yes"}, "no route leads to this hub"),
        (
            {"stock": "depot,item,quantity,ETA|North,rice,7,tbc|South,rice,4,2"},
            "To count as arrives",
        ),
    ],
)
def test_warnings(tables, warning, tmp_path):
    assert warning in told(save_plain(tmp_path, **tables))[1]


def test_the_recorded_week(shared_data):
    week = told(shared_data / "madagascar-2017-week")[0]
    lots = pd.read_csv(shared_data / "madagascar-2017-week" / "stock.csv")
    by_day = lots.groupby("arrives")["quantity"].sum().reindex(range(1, 8), fill_value=0)
    assert Clock().arrivals(week, 7).sum(axis=(0, 1)) == pytest.approx(by_day.to_numpy())
