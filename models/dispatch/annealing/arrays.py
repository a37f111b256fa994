"""An incumbent's question and plan, as the arrays that the annealing takes."""

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.definition.rules import arc_weights
from aidfront.models.dispatch.annealing.state import (
    GIFTS,
    LANE_COLUMNS,
    LONGEST_PATH,
    Network,
    State,
)
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.problem import Problem

# Stands for no limit, and its inverse for a size of 0, so that every quotient is a number.
_HUGE = 1e100
# A ceiling that leaves no room still needs a scale: this share of its score's range.
_LEAST_ROOM = 0.002
# And that of a rule is this share of its limit.
_RULE_ROOM = 0.05


def arrays_of(incumbent: Incumbent, hold: bool) -> tuple[Network, State]:
    """The network, and the best plan as a state to start from."""
    model, costs, best = incumbent.model, incumbent.costs, incumbent.best
    problem, (depots, sites, items) = model.problem, best.plan.shape
    cells, fairness, got = model.cells[model.usable], problem.fairness, best.plan.sum(axis=0)
    room = np.maximum(incumbent.ceilings - best.scores, _LEAST_ROOM * model.span)
    per = dict(zip(problem.scored, 1 / room, strict=True))
    linear = {name: rate.flat[cells] for name, rate in problem.arc_rates.items()}
    linear |= {name: -rate.flat[cells % rate.size] for name, rate in problem.shortage_rates.items()}
    linear = {name: rate * per[name] for name, rate in linear.items() if per[name]}
    rule_rates, rule_excess = _side_rules(problem, cells, best.plan)
    none = np.zeros(len(cells))
    unit_price = none if costs.unit_price is None else costs.unit_price.flat[cells]
    arc = np.full((depots * sites, items), -1)
    arc.flat[cells] = np.arange(len(cells))
    size = np.maximum(costs.size, 1 / _HUGE)
    price = np.where(costs.allowed, costs.trip_price + incumbent.trip_worth, np.inf)
    envy_weight = np.where(fairness.compared, fairness.site_weight * per["envy"], -1)
    network = Network(
        arc=arc,
        limit=np.append(problem.arc_limit.flat[cells], 0),
        rates=np.column_stack([unit_price, none, none, *linear.values(), *rule_rates]),
        least=np.array(got if hold else problem.floor, order="C"),
        most=np.array(got if hold else problem.ceiling, order="C"),
        size=np.ascontiguousarray(size),
        room=_rooms(np.minimum(costs.room, _HUGE), size),
        price=np.ascontiguousarray(price.reshape(len(arc), -1)),
        cheapest=price.min(axis=2).ravel(),
        usual_load=0.0 if costs.scenario.vehicles else float((best.plan @ size[:, 0]).max()),
        lack_rate=np.maximum(fairness.lack_rate, 1 / _HUGE, order="C"),
        envy_weight=envy_weight[: sites if per["envy"] and not hold else 0],
        loss_weight=fairness.site_weight * per["loss"],
        theta=float(problem.settings.theta),
        share_rate=np.ascontiguousarray(model.shares.rate),
    )
    columns = problem.columns_of(["envy", "loss", *linear])
    excess = np.nan_to_num(best.scores - incumbent.ceilings, neginf=0)[columns] / room[columns]
    scores = np.r_[unit_price @ best.plan.flat[cells], excess, rule_excess]
    changes = (LONGEST_PATH + 2) * items + 2 * GIFTS + 1
    return network, State(
        units=np.array(best.plan.reshape(arc.shape), order="C"),
        load=best.plan.sum(axis=2).ravel(),
        left=np.ascontiguousarray(problem.stock - best.plan.sum(axis=1)),
        got=np.array(got, order="C"),
        lanes=np.zeros((len(arc), LANE_COLUMNS)),
        lack=model.lack_of(best.plan),
        slack=(model.shares.of(best.plan) - model.shares.floors).clip(0),
        scores=scores,
        multipliers=np.zeros(len(scores)),
        path=np.zeros(LONGEST_PATH + 2, np.int64),
        log=np.zeros((changes, 3), np.int64),
        tried_scores=np.zeros(len(scores)),
        tried_lanes=np.zeros((changes, LANE_COLUMNS)),
        tried_sites=np.zeros((sites, 2)),
        changed=np.zeros((sites, 3)),
    )


def _side_rules(problem: Problem, cells: Ints, plan: Ints) -> tuple[list[Floats], list[float]]:
    """Each limit of a rule is one more linear score: its rates (arc), and the plan's excess."""
    rates, excess = [], []
    for rule in problem.side_rules:
        weights = arc_weights(rule, problem.scenario, cells)
        for sign, limit in (1, rule.most), (-1, rule.least):
            if 0 < limit < np.inf:
                rates.append(sign * weights / (room := _RULE_ROOM * limit))
                excess.append(sign * (float(weights @ plan.flat[cells]) - limit) / room)
    return rates, excess


def _rooms(alone: Floats, size: Floats) -> Floats:
    """Each vehicle's room, and that less what whole units waste where a cargo is split."""
    room = alone[:, :, None]
    waste = (room - np.floor(room / size * (1 + 1e-12)) * size).clip(0).mean(axis=2)
    return np.ascontiguousarray(np.concatenate([alone, alone - np.minimum(waste, alone / 2)], 2))
