"""The time-indexed MILP of a horizon in Pyomo, with one function for each family of constraints.

It counts in parts, and is indexed by labels, days and hours. docs/reference/pyomo.md states it.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from aidfront.instances.arrays import Floats
from aidfront.instances.errors import SolverError
from aidfront.models.formulation.export import WritableModel
from aidfront.models.formulation.labelling import by_label
from aidfront.models.formulation.linear_form import LinearForm
from aidfront.models.periods.horizon import Horizon
from aidfront.models.periods.relief import worth
from aidfront.models.periods.runs import Detail, Run, Runs
from aidfront.models.solver.highs import NO_SUBMIPS, Status
from aidfront.models.solver.milp import Effort, Milp, Solver
from aidfront.models.transport.clock import DAY, day_of
from aidfront.models.transport.replay import timed
from aidfront.models.transport.trips import Trip, Vehicle

# The objective counts relief in these parts, so that a solver's tolerances lose none of it.
OBJECTIVE_SCALE = 1e4
# With fewer columns than this, presolving and heuristics take longer than they save.
_SMALL, _PLAIN = 1_000, NO_SUBMIPS | {"presolve": "off"}


class ScheduleModel(WritableModel):
    """A Pyomo model of several days. It is exact unless it has `restrictions`, which say how."""

    horizon: Horizon
    runs: list[Run]
    restrictions: list[str]
    _fleets: list[tuple[int, int]]  # each group's depot and kind

    def solve(self, nodes: int = 2**31 - 1) -> bool:
        """Load the best solution that HiGHS finds in so many nodes. True if it is optimal."""
        form, solver = self._solver(Effort())
        if (found := solver.minimize(form.rates[0], nodes=nodes)) is None:
            raise SolverError("HiGHS found no schedule that meets the model's constraints.")
        values = np.where(form.integer, found.values.round(), found.values).tolist()
        for variable, value in zip(self.component_data_objects(pyo.Var), values, strict=True):
            variable.set_value(value, skip_validation=True)
        return solver.status == Status.OPTIMAL

    def _solver(self, effort: Effort) -> tuple[LinearForm, Solver]:
        (objective,) = self.component_data_objects(pyo.Objective, active=True)
        form = LinearForm(self, {"objective": int(objective.sense) * objective.expr})
        milp = Milp(form.lower, form.upper, form.integer, form.integer, [form.rows])
        return form, Solver(milp, effort, options=_PLAIN if len(form.lower) < _SMALL else {})

    def trips(self) -> list[Trip]:
        """The solution now loaded, in order of starting. Each trip takes the first free vehicle."""
        scenario, chosen = self.horizon.scenario, []
        for number, run in enumerate(self.runs):
            counts = [round(self.depart[number, start].value) for start in run.starts]
            for copy, start in enumerate(np.repeat(list(run.starts), counts).tolist()):
                units = np.zeros(run.most.shape, np.int64)
                for stop, item, sent in _unloaded(self, number, copy):
                    units[stop, item] = round(sent.value)
                chosen.append((start, run.starts[start], run.tour, units))
        trips, free = [], defaultdict[int, list[float]](list)
        for start, back, tour, units in sorted(chosen, key=lambda trip: trip[:2]):
            backs = free[tour.group]
            at = next((at for at, time in enumerate(backs) if time <= start), len(backs))
            backs[at : at + 1] = [back]
            vehicle = Vehicle(*self._fleets[tour.group], at + 1)
            drops = zip(tour.places, units, strict=True)
            trips.append(timed(scenario, self.horizon.clock, vehicle, start, drops))
        return trips


def build_schedule_model(
    horizon: Horizon, budget: float = np.inf, detail: Detail | None = None
) -> ScheduleModel:
    """The model that maximises relief, for a cost of at most `budget`."""
    model, detail = ScheduleModel(name="aidfront"), detail or Detail()
    groups, model.runs, model.restrictions = Runs.of(horizon, detail)
    model.horizon = horizon
    model._fleets = list(zip(groups.depot.tolist(), groups.kind.tolist(), strict=True))
    _variables(model)
    for constraints in (_departures, _fleet, _loads, _stock, _routes, _demand, _rules, _shares):
        constraints(model)
    _budget(model, budget)
    _relief(model, detail)
    return model


def has_no_schedule(
    horizon: Horizon, budget: float, most_loads: int, must_stop: Callable[[], bool]
) -> bool:
    """Whether HiGHS proves it of an exact model. One above `most_loads` is an `InputError`."""
    if Runs.of(horizon, detail := Detail(most_loads=most_loads)).restrictions:
        return False
    form, solver = build_schedule_model(horizon, budget, detail)._solver(Effort(must_stop))
    solver.minimize(0 * form.rates[0])
    return solver.status == Status.INFEASIBLE


def _variables(model: ScheduleModel) -> None:
    horizon, scenario, runs = model.horizon, model.horizon.scenario, list(enumerate(model.runs))
    starts = {(at, start): (0, run.copies) for at, run in runs for start in run.starts}
    model.depart = pyo.Var(list(starts), domain=pyo.Integers, bounds=starts, initialize=0)
    copies = [(at, copy) for at, run in runs for copy in range(run.copies)]
    model.used = pyo.Var(copies, domain=pyo.Binary, initialize=0)
    loads = {
        (at, copy, stop, scenario.items[item]): (0, int(most))
        for at, copy in copies
        for (stop, item), most in np.ndenumerate(model.runs[at].most)
        if most
    }
    model.unload = pyo.Var(list(loads), domain=pyo.Integers, bounds=loads, initialize=0)

    model.days = pyo.RangeSet(horizon.days)
    need = {at: units for at, units in _by_need(model, horizon.need).items() if units}
    model.needs = pyo.Set(dimen=2, initialize=list(need))
    model.has = pyo.Var(model.needs, model.days, bounds=lambda _, *at: (0, need[at[:2]]))
    arriving = defaultdict(list)
    for run, stop, item, sent in _all_unloaded(model):
        if (site := run.tour.places[stop]) < len(scenario.sites):
            day = int(run.due[stop] // DAY) + 1
            arriving[scenario.sites[site], scenario.items[item], day].append(sent)
    model.delivered = pyo.Expression(model.needs, model.days, rule=lambda _, *at: sum(arriving[at]))


def _departures(model: ScheduleModel) -> None:
    """Each departure of a run is one of its copies, which are taken in order."""

    @model.Constraint(range(len(model.runs)))
    def departures(_: Any, at: int) -> Any:
        leaving = sum(model.depart[at, start] for start in model.runs[at].starts)
        return leaving == sum(model.used[at, copy] for copy in range(model.runs[at].copies))

    @model.Constraint([(at, copy) for at, copy in model.used if copy])
    def copies_in_order(_: Any, at: int, copy: int) -> Any:
        return model.used[at, copy] <= model.used[at, copy - 1]


def _fleet(model: ScheduleModel) -> None:
    """A vehicle is idle at its depot, or on one trip."""
    scenario = model.horizon.scenario
    model.idle = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.fleet = pyo.ConstraintList()
    for group, (depot, kind) in enumerate(model._fleets):
        runs = [(at, run) for at, run in enumerate(model.runs) if run.tour.group == group]
        if (present := float(scenario.vehicle_count[depot, kind])) == np.inf:
            continue
        times = sorted({start for _, run in runs for start in run.starts})
        leaving, returning, instant = (defaultdict[int, list[Any]](list) for _ in range(3))
        for at, run in runs:
            for start, back in run.starts.items():
                trips = model.depart[at, start]
                (leaving if back > start else instant)[bisect_left(times, start)].append(trips)
                returning[bisect_left(times, back)] += [trips] * (back > start)
        for at, time in enumerate(times):
            present = present + sum(returning[at])
            # A trip that takes no time only needs some vehicle to be there.
            for trips in instant[at]:
                model.fleet.add(trips <= trips.ub * present)
            idle = model.idle[scenario.depots[depot], scenario.vehicles[kind], time]
            model.fleet.add(idle == present - sum(leaving[at]))
            present = idle


def _loads(model: ScheduleModel) -> None:
    """A trip's load fits its vehicle, and it unloads something at every stop."""
    scenario = model.horizon.scenario
    model.loads = pyo.ConstraintList()
    sizes = [(scenario.unit_load.tolist(), scenario.vehicle_capacity)]
    if scenario.volume is not None:
        sizes.append((scenario.volume.tolist(), scenario.vehicle_volume))
    for (at, copy), used in model.used.items():
        tour, load = model.runs[at].tour, list(_unloaded(model, at, copy))
        for size, rooms in sizes:
            most = sum(size[item] * sent.ub for _, item, sent in load)
            if room := min(float(rooms[model._fleets[tour.group]]), most):
                model.loads.add(sum(size[item] * sent for _, item, sent in load) <= room * used)
        for _, item, sent in load:
            # For what has a weight this only tightens the LP, and it makes a large one far slower.
            if len(model.unload) < _SMALL or not sizes[0][0][item]:
                model.loads.add(sent <= sent.ub * used)
        for stop in range(len(tour.places)):
            model.loads.add(sum(sent for where, _, sent in load if where == stop) >= used)


