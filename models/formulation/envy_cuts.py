"""Mixed-integer rounding cuts on `envy`, whose relaxation shares a shortage out too evenly.

Where all sites count lack alike, its total is fixed and moves in whole steps. If m sites share
m·q + r steps, one that lacks u steps exceeds the others by at least m·u − m·q − r in all. For a
whole u, that is at least (m − r)(u − q).
"""

from bisect import bisect_right
from itertools import compress
from typing import Any

import numpy as np
import pyomo.core as pyo

from aidfront.models.formulation.relief_model import ReliefModel
from aidfront.models.problem import Problem
from aidfront.models.solver.rows import ROUNDING

# With more steps than this, one of them is lost in the rounding of their sum.
MOST_STEPS = 1e9


def add_envy_cuts(model: ReliefModel, problem: Problem) -> None:
    """The cuts hold for every whole plan, whatever other rows the model has."""
    rate, curve, sites = problem.fairness.lack_rate, model.curve, problem.scenario.sites
    step = float(curve.spacing[0])
    if not ((rate == rate[0]).all() and 0 < curve.most.sum() < MOST_STEPS * step):
        return
    total = round(rate[0] @ problem.undeliverable / step)
    least, most = np.rint(curve.least / step), np.rint(curve.most / step)
    # The most even plan has the other sites at a limit, and these at one level.
    level = bisect_right(range(total + 1), total, key=lambda at: np.clip(at, least, most).sum()) - 1
    is_low, is_level = most <= level, (least <= level) & (level < most)
    if not (left_over := total - np.clip(level, least, most).sum()):
        return
    level_sites = list(compress(sites, is_level))
    # A low site that lacks less than its most leaves that much more for the level ones.
    relief = most[is_low].sum() * step - sum(model.lack[site] for site in compress(sites, is_low))
    slack = ROUNDING * len(sites) * total * step

    def cut(_: Any, site: str) -> Any:
        felt = pyo.quicksum(model.excess[site, other] for other in level_sites if other != site)
        above = model.lack[site] - level * step
        return felt + relief + slack >= float(len(level_sites) - left_over) * above

    model._envy_cuts = pyo.Constraint(level_sites, rule=cut)
