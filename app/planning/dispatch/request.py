"""A planner's choice, put to the models of the aim and of consolidation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from aidfront.instances.errors import InputError, SolverError
from aidfront.instances.notices import notify
from aidfront.instances.sheets.findings import listed
from aidfront.models.dispatch.dispatcher import Dispatcher
from aidfront.models.dispatch.request import (
    LEAST_RANGE,
    Dispatched,
    Extension,
    LimitsOutOfReach,
    Request,
)
from aidfront.models.dispatch.shares import TOLERANCE, LeastShares
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl
from aidfront.planning.arguments import DEFAULT_LEAST_SHARE, plain_number
from aidfront.planning.dispatch.fleet import why_not_driven
from aidfront.planning.dispatch.source import StoredPlans
from aidfront.planning.question import SearchOptions
from aidfront.planning.ranking import check_fit_to_send, preferred_row, rows_numbered
from aidfront.planning.score_limits import UnmetLimitsError, within_limits
from aidfront.summary.formats import percent

# Enough for the routes of the preferred plans to fill the model of a large scenario.
_MOST_RANKED = 100


class _Default(float):
    """Tells a default from the same number given by the caller."""


DEFAULT_TOLERANCE: float = _Default(0.01)


@dataclass(frozen=True)
class Choice:
    """The checked options that say which plan to aim for, and how near to stay."""

    plan: int | None
    weights: Mapping[str, float]
    limits: Mapping[str, float]
    tolerance: float
    least_share: float | None
    keep_receipts: bool
    is_from_scenario: bool
    extend: Extension | None

    @property
    def turns_on_panic(self) -> bool:
        return bool(self.weights.get("panic")) or "panic" in self.limits

    @property
    def is_default_aim(self) -> bool:
        return self.is_from_scenario and self.chosen_by == "balance"

    @property
    def share_asked(self) -> float:
        default = DEFAULT_LEAST_SHARE if self.is_from_scenario else 0.0
        return default if self.least_share is None else self.least_share

    @property
    def chosen_by(self) -> str:
        return "number" if self.plan is not None else "weights" if self.weights else "balance"


def checked_tolerance(given: object) -> float:
    tolerance = plain_number(given)
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InputError(
            f"The tolerance is a share of each score's range, 0 or more, such as 0.01: not {given}."
        )
    return DEFAULT_TOLERANCE if given is DEFAULT_TOLERANCE else float(tolerance)


def consolidated(
    problem: Problem,
    stored: StoredPlans,
    choice: Choice,
    options: SearchOptions,
    control: RunControl,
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
        choice.share_asked,
        choice.keep_receipts,
        choice.is_default_aim,
        choice.is_default_aim and choice.tolerance is DEFAULT_TOLERANCE,
        choice.extend,
        options.seed,
        options.workers,
    )
    try:
        dispatched = (dispatcher := Dispatcher(problem, request)).run(control)
    except LimitsOutOfReach as error:
        if as_stored and (why := why_not_driven(problem, stored.plan_at(preferred[0]))):
            raise InputError(
                f"The vehicles cannot carry plan {number}, or any that was found within the "
                f"tolerance of its scores: {why}. Raise --tolerance, or choose without --plan."
            ) from None
        for note in dispatcher.notes:
            notify(note)
        within_limits(error.scores, problem.scored, choice.limits)
        raise SolverError("The solver found no feasible plan within the limits.") from None
    if as_stored and choice.plan is None:
        dispatched.notes.append(
            f"panic has no linear model, so the aim was chosen among the stored plans: it is plan "
            f"{number}."
        )
    dispatched.notes.extend(_unmet_shares(problem, dispatcher.shares, dispatched, choice))
    return dispatched, number if as_stored else None


def _unmet_shares(
    problem: Problem, shares: LeastShares, dispatched: Dispatched, choice: Choice
) -> list[str]:
    """A note on the sites at which the default least share gave way. One that was given may not."""
    met = shares.of(dispatched.plan)
    if not (behind := np.flatnonzero(met < shares.wanted - TOLERANCE)).size:
        return []
    behind = behind[np.argsort(met[behind], kind="stable")]
    sites = listed(f"{problem.scenario.sites[at]} ({percent(met[at])})" for at in behind)
    found = (
        f"No plan was found for this request that gives every site within reach "
        f"{choice.share_asked:g} times the overall share of need met, or "
        f"{percent(shares.wanted.max())}"
    )
    if choice.least_share is None:
        return [f"{found}. So the least share gave way at {sites}."]
    reached = math.floor(1e3 * met[behind[0]] / shares.overall + 1e-6) / 1e3
    raise InputError(f"{found}. The nearest falls short at {sites}: try --least-share {reached:g}.")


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
    # One more row, which is never chosen, widens the negligible ranges.
    best = stored.scores.min(axis=0)
    scores = np.vstack([stored.scores, best + choice.is_default_aim * LEAST_RANGE * np.abs(best)])
    rows, left = [], np.ones(len(allowed), bool)
    for _ in range(min(len(left), _MOST_RANKED)):
        among = left & allowed if (left & allowed).any() else left
        rows.append(preferred_row(scores, problem, choice.weights, among))
        left[rows[-1]] = False
    return rows