def _stock(model: ScheduleModel) -> None:
    """A depot loads at most what has arrived, or has been unloaded there, by then."""
    horizon, scenario = model.horizon, model.horizon.scenario
    gains: dict[tuple[int, int, float], list[Any]] = defaultdict(list)
    for depot, item, day in np.argwhere(horizon.arrivals).tolist():
        gains[depot, item, DAY * day].append(int(horizon.arrivals[depot, item, day]))
    for run, stop, item, sent in _all_unloaded(model):
        gains[model._fleets[run.tour.group][0], item, run.supplied].append(-sent)
        if (hub := run.tour.places[stop] - len(scenario.sites)) >= 0:
            gains[hub, item, run.due[stop]].append(sent)
    model.held = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.stock = pyo.ConstraintList()
    before: dict[tuple[int, int], Any] = {}
    for depot, item, time in sorted(gains):
        held = model.held[scenario.depots[depot], scenario.items[item], time]
        model.stock.add(held == before.get((depot, item), 0) + sum(gains[depot, item, time]))
        before[depot, item] = held


def _routes(model: ScheduleModel) -> None:
    """No route carries more than its capacity. A closed one has no variable."""
    carried = defaultdict(list)
    for run, stop, item, sent in _all_unloaded(model):
        carried[model._fleets[run.tour.group][0], run.tour.places[stop], item].append(sent)
    model.route_capacity = pyo.ConstraintList()
    for arc, loads in carried.items():
        if (limit := float(model.horizon.route_limit[arc])) < np.inf:
            model.route_capacity.add(sum(loads) <= limit)


