"""How wide each objective ranges, and the least difference in it that the search tells apart."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aidfront.instances.arrays import Bools, Floats
from aidfront.models.dominance import SCORE_TOLERANCE
from aidfront.models.exact.milp.boxes import Box, everything
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.milp.relaxation import Relaxation
from aidfront.models.formulation.lattice import score_spacing
from aidfront.models.solver.highs import SolverFailure
from aidfront.models.solver.rows import ROUNDING

# The finest step, as a share of range. Below it, the solver's tolerances would decide the answers.
FINEST_SHARE = 1e-8
# With more units than this to share out, near-ties abound, and so fine a proof takes too long.
FEW_UNITS = 200
COARSER_SHARE = 1e-6
# The finest step, as a share of the score: clear of the tolerance within which scores are equal.
FINEST_RELATIVE = 2 * SCORE_TOLERANCE
# The rounding error in a score, as a share of it, and the least step in units of such error.
SCORE_NOISE, CLEAR_OF_NOISE = 1e-13, 200
# A score's row spans at most this many of the solver's units, so its tolerance is far below a step.
ROW_SPAN = 1e4
# Nor does its value pass this many, or its last digit would be above that tolerance.
ROW_SIZE = 1e6
# The weight of the other objectives in a row of the payoff table, which need only be roughly right.
TIE_BREAK = 1e-3
# A reduced cost below this share of the largest cost is taken for none.
NO_COST = 1e-11


@dataclass(frozen=True, eq=False)
class Scales:
    """All (objective). Where `on_lattice` holds, no two plans differ by less than the step.

    `noise` is rounding error that does not shrink with the score. No plan reaches `ceiling`.
    """

    spans: Floats
    steps: Floats
    on_lattice: Bools
    noise: Floats
    ceiling: Floats
    row_units: Floats

    @classmethod
    def of(cls, matrix: Matrix, must_stop: Callable[[], bool]) -> Scales:
        problem, worst = matrix.problem, matrix.worst_scores
        table = _payoff_table(matrix, must_stop)
        size, spans = np.abs(table).max(axis=0), np.ptp(table, axis=0)
        is_envy = np.equal(problem.objectives, "envy")
        # `envy` is made of differences between lacks, which may be far larger than it is.
        noise = is_envy * ROUNDING / 4 * matrix.curve.most.max() * len(matrix.curve.most)
        noise *= (problem.fairness.lack_rate % 1).any() or matrix.curve.most.max() >= 2**53
        finest = np.maximum(FINEST_RELATIVE * size, CLEAR_OF_NOISE * noise)
        spacing = np.array([score_spacing(problem, name) for name in problem.objectives])
        constant = worst == matrix.offsets
        spacing[constant] = np.maximum(size, 1.0)[constant]

        # An objective that conflicts with no other has no range in the table.
        least_rate = np.where(matrix.rates > 0, matrix.rates, np.inf).min(axis=1)
        flat = spans < FINEST_SHARE * least_rate
        own_size = np.where(is_envy, problem.fairness.site_weight @ matrix.curve.most, size)
        spans[flat] = np.maximum(np.minimum(own_size, worst - table.min(axis=0)), spacing)[flat]
        spans[spans <= 0] = least_rate[spans <= 0]

        share = FINEST_SHARE if problem.deliverable.sum() <= FEW_UNITS else COARSER_SHARE
        finest = np.maximum(finest, FINEST_RELATIVE * spans)
        on_lattice = constant | (spacing >= np.maximum(finest, share * spans * ~flat))
        steps = np.where(on_lattice, spacing, np.maximum(finest, share * spans))
        spans = np.maximum(spans, steps)
        row_units = np.maximum.reduce([steps, spans / ROW_SPAN, (size - matrix.offsets) / ROW_SIZE])
        ceiling = worst + np.maximum(steps, FINEST_RELATIVE * worst) / 2
        return cls(spans, steps, on_lattice, noise * ~constant, ceiling, row_units)

    def steps_at(self, scores: Floats) -> Floats:
        """The front may reach far beyond the payoff table, and a step must still show there."""
        return np.maximum(self.steps, FINEST_RELATIVE * np.abs(scores))

    def ties(self, scores: Floats) -> Floats:
        """By how much another plan may pass these scores and still count as equal."""
        distinct = self.on_lattice & (self.steps_at(scores) == self.steps)
        share = SCORE_NOISE + np.where(distinct, 0.0, SCORE_TOLERANCE)
        return share * np.abs(scores) + self.noise


def _payoff_table(matrix: Matrix, must_stop: Callable[[], bool]) -> Floats:
    """Row k: the scores of a fractional plan that is best in objective k, then in the others.

    The table in `bounds` rests on the network structure, which an extension breaks, and loads
    compiled code. This one takes any rows, and two LPs an objective.
    """
    largest = matrix.rates.max(axis=1)
    largest[largest == 0] = 1.0
    rates, no_limits = matrix.rates / largest[:, None], np.full(len(largest), np.inf)
    lp, whole = Relaxation(matrix, largest, 0 * largest, must_stop), everything(matrix)
    table = []
    for rate in rates:
        with contextlib.suppress(SolverFailure):
            lp.pose(rate, no_limits, whole)
            if (best := lp.solve(whole)) is None:
                raise matrix.no_plan()
            table.append(matrix.scores(best.values.clip(*whole)))
            # Ties are broken well, or a prohibitive arc that no good plan uses could set a range.
            held = np.abs(lp.bound(best, whole).reduced) > NO_COST
            tied = Box(*np.where(held, best.values.clip(*whole), whole))
            lp.pose(rate + TIE_BREAK * rates.sum(axis=0), no_limits, tied)
            if best := lp.solve(tied):
                table[-1] = matrix.scores(best.values.clip(*whole))
    return np.array(table or [matrix.offsets, matrix.worst_scores])
