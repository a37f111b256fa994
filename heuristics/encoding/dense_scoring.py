"""Compiled scores and constraint violation of dense plans, for the evolutionary algorithms."""

from typing import NamedTuple

import numpy as np

from aidfront.heuristics.encoding.flow_bounds import FlowBounds, item_first
from aidfront.heuristics.encoding.objectives import ObjectiveParameters, parameters_of, score_sites
from aidfront.models.jit import scratch
from aidfront.models.jit.compiling import kernel, part
from aidfront.models.jit.kernel_types import Float1, Float2, Float3, Int1, Int2, Int3, Int4
from aidfront.models.problem import Problem


class DenseRates(NamedTuple):
    """What one unit adds to each sum. The last layer of each is the sites' wait or lack."""

    arc: Float3  # (layer, item, depot × site)
    shortage: Float3  # (layer, item, site)
    arc_scores: Int1  # (layer): where its total stands among the scores
    shortage_scores: Int1  # (layer but the last)
    outstanding: Int2  # (item, site)
    parameters: ObjectiveParameters


class ScoringWorkspace(NamedTuple):
    """For one plan at a time."""

    by_cell: Float1  # (depot × site)
    wait: Float1  # (site)
    lack: Float2  # (layer, site)
    order: Int1  # (compared site)


def dense_rates_of(problem: Problem) -> DenseRates:
    on_arcs = sorted(problem.arc_rates, key="time".__eq__)
    arc = np.array([problem.arc_rates[name].transpose(2, 0, 1) for name in on_arcs])
    shortage = [*problem.shortage_rates.values(), problem.fairness.lack_rate]
    return DenseRates(
        arc.reshape(*arc.shape[:2], -1),
        np.array([item_first(rate) for rate in shortage]),
        np.array(problem.columns_of(on_arcs)),
        np.array(problem.columns_of(problem.shortage_rates), np.int64),
        item_first(problem.outstanding),
        parameters_of(problem),
    )


def new_scoring_workspace(rates: DenseRates) -> ScoringWorkspace:
    layers, _, sites = rates.shortage.shape
    by_cell, wait = scratch.floats(rates.arc.shape[2]), scratch.floats(sites)
    order = scratch.ints(len(rates.parameters.compared))
    return ScoringWorkspace(by_cell, wait, scratch.floats(layers, sites), order)


@kernel
def score_plans(
    rates: DenseRates, plans: Int4, slots: Int1, work: ScoringWorkspace, scores: Float2
) -> None:
    """Set scores (slot, objective) for some of the plans (slot, item, depot, site)."""
    for slot in slots:
        for layer in range(len(rates.arc)):
            total = _sum_by_site(rates.arc[layer], plans[slot], work.by_cell, work.wait)
            scores[slot, rates.arc_scores[layer]] = total
        _sum_shortages(rates, plans[slot], work.lack, scores[slot])
        score_sites(rates.parameters, work.wait, work.lack[-1], work.order, scores[slot])


@part
def _sum_by_site(rate: Float2, plan: Int3, by_cell: Float1, by_site: Float1) -> float:
    items, depots, sites = plan.shape
    by_cell[:] = 0.0
    for item in range(items):
        # Summing over items first gives one long loop without a reduction, which vectorises.
        units = plan[item].flat
        for cell in range(depots * sites):
            by_cell[cell] += rate[item, cell] * units[cell]
    total = 0.0
    for site in range(sites):
        by_site[site] = 0.0
        for depot in range(depots):
            by_site[site] += by_cell[depot * sites + site]
        total += by_site[site]
    return total


@part
def _sum_shortages(rates: DenseRates, plan: Int3, by_site: Float2, scores: Float1) -> None:
    items, depots, sites = plan.shape
    by_site[:] = 0.0
    for item in range(items):
        for site in range(sites):
            short = rates.outstanding[item, site]
            for depot in range(depots):
                short -= plan[item, depot, site]
            for layer in range(len(by_site)):
                by_site[layer, site] += rates.shortage[layer, item, site] * short
    for layer in range(len(rates.shortage_scores)):
        total = 0.0
        for site in range(sites):
            total += by_site[layer, site]
        scores[rates.shortage_scores[layer]] = total


@kernel
def violation_of(bounds: FlowBounds, plan: Int3) -> float:
    """The units by which a plan (item, depot, site), within its arcs' limits, breaks the rest."""
    items, depots, sites = plan.shape
    broken = 0.0
    for item in range(items):
        delivered = 0
        for depot in range(depots):
            shipped = 0
            for site in range(sites):
                shipped += plan[item, depot, site]
            broken += max(0, shipped - bounds.stock[item, depot])
            delivered += shipped
        for site in range(sites):
            received = 0
            for depot in range(depots):
                received += plan[item, depot, site]
            broken += max(0, received - bounds.outstanding[item, site])
            broken += max(0, bounds.floor[item, site] - received)
        broken += abs(delivered - bounds.deliverable[item])
    return broken