def _demand(model: ScheduleModel) -> None:
    """No site gets more than it needs in the days."""
    wanted = _by_need(model, model.horizon.wanted)

    @model.Constraint(model.needs)
    def demand(_: Any, *need: str) -> Any:
        return sum(model.delivered[*need, day] for day in model.days) <= wanted[need]


def _rules(model: ScheduleModel) -> None:
    """Each of the user's rules, by its position, limits the total that it counts."""
    if not model.horizon.tallies:
        return
    loads, model.nothing = list(_all_unloaded(model)), pyo.Var(bounds=(0, 0), initialize=0)
    cells = [
        (model._fleets[run.tour.group][0], run.tour.places[stop], item, day_of(run.due[stop]))
        for run, stop, item, _ in loads
    ]
    depot, place, item, day = np.array(cells, int).reshape(-1, 4).T

    @model.Constraint(range(len(model.horizon.tallies)))
    def rule(_: Any, at: int) -> Any:
        it = model.horizon.tallies[at]
        rates = it.counts(depot, place, day) * it.weights[item]
        terms = [float(rates[load]) * loads[load][3] for load in np.flatnonzero(rates)]
        # A promise that no trip can serve is still a row, which has no solution.
        total = sum(terms) if terms else model.nothing
        return it.rule.least, total, it.rule.most if it.rule.most < np.inf else None


