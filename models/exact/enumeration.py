"""The front of a tiny scenario from a list of all its plans: the only proof for `panic`."""

import math
from collections.abc import Iterator

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.models.dominance import SCORE_TOLERANCE, no_worse
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl

# Scoring and comparing this many plans takes some seconds.
MOST_ENUMERATED = 1_000_000
# Part plans times their cells, while one item is listed. It keeps a refusal well under a second.
MOST_CELLS = 30_000_000
# Cells scored at once, between two looks at the clock.
BATCH_CELLS = 1_000_000


def item_plans(problem: Problem) -> list[Ints]:
    """Each item's feasible plans (plan, depot, site). Refuses a scenario that has too many."""
    by_item: list[Ints] = []
    for item in range(len(problem.scenario.items)):
        by_item.append(_plans_of(problem, item))
        if math.prod(map(len, by_item)) > MOST_ENUMERATED:
            raise _too_many()
    return by_item


def enumerated_front(problem: Problem, control: RunControl) -> tuple[Ints, Floats, int] | None:
    """The front's plans, its resolution and how many were compared. None if cut short."""
    by_item = item_plans(problem)
    counts = [len(plans) for plans in by_item]
    total = math.prod(counts)

    def assemble(numbers: Ints) -> Ints:
        parts = []
        for plans in by_item:
            numbers, choice = np.divmod(numbers, len(plans))
            parts.append(plans[choice])
        return np.stack(parts, axis=-1)

    scores, is_kept = np.empty((total, len(problem.objectives))), np.ones(total, bool)
    for numbers in _batches(total, max(1, BATCH_CELLS // problem.scenario.route_open.size)):
        if control.stop_reason:
            return None
        control.report(numbers[0] / total, f"scoring {total:,} plans")
        scores[numbers] = problem.score(plans := assemble(numbers))[:, problem.columns]
        for rule in problem.side_rules:
            is_kept[numbers] &= rule.breach(rule.total(problem.scenario, plans)) == 0
    rows, resolution = _front_rows(scores[is_kept])
    return assemble(np.flatnonzero(is_kept)[rows]), resolution, int(is_kept.sum())


def _front_rows(scores: Floats) -> tuple[Ints, Floats]:
    """As `dominance.front_of`, for far more rows: equal scores share a rank, and ranks compare.

    A chain of near-ties can make one rank wider than the tolerance. That is then the resolution.
    """
    import moocore

    ranks, resolution = np.empty(scores.shape), np.zeros(scores.shape[1])
    for column, values in enumerate(scores.T):
        distinct, position = np.unique(values, return_inverse=True)
        rises = ~no_worse(distinct[1:], distinct[:-1])
        ranks[:, column] = np.r_[0, np.cumsum(rises)][position]
        first, last = distinct[np.r_[True, rises]], distinct[np.r_[rises, True]]
        if not no_worse(last, first).all():
            resolution[column] = (last - first + SCORE_TOLERANCE * np.abs(last)).max()
    if scores.shape[1] == 1:
        return scores.argmin(axis=0), np.zeros(1)
    points, rows = np.unique(ranks, axis=0, return_index=True)
    return np.asarray(rows[moocore.is_nondominated(points)]), resolution


def _batches(total: int, size: int) -> Iterator[Ints]:
    return (np.arange(start, min(start + size, total)) for start in range(0, total, size))


def _plans_of(problem: Problem, item: int) -> Ints:
    """Fill the arcs one by one, each with every amount that leaves the delivery within reach."""
    stock, demand = problem.stock[:, item], problem.ceiling[:, item]
    spare = demand - (problem.outstanding - problem.shortage_limits[1])[:, item]
    later = problem.usable[:, :, item].copy()
    plans = np.zeros((1, *later.shape), np.int64)
    for depot, site in np.argwhere(later):
        later[depot, site] = False
        held, needed = stock - plans.sum(axis=2), demand - plans.sum(axis=1)
        due = problem.deliverable[item] - plans.sum(axis=(1, 2))
        most = np.minimum(np.minimum(held[:, depot], needed[:, site]), due)
        most = np.minimum(most, problem.arc_limit[depot, site, item])
        to_come = problem.arc_limit[later[:, site], site, item].sum()
        least = np.maximum(needed[:, site] - spare[site] - to_come, 0)
        if not later[depot].any():
            least = np.maximum(least, due - held @ later.any(axis=1))
        if not later[:, site].any():
            least = np.maximum(least, due - needed @ later.any(axis=0))
        choices = np.maximum(most - least + 1, 0)
        if choices.sum(dtype=float) * later.size > MOST_CELLS:
            raise _too_many()
        plans = np.repeat(plans, choices, axis=0)
        first = np.cumsum(choices) - choices
        plans[:, depot, site] = np.arange(len(plans)) + np.repeat(least - first, choices)
    delivers = plans.sum(axis=(1, 2)) == problem.deliverable[item]
    return plans[delivers & (plans.sum(axis=1) >= problem.floor[:, item]).all(axis=1)]


def _too_many() -> InputError:
    return InputError(
        "panic is not convex, so its exact front needs a list of every plan, and this scenario "
        "has too many to list. Leave panic out of the objectives, or use solve."
    )
