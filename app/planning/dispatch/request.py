"""A planner's choice, put to the models of the aim and of consolidation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from aidfront.instances.errors import InputError, SolverError
from aidfront.instances.notices import notify
from aidfront.models.dispatch.dispatcher import Dispatched, Dispatcher, LimitsOutOfReach, Request
from aidfront.models.formulation.extension import Extension
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.planning.dispatch.source import StoredPlans
from aidfront.planning.ranking import check_fit_to_send, plain_number, preferred_row, rows_numbered
from aidfront.planning.score_limits import UnmetLimitsError, within_limits

# Enough for the routes of the preferred plans to fill the model of a large scenario.
_MOST_RANKED = 100
# Just over half, so that no rounding takes a site below half the overall share.
_KEPT = 0.501


@dataclass(frozen=True)
class Choice:
    """The checked options that say which plan to aim for, and how near to stay."""

    plan: int | None
    weights: Mapping[str, float]
    limits: Mapping[str, float]
    tolerance: float
    spares_small_sites: bool
    extend: Extension | None

    @property
    def turns_on_panic(self) -> bool:
        return bool(self.weights.get("panic")) or "panic" in self.limits

    @property
    def chosen_by(self) -> str:
        return "number" if self.plan is not None else "weights" if self.weights else "balance"


def checked_tolerance(given: object) -> float:
    tolerance = plain_number(given)
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InputError(
            f"The tolerance is a share of each score's range, 0 or more, such as 0.01: not {given}."
        )
    return float(tolerance)


def consolidated(
    problem: Problem, stored: StoredPlans, choice: Choice, seed: int, control: RunControl
) -> tuple[Dispatched, int | None]:
    """The plan to drive and, where the aim is a stored plan's scores, that plan's number."""
    as_stored = choice.plan is not None or choice.turns_on_panic or not problem.linearizable
    preferred = _preferred_rows(problem, stored, choice, as_stored)
    number = int(stored.numbers[preferred[0]])
    if as_stored:
        check_fit_to_send(problem, stored.plan_at(preferred[0]), number)
    weights = np.array([choice.weights.get(name, 0.0) for name in problem.scored])
    request = Request(
        stored.scores,
        stored.plan_at,
        preferred,
        as_stored,
        weights / (weights.max() or 1.0),
        np.array([choice.limits.get(name, np.inf) for name in problem.scored]),
        choice.tolerance,
        _least_share(problem) if choice.spares_small_sites else 0.0,
        choice.extend,
        seed,
    )
    try:
        dispatched = (dispatcher := Dispatcher(problem, request)).run(control)
    except LimitsOutOfReach as error:
        for note in dispatcher.notes:
            notify(note)
        within_limits(error.scores, problem.scored, choice.limits)
        raise SolverError("The solver found no feasible plan within the limits.") from None
    if as_stored and choice.plan is None:
        dispatched.notes.append(
            f"panic has no linear model, so the aim was chosen among the stored plans: it is plan "
            f"{number}."
        )
    if request.least_share and dispatched.plan.any():
        dispatched.notes.append(
            "Consolidation took no site below half the overall share of need met. The bound on "
            "haulage is for plans that keep to this."
        )
    return dispatched, number if as_stored else None


def _least_share(problem: Problem) -> float:
    """`envy` and `loss` weigh a site by its need, so a small one could be dropped unnoticed."""
    scenario = problem.scenario
    need = scenario.demand.sum(axis=0) @ scenario.importance
    if problem.settings.fairness != "share" or not {"envy", "loss"} & set(problem.objectives):
        return 0.0
    if np.array_equal(*problem.shortage_limits):
        return 0.0
    short = (problem.outstanding.sum(axis=0) - problem.deliverable) @ scenario.importance
    return _KEPT * float(1 - short / need) if need else 0.0


def _preferred_rows(
    problem: Problem, stored: StoredPlans, choice: Choice, as_stored: bool
) -> list[int]:
    """The stored plans in the order in which `pick` would take them, within the limits first."""
    allowed = np.zeros(len(stored.numbers), bool)
    if choice.plan is not None:
        allowed = rows_numbered(stored.numbers, choice.plan)
    else:
        try:
            allowed = within_limits(stored.scores, problem.scored, choice.limits)
        except UnmetLimitsError:
            if as_stored:
                raise
    rows, left = [], np.ones(len(allowed), bool)
    for _ in range(min(len(left), _MOST_RANKED)):
        among = left & allowed if (left & allowed).any() else left
        rows.append(preferred_row(stored.scores, problem, choice.weights, among))
        left[rows[-1]] = False
    return rows