def _shares(model: ScheduleModel) -> None:
    """A site has what has come. A ration is used up, and only once it has come."""
    received = _by_need(model, model.horizon.received)
    is_daily = _by_need(model, model.horizon.is_daily)

    @model.Constraint(model.needs, model.days)
    def shares(_: Any, site: str, item: str, day: int) -> Any:
        so_far = range(1, day + 1)
        if is_daily[site, item]:
            left = sum(model.delivered[site, item, at] - model.has[site, item, at] for at in so_far)
            return received[site, item] + left >= 0
        before = model.has[site, item, day - 1] if day > 1 else received[site, item]
        return model.has[site, item, day] == before + model.delivered[site, item, day]


def _budget(model: ScheduleModel, budget: float) -> None:
    """The trips cost at most the budget."""
    paid = sum(model.runs[at].tour.cost * trips for (at, _), trips in model.depart.items())
    model.cost = pyo.Expression(expr=paid)
    if budget < np.inf:
        model.budget = pyo.Constraint(expr=model.cost <= budget)


def _relief(model: ScheduleModel, detail: Detail) -> None:
    """Worth as its chords. They are concave, so a maximum fills them in order."""
    horizon, scenario, terms = model.horizon, model.horizon.scenario, []
    model.chord = pyo.Var(pyo.Any, dense=False)
    model.chords, is_exact = pyo.ConstraintList(), True
    for site, item in np.argwhere(horizon.need).tolist():
        need, even = int(horizon.need[site, item]), float(horizon.even_share[item])
        spread = horizon.days if horizon.is_daily[site, item] else 1
        if (points := _possible_shares(need, even, spread, detail.most_chords)) is None:
            points, is_exact = np.unique([*np.linspace(0, even, detail.most_chords), 1]), False
        rates = np.diff(worth(points, even)) / np.diff(points) * horizon.weight[site, item]
        for day in model.days:
            at = scenario.sites[site], scenario.items[item], day
            chords = [model.chord[*at, number] for number in range(len(rates))]
            for chord, width, rate in zip(chords, np.diff(points), rates, strict=True):
                chord.bounds = 0, float(width)
                terms.append(float(rate) / horizon.days * chord)
            model.chords.add(need * sum(chords) == model.has[at])
    if not is_exact:
        error = detail.chord_error
        model.restrictions.append(f"Worth is understated by up to {error:.2%} of the even share.")
    model.relief = pyo.Expression(expr=sum(terms))
    model.objective = pyo.Objective(expr=OBJECTIVE_SCALE * model.relief, sense=pyo.maximize)


def _possible_shares(need: int, even_share: float, spread: int, most: int) -> Floats | None:
    """The shares that whole units give, each over up to `spread` days, where worth bends.

    None if they make more than `most` chords.
    """
    if need * even_share > most:
        return None
    bent = [
        np.arange(np.ceil(even_share * need * n) + 1) / (need * n) for n in range(1, spread + 1)
    ]
    points = np.unique(np.hstack([*bent, 1.0]))
    return points if len(points) <= most + 1 else None


def _by_need(model: ScheduleModel, values: np.ndarray) -> dict[Any, Any]:
    return by_label(values, model.horizon.scenario.sites, model.horizon.scenario.items)


def _unloaded(model: ScheduleModel, at: int, copy: int) -> Iterator[tuple[int, int, Any]]:
    """The stop, item and variable of each part of one trip's load."""
    for stop, item in np.argwhere(model.runs[at].most).tolist():
        yield stop, item, model.unload[at, copy, stop, model.horizon.scenario.items[item]]


def _all_unloaded(model: ScheduleModel) -> Iterator[tuple[Run, int, int, Any]]:
    items = {label: at for at, label in enumerate(model.horizon.scenario.items)}
    for (at, _, stop, item), sent in model.unload.items():
        yield model.runs[at], stop, items[item], sent
