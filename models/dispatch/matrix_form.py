"""The linear model straight from a problem's arrays, which spares a run the import of Pyomo.

It has the columns, rows and scores of the Pyomo model, against which it is tested.
"""

from functools import reduce

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.definition.rules import add_rule_rows
from aidfront.models.formulation.loss_curve import LossCurve
from aidfront.models.problem import Problem
from aidfront.models.solver.milp import Milp
from aidfront.models.solver.rows import Rows


class MatrixForm:
    """As a `LinearForm`, without the cuts on `loss`. The arcs in `cells` are the first columns."""

    def __init__(self, problem: Problem, cells: Ints, curve: LossCurve) -> None:
        milp, fairness, names = Milp(), problem.fairness, problem.linearizable
        depot, site, item = np.unravel_index(cells, problem.scenario.shape)
        ship = milp.add_columns(0, problem.arc_limit.flat[cells], integer=True)
        short = milp.add_columns(*problem.shortage_limits, integer=True)
        sites, items = np.arange(len(short))[:, None], np.arange(short.shape[1])
        held, of_arc = np.unique(depot * items.size + item, return_inverse=True)
        milp.add_rows("stock_limit", (of_arc, ship, 1), upper=problem.stock.flat[held])
        needs = (site * items.size + item, ship, 1), (sites * items.size + items, short, 1)
        milp.add_rows("demand_limit", *needs, lower=problem.outstanding, upper=problem.outstanding)
        left = problem.undeliverable
        milp.add_rows("full_delivery", (items, short, 1), lower=left, upper=left)
        add_rule_rows(milp, problem.side_rules, problem.scenario, cells)

        scores: dict[str, tuple[Ints, Floats]] = {
            **{name: (ship, rate.flat[cells]) for name, rate in problem.arc_rates.items()},
            **{name: (short, rate) for name, rate in problem.shortage_rates.items()},
        }
        lack = harm = np.empty(0, np.int64)
        if {"envy", "loss"} & set(names):
            lack, zeros = milp.add_columns(curve.least, curve.most), 0.0 * sites
            terms = (sites, short, fairness.lack_rate), (sites.ravel(), lack, -1)
            milp.add_rows("lack_total", *terms, lower=zeros, upper=zeros)
        if "envy" in names:
            compared = np.flatnonzero(fairness.compared)
            pairs = compared[np.array(np.triu_indices(len(compared), 1))]
            ends = curve.least[pairs], curve.most[pairs]
            excess = milp.add_columns(*((a - b[::-1]).clip(0) for a, b in (ends, ends[::-1])))
            each, sign = np.arange(pairs.shape[1]), np.array([[1.0], [-1.0]])
            sides = (each, excess, sign), (each, lack[pairs], -sign)
            milp.add_rows("lack_difference", *sides, lower=0.0 * each, upper=0)
            scores["envy"] = excess, fairness.site_weight[pairs]
        if "loss" in names:
            harm = milp.add_columns(curve.harm(curve.least), curve.harm(curve.most))
            scores["loss"] = harm, fairness.site_weight * curve.unit

        self.lower, self.upper, self.integer = milp.lower, milp.upper, milp.integer
        self.columns = {"short": short, "lack": lack, "harm": harm}
        self.rows = reduce(Rows.followed_by, milp.blocks)
        rates = [milp.costs(scores[name]) for name in names]
        self.rates = np.reshape(rates, (len(names), len(milp.lower)))
        self.constants = np.zeros(len(names))
