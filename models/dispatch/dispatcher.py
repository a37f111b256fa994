"""The stages of `dispatch`: build the model, find the aim, and consolidate within its tolerance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError, SolverError
from aidfront.models.dispatch.aim import AimSearch, Goal, easier_goals, keeps_extension
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.bounds import checked_bound, simple_bound
from aidfront.models.dispatch.consolidation import Consolidation
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.parameters import Parameters
from aidfront.models.dispatch.trip_model import drivable_arcs
from aidfront.models.dominance import no_worse
from aidfront.models.formulation.extension import NO_PLAN, Extension
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, Stage, StopReason, gravest
from aidfront.models.solver.milp import Effort
from aidfront.models.solver.threads import attempt
from aidfront.models.transport.haulage import TripCosts

# Of a time limit, the share for the aim.
AIM_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Request:
    """`weights` and `limits` are by `problem.scored`, with 0 and infinity for none.

    `stored` are the scores (plan, objective) that set the ranges, and `preferred` their rows, the
    most suitable first. With `as_stored`, the aim is the scores of the first of those.
    Consolidation takes no site below `least_share` of its need.
    """

    stored: Floats
    plan_at: Callable[[int], Ints]
    preferred: Sequence[int]
    as_stored: bool
    weights: Floats
    limits: Floats
    tolerance: float
    least_share: float = 0.0
    extend: Extension | None = None
    seed: int = 0
    parameters: Parameters = field(default_factory=Parameters)


@dataclass(frozen=True, eq=False)
class Dispatched:
    """`plan` scores no more than `ceilings`, and has no more haulage than `start`.

    `bound` has been checked against its haulage, and equals that only if it is proven the least.
    """

    plan: Ints
    start: Ints
    aim: Floats
    ceilings: Floats
    bound: float
    stop_reason: StopReason
    notes: list[str]


class LimitsOutOfReach(Exception):
    """No plan was found within the limits. `scores` (plan, objective) are of the nearest ones."""

    def __init__(self, scores: Floats) -> None:
        self.scores = scores


class Dispatcher:
    def __init__(self, problem: Problem, request: Request) -> None:
        self.problem, self.request = problem, request
        self.trip_costs = TripCosts.of(problem.scenario)
        self.arcs = drivable_arcs(problem, self.trip_costs)
        self.best, worst = request.stored.min(axis=0), request.stored.max(axis=0)
        self.range = np.where(no_worse(worst, self.best), np.nan, worst - self.best)
        self.optimized = np.isin(problem.scored, problem.linearizable)
        self.notes: list[str] = []
        # An extension, or stock that no vehicle can move, may rule out every stored plan.
        self._trusts_stored = request.extend is None and np.array_equal(self.arcs, problem.usable)
        self._names, self._hold = self._modelled()
        self._is_whole_model = not self._hold
        self._model: Allocation | None = None
        self._start: Ints | None = None
        self._search: AimSearch | None = None

    def run(self, control: RunControl) -> Dispatched:
        request = self.request
        if request.extend is None:
            self._start = next(self._stored_starts(), None)
        building = attempt(self._build, Stage(control, 1, (0, 0.02)), lambda: (0, "building"))
        stage = Stage(control, AIM_SHARE, (0.02, 0.1))
        aiming = building or attempt(self._aim, stage, lambda: (0, "finding the aim"))
        start = self._start if self._search is None else self._search.best
        if start is None:
            why = {StopReason.SOLVER_FAILURE: "failed", StopReason.INTERRUPTED: "was interrupted"}
            raise SolverError(
                f"The solver {why.get(aiming or StopReason.TIME_LIMIT, 'reached its time limit')} "
                "before it found a plan that keeps every limit and constraint."
            )
        aim = self._stored_aim() if request.as_stored else self.problem.score(start)
        ceilings = np.maximum(self._ceilings(aim), self.problem.score(start))
        if aiming and not request.as_stored:
            self.notes.append("The search for the aim ended early: a better one may exist.")
        plan, bound, ending = self._consolidate(start, ceilings, Stage(control, 1, (0.1, 1)))
        haulage = self.trip_costs.haulage(plan).haulage
        bound = checked_bound(bound, haulage, self.trip_costs)
        proof = StopReason.OPTIMAL if bound == haulage else StopReason.WORK_LIMIT
        reason = gravest(StopReason.INTERRUPTED if control.cancelled else aiming, ending, proof)
        return Dispatched(plan, start, aim, ceilings, bound, reason, self.notes)

    def _consolidate(
        self, start: Ints, ceilings: Floats, stage: Stage
    ) -> tuple[Ints, float, StopReason | None]:
        """The best plan, a bound that is yet to be checked, and the reason if it ended early."""
        bound, model = simple_bound(self.problem, self.trip_costs), self._model
        if not start.any():
            return start, bound, None
        if model is None or stage.stop_reason:
            return start, bound, stage.stop_reason
        incumbent = Incumbent(model, self.trip_costs, start, ceilings)
        search = Consolidation(incumbent, bound, self._hold, self.request.seed)

        def work(effort: Effort) -> None:
            incumbent.effort = effort
            model.refine_loss_around(start, ceilings)
            if self.request.least_share:
                model.keep_shares(start, self.request.least_share)
            search.run(self._is_whole_model)

        def status() -> tuple[float, str]:
            best = incumbent.best
            return search.done, f"haulage {best.haulage:,.0f} in {best.trips.sum():,} trips"

        ending = attempt(work, stage, status)
        return incumbent.best.plan, search.bound, ending

    def _modelled(self) -> tuple[tuple[str, ...], bool]:
        """The scores to state, and whether each site must keep what a stored plan sends it."""
        problem, request = self.problem, self.request
        counts = self.optimized | (request.weights > 0) | np.isfinite(request.limits)
        names = [name for name, is_in in zip(problem.scored, counts, strict=True) if is_in]
        is_settled = np.array_equal(*problem.shortage_limits)
        most = request.parameters.sizes.most_sites
        is_crowded = "envy" in names and problem.fairness.compared.sum() > most
        hold = bool(is_crowded and not is_settled and self._trusts_stored)
        if hold:
            self.notes.append(
                f"With over {most} sites, each gets what the most suitable stored plan sends "
                "it, and only the depots that send it were chosen anew."
            )
        if hold or (is_settled and request.extend is None):
            names = [name for name in names if name in problem.arc_rates]
        return tuple(name for name in names if name != "panic"), hold

    def _build(self, _: Effort) -> None:
        request, arcs, most = self.request, self.arcs, self.request.parameters.sizes.most_arcs
        if arcs.sum() > most and self._trusts_stored:
            arcs = (request.plan_at(request.preferred[0]) > 0) & self.arcs
            most = max(most, 2 * arcs.sum())
            for row in request.preferred:
                if (wider := arcs | (request.plan_at(row) > 0) & self.arcs).sum() > most:
                    break
                arcs = wider
            self._is_whole_model = False
            self.notes.append(
                f"The scenario is large, so the search kept to {arcs.sum():,} of its "
                f"{self.arcs.sum():,} routes, which stored plans use. The bound on haulage holds "
                "for all routes."
            )
        span = np.where(np.isnan(self.range), np.abs(self.best), self.range)
        scales = self.best, np.where(span > 0, span, 1.0)
        options = request.extend, request.parameters
        self._model = Allocation(self.problem, self._names, *scales, arcs, *options)

    def _aim(self, effort: Effort) -> None:
        request, model = self.request, self._model
        assert model is not None
        if request.extend is not None:
            kept = (plan for plan in self._stored_starts() if keeps_extension(model, effort, plan))
            self._start = next(kept, None)
        if request.as_stored and self._start is not None:
            return
        if len(model.usable) > 2 * request.parameters.sizes.most_arcs and self._start is not None:
            self.notes.append("At this size, the aim is the most suitable stored plan.")
            return
        ceilings = self._ceilings(self._stored_aim()) if request.as_stored else request.limits
        goal = Goal(request.weights, self.optimized, ceilings)
        held = request.plan_at(request.preferred[0]) if self._hold else None
        self._search = search = AimSearch(model, effort, goal, self._start)
        search.run(held)
        if search.best is not None:
            return

        nearest = []
        for easier in [] if request.as_stored else easier_goals(goal):
            other = AimSearch(model, effort, easier, None)
            other.run(held)
            nearest += [] if other.best is None else [other.best]
        search.best = next((plan for plan in nearest if model.admits(plan, ceilings)), None)
        if search.best is None:
            raise self._why_none(nearest)

    def _why_none(self, nearest: list[Ints]) -> Exception:
        request = self.request
        if nearest:
            stored = request.stored if self._trusts_stored else request.stored[:0]
            return LimitsOutOfReach(np.vstack([stored, *map(self.problem.score, nearest)]))
        self.trip_costs.check_movable(np.asarray(request.plan_at(request.preferred[0]).any(axis=1)))
        if request.extend is None:
            return LimitsOutOfReach(request.stored)
        if request.as_stored:
            return InputError(
                "The chosen plan breaks the constraints that extend adds, and no plan within the "
                "tolerance of it keeps them. Choose by weights, or raise the tolerance."
            )
        return InputError(NO_PLAN)

    def _stored_starts(self) -> Iterator[Ints]:
        """The first stored plans that are feasible, within the limits, and fit the vehicles."""
        request = self.request
        for row in request.preferred[: 1 if request.as_stored else 5]:
            if no_worse(request.stored[row], np.minimum(request.limits, 1e308)).all():
                plan = request.plan_at(row)
                if not (plan[~self.arcs].any() or self.problem.violations(plan)):
                    yield plan

    def _stored_aim(self) -> Floats:
        return np.asarray(self.request.stored[self.request.preferred[0]])

    def _ceilings(self, aim: Floats) -> Floats:
        slack = self.request.tolerance * np.where(np.isnan(self.range), np.abs(aim), self.range)
        return np.minimum(np.where(self.optimized, aim + slack, np.inf), self.request.limits)
