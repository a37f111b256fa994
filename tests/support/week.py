"""Three days of a port, a hub and three sites, with a list of trips worked out by hand."""

import io

import pandas as pd

import aidfront
from aidfront.planning.schedule.listed_schedule import resumed
from aidfront.planning.schedule.settings import ScheduleSettings
from aidfront.planning.schedule.trip_table import TripTable

TABLES = {
    "stock": "depot,item,quantity,arrives\nPort,tents,20,\nPort,water,8,\nPort,water,4,2\n",
    "demand": "site,item,quantity,per_day\nAsh,water,,4\nBirch,tents,16,\nCedar,tents,4,\n",
    "routes": "depot,site,time,cost\nPort,Ash,1.3333333333,10\nPort,Birch,3,30\n"
    "Port,Hill,2,20\nHill,Cedar,1,5\n",
    "depots": "depot,hub,lat,lon\nPort,no,0,0\nHill,yes,0,1\n",
    "sites": "site,lat,lon\nAsh,1,0\nBirch,2,0\nCedar,1,1\n",
    "vehicles": "vehicle,depot,capacity,count,handling\ntruck,Port,10,2,0.5\npickup,Hill,2,1,0.5\n",
}
# Truck 1 is back from Ash at 3 2/3, and has unloaded at Hill at 6 2/3.
TRIPS = """trip,vehicle,depot,stop,site,item,quantity,depart,arrive
1,truck 1,Port,1,Ash,water,8,0.5,1.8333333333
2,truck 2,Port,1,Birch,tents,10,0.5,3.5
3,truck 1,Port,1,Hill,tents,4,4.1666666666,6.1666666666
4,pickup 1,Hill,1,Cedar,tents,2,7.1666666666,8.1666666666
5,pickup 1,Hill,1,Cedar,tents,2,24.5,25.5
6,truck 2,Port,1,Birch,tents,6,24.5,27.5
7,truck 1,Port,1,Ash,water,4,48.5,49.8333333333
"""


def frame(text):
    return pd.read_csv(io.StringIO(text))


def scenario(*changes):
    """Each change is a table, a text in it, and the text to stand in its place."""
    tables = dict(TABLES)
    for table, old, new in changes:
        assert old in tables[table]
        tables[table] = tables[table].replace(old, new)
    return aidfront.Scenario.from_frames(**{name: frame(text) for name, text in tables.items()})


def trips(**edits):
    """The list, with edits such as `quantity={3: 9}` by trip number."""
    table = frame(TRIPS).assign(status="", as_planned=lambda it: it["quantity"]).astype(object)
    for column, cells in edits.items():
        for number, value in cells.items():
            table.loc[table["trip"] == number, column] = value
    return table


def reopened(source, given, from_day, **asked):
    """The schedule that a search would be given to go on from."""
    table = TripTable.of(source)
    return resumed(table, given, ScheduleSettings.of(table.settings, **asked), from_day)[0]
