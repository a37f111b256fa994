"""The replay of a schedule: the rules of every trip, and one function for each rule on goods."""

from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.scenario import Scenario
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import movements, tallied
from aidfront.models.periods.tallies import parts_in
from aidfront.models.transport.clock import day_of
from aidfront.models.transport.replay import ROUNDING, Breach, Checks, Stops, replay, running_totals
from aidfront.models.transport.trips import Trip


class _Moves(NamedTuple):
    """For each stop: when goods change hands, and what its place gains."""

    depot: Ints  # the vehicle's own
    place: Ints
    time: Floats
    units: Ints  # (stop, item)
    is_loading: Bools
    is_site: Bools


def replay_schedule(
    horizon: Horizon,
    trips: Sequence[Trip],
    lost: Container[int] = (),
    given: Scenario | None = None,
) -> list[Breach]:
    """Every rule that the trips break.

    `lost` holds the positions in `trips`, from 0, of those that take their load and their
    vehicle's time, and deliver nothing. The user's rules are worded as `given` has them.
    """

    def goods(scenario: Scenario, stops: Stops) -> Checks:
        place, time, units = map(np.array, zip(*movements(horizon, trips, lost), strict=True))
        is_site = place < len(scenario.sites)
        moves = _Moves(stops.fleet[0], place, time, units, stops.is_first, is_site)
        for rule in (_stock, _hubs, _deadline, _demand, _routes):
            yield from rule(horizon, moves)

    broken = _rules(horizon, trips, lost, given or horizon.scenario)
    return sorted([*replay(horizon.scenario, trips, horizon.clock, goods), *broken])


def _rules(
    horizon: Horizon, trips: Sequence[Trip], lost: Container[int], given: Scenario
) -> Iterator[Breach]:
    """A cap is broken by each trip that adds to a total above it, and a promise by them all."""
    numbers = np.repeat(np.arange(len(trips)) + 1, [len(trip.stops) for trip in trips])
    for rule, added in zip(given.rules, tallied(horizon, trips, lost), strict=True):
        added = added / parts_in(rule, given)
        text = f"the total comes to {rule.sent + added.sum():,.10g}, against {rule.cited}"
        if rule.breach(added.sum()) < 0:
            yield Breach(0, "rule", text)
        for number in np.unique(numbers[(added > 0) & (rule.breach(added.cumsum()) > 0)]).tolist():
            yield Breach(number, "rule", text)


def _stock(horizon: Horizon, moves: _Moves) -> Checks:
    """A depot loads at most what it has when loading begins."""
    # What is unloaded at the very moment of a loading comes first.
    turn = moves.time + moves.is_loading * ROUNDING * (1 + np.abs(moves.time))
    day = day_of(moves.time).clip(1, horizon.days) - 1
    depot = (moves.place - len(horizon.need)).clip(0)
    moved = running_totals(moves.units, moves.place, turn)
    left = np.cumsum(horizon.arrivals, axis=2)[depot, :, day] + moved
    is_short = (left < 0) & (moves.units < 0) & moves.is_loading[:, None]
    yield _by_item(horizon, moves, "stock", is_short, "it loads more {item} than {place} has then")


def _hubs(horizon: Horizon, moves: _Moves) -> Checks:
    """Of the depots, only hubs are sent goods."""
    depot = (moves.place - len(horizon.need)).clip(0)
    is_sent, is_own = ~moves.is_site & ~moves.is_loading, depot == moves.depot
    yield "hub", is_sent & is_own, "it unloads at {place}, where it loaded"
    is_no_hub = ~is_own & ~horizon.is_hub[depot]
    yield "hub", is_sent & is_no_hub, "it unloads at {place}, which is no hub"
    is_taken = ~moves.is_loading & (moves.units < 0).any(axis=1)
    yield "load", is_taken, "it takes on goods at {place}, and may load only at its own depot"


def _deadline(horizon: Horizon, moves: _Moves) -> Checks:
    """Every delivery arrives within the days. The way back may take longer."""
    is_late = (moves.units > 0).any(axis=1) & (day_of(moves.time) > horizon.days)
    yield "late", is_late, f"it delivers to {{place}} after day {horizon.days}, the last"


def _demand(horizon: Horizon, moves: _Moves) -> Checks:
    """No site gets more than it needs in the days."""
    wanted = horizon.wanted[np.where(moves.is_site, moves.place, 0)]
    is_over = (running_totals(moves.units, moves.place, moves.time) > wanted) & (moves.units > 0)
    is_over &= moves.is_site[:, None]
    yield _by_item(horizon, moves, "demand", is_over, "it brings {place} more {item} than it needs")


def _routes(horizon: Horizon, moves: _Moves) -> Checks:
    """No item takes a route that is closed to it, or passes a route's capacity."""
    limit, is_sent = horizon.route_limit[moves.depot, moves.place], moves.units > 0
    to_hub = np.append(np.zeros(len(horizon.need), bool), horizon.is_hub)[moves.place]
    is_allowed = moves.is_site | to_hub & (moves.place != len(horizon.need) + moves.depot)
    is_closed = is_sent & (limit == 0) & is_allowed[:, None]
    yield _by_item(horizon, moves, "route", is_closed, "the route to {place} is closed to {item}")
    lane = moves.depot * horizon.route_limit.shape[1] + moves.place
    is_over = is_sent & (limit > 0) & (running_totals(moves.units, lane, moves.time) > limit)
    text = "it brings {place} more {item} than the route's capacity allows"
    yield _by_item(horizon, moves, "route", is_over, text)


def _by_item(
    horizon: Horizon, moves: _Moves, rule: str, broken: Bools, text: str
) -> tuple[str, Bools, Callable[[int], str]]:
    """The check of a rule that is `broken` for some (stop, item). It names a stop's first item."""
    items, places = horizon.scenario.items, horizon.scenario.sites + horizon.scenario.depots

    def told(stop: int) -> str:
        return text.format(item=items[broken[stop].argmax()], place=places[moves.place[stop]])

    return rule, np.asarray(broken.any(axis=1)), told
