"""The stages of `dispatch`: build the model, find the aim, and consolidate within its tolerance."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError, SolverError
from aidfront.models.dispatch.aim import (
    AimSearch,
    Goal,
    NearestShares,
    easier_goals,
    keeps_extension,
)
from aidfront.models.dispatch.allocation import Allocation
from aidfront.models.dispatch.bounds import checked_bound, simple_bound
from aidfront.models.dispatch.consolidation import Consolidation, compile_annealing, suits_annealing
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.request import Dispatched, LimitsOutOfReach, Request
from aidfront.models.dispatch.shares import LeastShares
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl, Stage, StopReason, gravest
from aidfront.models.solver.milp import Effort
from aidfront.models.solver.threads import attempt

# Of a time limit, the share for the aim.
AIM_SHARE = 0.3


class Dispatcher:
    def __init__(self, problem: Problem, request: Request) -> None:
        self.problem, self.request, self.arcs = problem, request, problem.drivable
        self.shares = LeastShares(problem, self.arcs, request.least_share)
        self.optimized = np.isin(problem.scored, problem.linearizable)
        self._is_carriage = np.isin(problem.scored, ("time", "cost"))
        self.notes: list[str] = []
        # An extension, or stock that no vehicle can move, may rule out every stored plan.
        self._trusts_stored = request.extend is None and np.array_equal(self.arcs, problem.usable)
        self._is_whole_model = True
        self._model: Allocation | None = None
        self._start: Ints | None = None
        self._search: AimSearch | None = None
        self._fairest: Floats | None = None

    def run(self, control: RunControl) -> Dispatched:
        request = self.request
        if request.extend is None:
            self._start = next(self._stored_starts(), None)
        self._choose_model()
        size = int(self.arcs.sum()), request.extend is not None, request.parameters
        if suits_annealing(*size) and not control.stop_reason:
            compile_annealing()
            control.restart_clock()
        building = attempt(self._build, Stage(control, 1, (0, 0.02)), lambda: (0, "building"))
        stage = Stage(control, AIM_SHARE, (0.02, 0.1))
        aiming = building or attempt(self._aim, stage, lambda: (0, "finding the aim"))
        if (start := self._best_aim) is None and (start := self._last_resort()) is not None:
            self.notes.append("This plan keeps the rules, but was not chosen for its fairness.")
        if start is None:
            why = {StopReason.SOLVER_FAILURE: "failed", StopReason.INTERRUPTED: "was interrupted"}
            raise SolverError(
                f"The solver {why.get(aiming or StopReason.TIME_LIMIT, 'reached its time limit')} "
                "before it found a plan that keeps every limit and constraint."
            )
        self.shares.give_way_to(start)
        aim = self._stored_aim() if request.as_stored else self.problem.score(start)
        ceilings = np.maximum(self._ceilings(aim), self.problem.score(start))
        if aiming and not request.as_stored:
            self.notes.append("The search for the aim ended early: a better one may exist.")
        plan, bound, ending = self._consolidate(start, ceilings, Stage(control, 1, (0.1, 1)))
        haulage = self.problem.trip_costs.haulage(plan).haulage
        bound = checked_bound(bound, haulage, self.problem.trip_costs)
        proof = StopReason.OPTIMAL if bound == haulage else StopReason.WORK_LIMIT
        reason = gravest(StopReason.INTERRUPTED if control.cancelled else aiming, ending, proof)
        floors = self.shares.floors
        return Dispatched(plan, start, aim, ceilings, floors, bound, reason, self.notes)

    @property
    def _best_aim(self) -> Ints | None:
        found = self._search.best if self._search else None
        return self._start if found is None else found

    def _last_resort(self) -> Ints | None:
        """Stored plans know of no side rule, so a run that is cut short may have only this one."""
        plan, request = self.problem.witness, self.request
        if plan is None or request.as_stored or request.extend or plan[~self.arcs].any():
            return None
        return plan if (self.problem.score(plan) <= request.limits).all() else None

    def _consolidate(
        self, start: Ints, ceilings: Floats, stage: Stage
    ) -> tuple[Ints, float, StopReason | None]:
        """The best plan, a bound that is yet to be checked, and the reason if it ended early."""
        bound, model = simple_bound(self.problem), self._model
        if not start.any():
            return start, bound, None
        if model is None or stage.stop_reason:
            return start, bound, stage.stop_reason
        incumbent = Incumbent(model, start, ceilings)
        hold = self._is_crowded or self.request.keep_receipts
        search = Consolidation(incumbent, bound, hold, self.request.seed, self.request.workers)

        def work(effort: Effort) -> None:
            incumbent.effort = effort
            model.refine_loss_around(start, ceilings)
            search.run(self._is_whole_model)

        def status() -> tuple[float, str]:
            best = incumbent.best
            return search.done, f"haulage {best.haulage:,.0f} in {best.trips.sum():,} trips"

        ending = attempt(work, stage, status)
        return incumbent.best.plan, search.bound, ending

    def _choose_model(self) -> None:
        """The scores to state, and the stored plan whose receipts the aim must keep, if any."""
        problem, request, start = self.problem, self.request, self._start
        counts = self.optimized | (request.weights > 0) | np.isfinite(request.limits)
        names = [name for name, is_in in zip(problem.scored, counts, strict=True) if is_in]
        is_settled = np.array_equal(*problem.shortage_limits)
        most, self._held = request.parameters.sizes.most_sites, None
        if request.as_stored and request.keep_receipts:
            self._held = request.plan_at(request.preferred[0])
        is_many = "envy" in names and problem.fairness.compared.sum() > most and self._held is None
        self._is_crowded = bool(is_many and not is_settled and self._trusts_stored)
        if self._is_crowded:
            names.remove("envy")
            self._is_whole_model, source = False, "an aim that leaves envy aside"
            if not problem.side_rules if start is None else self.shares.admit(start):
                self._held = request.plan_at(request.preferred[0]) if start is None else start
                source = "the most suitable stored plan"
            self.notes.append(
                f"With over {most} sites, each gets what {source} sends it, and only the depots "
                "that send it were chosen anew."
            )
        if self._held is not None:
            self.shares.give_way_to(self._held)
        if (self._held is not None or is_settled) and request.extend is None:
            names = [name for name in names if name in problem.arc_rates]
        self._names = tuple(name for name in names if name != "panic")

    def _build(self, _: Effort) -> None:
        request, arcs, most = self.request, self.arcs, self.request.parameters.sizes.most_arcs
        if arcs.sum() > most and self._trusts_stored:
            arcs = (request.plan_at(request.preferred[0]) > 0) & self.arcs
            if self.problem.side_rules and self.problem.witness is not None:
                arcs |= self.problem.witness > 0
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
        span = request.spans(best := request.stored.min(axis=0), request.default_aim)
        span[span == 0] = 1.0
        options = self.shares, request.extend, request.parameters
        self._model = Allocation(self.problem, self._names, best, span, arcs, *options, self._held)

    def _aim(self, effort: Effort) -> None:
        request, model, held = self.request, self._model, self._held
        assert model is not None
        if request.extend is not None:
            kept = (plan for plan in self._stored_starts() if keeps_extension(model, effort, plan))
            self._start = next(kept, None)
        is_fit = self._start is not None and self.shares.admit(self._start)
        if is_fit and request.as_stored:
            return
        if is_fit and len(model.usable) > 2 * request.parameters.sizes.most_arcs:
            self.notes.append("At this size, the aim is the most suitable stored plan.")
            return
        ceilings = self._ceilings(self._stored_aim()) if request.as_stored else request.limits
        goal = Goal(request.weights, self.optimized, ceilings)
        self._search = search = AimSearch(model, effort, goal, self._start if is_fit else None)
        search.run(held)
        if search.best is None and held is None and self.shares.floors.any():
            self._search = eased = NearestShares(model, effort, goal, self._start)
            eased.floors, self.shares.floors = self.shares.floors, 0 * self.shares.floors
            eased.run()
            if eased.best is not None:
                self.shares.floors = np.minimum(eased.floors, self.shares.of(eased.best))
                self._search, search.best = search, eased.best
                search.run()
        if search.best is None:
            self._search, nearest = search, []
            for easier in [] if request.as_stored else easier_goals(goal):
                other = AimSearch(model, effort, easier, None)
                other.run(held)
                nearest += [] if other.best is None else [other.best]
            search.best = next((plan for plan in nearest if model.admits(plan, ceilings)), None)
            if search.best is None:
                raise self._why_none(nearest)
        if request.default_tolerance and not (self._is_crowded or request.keep_receipts):
            self._find_fairest(model, effort, search.best)

    def _find_fairest(self, model: Allocation, effort: Effort, aim: Ints) -> None:
        """The scores of the most even plan within the other ceilings, at any `time` and `cost`."""
        if name := next((name for name in ("envy", "loss") if name in model.names), None):
            ceilings = self._ceilings(self.problem.score(aim))
            ceilings = np.where(self._is_carriage, self.request.limits, ceilings)
            goal = Goal(np.isin(self.problem.scored, name).astype(float), self.optimized, ceilings)
            self._fairest = AimSearch(model, effort, goal, aim).estimate()

    def _why_none(self, nearest: list[Ints]) -> Exception:
        request = self.request
        if nearest:
            are_feasible = self._trusts_stored and not self.problem.side_rules
            stored = request.stored if are_feasible else request.stored[:0]
            return LimitsOutOfReach(np.vstack([stored, *map(self.problem.score, nearest)]))
        if request.extend is None:
            return LimitsOutOfReach(request.stored)
        if request.as_stored:
            return InputError(
                "The chosen plan breaks the constraints that extend adds, and no plan within the "
                "tolerance of it keeps them. Choose by weights, or raise the tolerance."
            )
        from aidfront.models.formulation.extension import NO_PLAN

        return InputError(NO_PLAN)

    def _stored_starts(self) -> Iterator[Ints]:
        """A few feasible stored plans within the limits and the fleet, the fair ones first."""
        request = self.request
        rows = [row for row in request.preferred if request.is_within_limits(row)]
        if request.as_stored:
            rows = [row for row in rows if row == request.preferred[0]]
        fair = (plan for plan in map(request.plan_at, rows) if self.shares.admit(plan))
        for plan in chain(islice(fair, 5), map(request.plan_at, rows[:5])):
            if not (plan[~self.arcs].any() or self.problem.violations(plan)):
                yield plan

    def _stored_aim(self) -> Floats:
        return np.asarray(self.request.stored[self.request.preferred[0]])

    def _ceilings(self, aim: Floats) -> Floats:
        request = self.request
        slack = request.tolerance * request.spans(aim, request.default_tolerance)
        if self._fairest is not None:
            aim = np.where(self._is_carriage, np.fmax(aim, self._fairest), aim)
        return np.minimum(np.where(self.optimized, aim + slack, np.inf), request.limits)
