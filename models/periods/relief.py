"""Relief in plain NumPy, which scores every schedule. See docs/reference/periods.md."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import Horizon
from aidfront.models.transport.clock import begun, day_of
from aidfront.models.transport.trips import Trip


class ShareMet(NamedTuple):
    """Of the whole need in the days, by importance. Where nothing is needed, all of it is met."""

    by_site: Floats
    overall: float


def delivered_by_day(horizon: Horizon, trips: Sequence[Trip], lost: Container[int] = ()) -> Ints:
    """What arrives on each day: (site, item, day). `lost` holds positions in `trips`."""
    return _moved_by_day(horizon, trips, lost)[: len(horizon.need)]


def stock_by_day(horizon: Horizon, trips: Sequence[Trip], lost: Container[int] = ()) -> Ints:
    """What the depots hold at the end of each day: (depot, item, day)."""
    moved = _moved_by_day(horizon, trips, lost)[len(horizon.need) :]
    return np.cumsum(horizon.arrivals + moved, axis=2)


def shares(horizon: Horizon, delivered: Ints) -> Floats:
    """The share of its need that each site has on each day: (site, item, day). 0 with no need."""
    has = horizon.received[..., None] + np.cumsum(delivered, axis=2, dtype=float)
    has[horizon.is_daily] = rations(has[horizon.is_daily])
    need = horizon.need[..., None]
    return np.asarray(np.minimum(has, need) / np.maximum(need, 1))


def rations(so_far: Floats) -> Floats:
    """The most even use (..., day) of what has come by each day: the taut string below it."""
    days = so_far.shape[-1]
    ration, used = np.empty(so_far.shape), np.zeros(so_far.shape[:-1])
    for day in range(days):
        # The most that could be had every day, from this one up to any later one.
        lasting = (so_far[..., day:] - used[..., None]) / np.arange(1, days - day + 1)
        ration[..., day] = lasting.min(axis=-1)
        used += ration[..., day]
    return ration


def worth(share: Floats, even_share: Floats | float) -> Floats:
    """What a share is worth. Its slope falls from 3/2 at 0 to 1/2 at the even share and beyond."""
    lack = np.maximum(0, 1 - share / np.where(np.greater(even_share, 0), even_share, 1))
    return np.asarray((share + even_share * (1 - lack**2)) / 2)


def relief(horizon: Horizon, delivered: Ints) -> float:
    """The mean over the days of the weighted worth of every share."""
    worths = worth(shares(horizon, delivered), horizon.even_share[:, None])
    return float((horizon.weight * worths.mean(axis=2)).sum())


def share_met(horizon: Horizon, delivered: Ints) -> ShareMet:
    """What was received counts. Of a daily need, only what can be used within the days does."""
    met = met_so_far(horizon, shares(horizon, delivered))[:, -1]
    whole = horizon.whole_need @ horizon.scenario.importance
    by_site = np.divide(met, whole, out=np.ones(len(met)), where=whole > 0)
    return ShareMet(by_site, float(met.sum() / whole.sum()) if whole.any() else 1.0)


def met_so_far(horizon: Horizon, share: Floats) -> Floats:
    """Of each site's need in all the days, by importance, how much is met by each: (site, day)."""
    so_far = np.where(horizon.is_daily[..., None], share.cumsum(axis=2), share)
    return np.asarray(np.einsum("jkt,jk->jt", so_far, horizon.scenario.importance * horizon.need))


def movements(
    horizon: Horizon, trips: Sequence[Trip], lost: Container[int] = ()
) -> Iterator[tuple[int, float, Ints]]:
    """For every stop in turn: its place, when its goods change hands, and the place's gain (item).

    Goods leave a depot when loading begins, reach a site on arrival, and a hub once unloaded.
    """
    hours, sites = horizon.clock.shifts(horizon.scenario).hours, len(horizon.need)
    for number, trip in enumerate(trips):
        start = min(float(begun(trip.start, hours[trip.vehicle[:2]])), trip.depart)
        yield trip.stops[0].place, start, trip.stops[0].units
        for drop in trip.drops:
            time = max(start, drop.arrive if drop.place < sites else drop.leave)
            yield drop.place, time, drop.units * (number not in lost)


def tallied(horizon: Horizon, trips: Sequence[Trip], lost: Container[int] = ()) -> Iterator[Floats]:
    """For each rule, what every stop in turn adds to its total."""
    stops = [(it.vehicle.depot, at in lost) for at, it in enumerate(trips) for _ in it.stops]
    if not stops or not horizon.tallies:
        return iter(np.zeros((len(horizon.tallies), 0)))
    depot, is_lost = np.array(stops).T
    place, time, units = map(np.array, zip(*movements(horizon, trips), strict=True))
    day, units = day_of(time), units.clip(0)
    return (it.counts(depot, place, day, is_lost) * (units @ it.weights) for it in horizon.tallies)


def under_way(horizon: Horizon, trips: Sequence[Trip], lost: Container[int] = ()) -> Scenario:
    """The scenario, with these trips counted as sent in its rules."""
    added = zip(horizon.scenario.rules, tallied(horizon, trips, lost), strict=True)
    rules = [rule._replace(sent=rule.sent + float(more.sum())) for rule, more in added]
    return horizon.scenario.under(rules) if rules else horizon.scenario


def _moved_by_day(horizon: Horizon, trips: Sequence[Trip], lost: Container[int]) -> Ints:
    """(place, item, day), without what moves after the last day."""
    depots, sites, items = horizon.scenario.shape
    moved = np.zeros((sites + depots, items, horizon.days), np.int64)
    for place, time, units in movements(horizon, trips, lost):
        if (day := max(day_of(time), 1)) <= horizon.days:
            moved[place, :, day - 1] += units
    return moved
