"""Which plan suits a planner's priorities best. The page's choice.js follows the same rule."""

from collections.abc import Mapping

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.errors import AidfrontError, InputError
from aidfront.models.problem import Problem
from aidfront.validation.results.balance import TIE, balance_ranks, share_of_range

_MOST_NUMBERS_LISTED = 20


def preferred_row(
    scores: Floats, problem: Problem, weights: Mapping[str, float], allowed: Bools
) -> int:
    """The allowed row of least weighted sum, and among those the most balanced.

    Ranges are those of all the rows, so a limit that the choice meets does not change it.
    """
    rows = np.flatnonzero(allowed)
    if weights:
        shares = np.array([weights.get(name, 0.0) for name in problem.scored])
        shares = shares / shares.max()
        sums = share_of_range(scores)[rows] @ (shares / shares.sum())
        rows = rows[sums <= sums.min() + TIE]
    return int(rows[balance_ranks(scores[:, problem.columns])[rows].argmin()])


def rows_numbered(numbers: Ints, plan: int) -> Bools:
    """Which row has this plan number. One has, or this raises."""
    if plan not in numbers:
        raise InputError(f"There is no plan {plan}. {_numbers_on_offer(numbers)}")
    return np.asarray(numbers == plan)


def check_fit_to_send(problem: Problem, plan: Ints, number: int) -> None:
    """Refuse a stored plan that breaks a constraint."""
    if broken := problem.violations(plan):
        more = f", and {len(broken) - 1:,} more" if len(broken) > 1 else ""
        raise AidfrontError(
            f"Plan {number} breaks a constraint and must not be sent out ({broken[0]}{more})."
            " The validate command checks every plan of a result."
        )


def _numbers_on_offer(numbers: np.ndarray) -> str:
    ordered = np.sort(numbers)
    if len(ordered) == 1:
        return f"The result has only plan {ordered[0]}."
    if (np.diff(ordered) == 1).all():
        return f"The result has plans {ordered[0]} to {ordered[-1]}."
    rest = len(ordered) - _MOST_NUMBERS_LISTED
    listed = ", ".join(map(str, ordered[:_MOST_NUMBERS_LISTED]))
    return f"The result has plans {listed}{f' and {rest:,} more' if rest > 0 else ''}."
