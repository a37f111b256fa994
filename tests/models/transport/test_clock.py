"""The clock, against one that ticks by quarter hours."""

import datetime

import numpy as np
import pytest

from aidfront.instances.errors import InputError
from aidfront.models.transport.clock import Clock, advance, day_of
from support.tables import quietly, save_plain, told


def ticked(at, work, hours):
    while work:
        work -= 0.25 * (at % 24 < hours)
        at += 0.25
    return at


def test_advance():
    at, work, hours = np.random.default_rng(0).integers([0, 0, 8], [200, 120, 97], (500, 3)).T / 4
    assert advance(at, work, hours).tolist() == list(map(ticked, at, work, hours))
    assert advance(0.1 + 0.2, 9.7, 10) == pytest.approx(10)
    assert day_of([0, 23.9, 24 - 1e-12, 24]).tolist() == [1, 1, 2, 2]


def test_times_as_people_read_them():
    flood = quietly("example:flood")
    assert Clock().show(flood, 12345.25) == "12,345.25"
    assert Clock(10).show(flood, 26.5) == "day 2, 09:30"
    assert Clock(24).show(flood, 16.999) == "day 2, 00:00"
    assert Clock.of(None, "2027-03-01 6:00").show(flood, 27.5) == "Tue 2 Mar 2027, 09:30"
    assert Clock.of(None, datetime.date(2027, 3, 2)).start == datetime.datetime(2027, 3, 2, 7)


@pytest.mark.parametrize(
    "given", [(0, None), (25, None), (np.nan, None), ("9", None), (9, "soon"), (9, "2027-02-30")]
)
def test_a_bad_clock(given):
    with pytest.raises(InputError, match="must be"):
        Clock.of(*given)


def test_a_clock_needs_hours(tmp_path):
    routes = "depot,site,km|North,Ash,20|South,Birch,30"
    scenario = told(save_plain(tmp_path, routes=routes, vehicles="vehicle,capacity|van,2"))[0]
    Clock().check(scenario)
    with pytest.raises(InputError, match='"speed"'):
        Clock(10).check(scenario)
