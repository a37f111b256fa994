"""A scenario together with the question asked of it: the model as data, for every search."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.plans import Plans, receipts, site_totals
from aidfront.instances.rules import Rule
from aidfront.instances.scenario import Scenario
from aidfront.models.definition import constraints, objectives
from aidfront.models.definition.delivery import delivery_of, is_as_full
from aidfront.models.definition.objectives import Fairness
from aidfront.models.definition.rules import FlowLimits, in_one_round, is_bound
from aidfront.models.objective_names import OBJECTIVES, choose_objectives
from aidfront.models.settings import Settings
from aidfront.models.transport.haulage import TripCosts

# Scores get squared and summed on the way to distances, and floats end near 1e308.
LARGEST_LOSS = 1e150


@dataclass(frozen=True, eq=False)
class Problem:
    """What every search takes.

    A plan is whole numbers (depot, site, item) from 0 to `arc_limit`. A depot sends at most its
    `stock`, a site gets from `floor` to `ceiling`, and each item's total is `deliverable`.
    A site's shortage is `outstanding` less what it gets. Those limits hold the rules that are
    bounds. A plan must also keep the `side_rules`, as `witness` does where there are any.

    `scenario` counts each item in whole parts, as plans do. `given` is in the user's own units.
    `scored` names every score, in their order; `objectives` are those that are optimised.
    """

    given: Scenario
    scenario: Scenario
    settings: Settings
    scored: tuple[str, ...]
    objectives: tuple[str, ...]
    limits: FlowLimits
    floor: Ints  # (site, item)
    deliverable: Ints  # (item)
    witness: Ints | None

    @classmethod
    def build(
        cls,
        scenario: Scenario,
        objectives: str | Iterable[str] = OBJECTIVES,
        settings: Settings | None = None,
        also_scored: Iterable[str] = (),
    ) -> Problem:
        """Derive the constraints' limits. A problem that this returns has a feasible plan."""
        settings = settings or Settings()
        chosen = known_objectives(objectives, scenario)
        scored = known_objectives([*OBJECTIVES, *chosen, *also_scored], scenario)
        _check_magnitudes(scenario, settings)
        whole = scenario.in_parts()
        delivery = delivery_of(scenario, whole, settings.min_share)
        return cls(scenario, whole, settings, scored, chosen, *delivery)

    def under(self, given: Scenario) -> Problem:
        """The same question, of another scenario."""
        return self.build(given, self.objectives, self.settings, self.scored)

    def sending_like(self, plan: Ints) -> Problem:
        """Where items compete under a rule on load, any mix that is worth as much will do."""
        if self.witness is None or plan.dtype.kind == "f":
            return self
        like = replace(self, deliverable=plan.sum(axis=(0, 1)), witness=plan)
        is_full = is_as_full(self.scenario, self.limits, like.deliverable, self.deliverable)
        return like if is_full and not like.violations(plan) else self

    def holding_back(self, plan: Ints) -> Problem:
        """The problem of a planner who has chosen to send no more than this plan does."""
        sent = plan.sum(axis=0).astype(np.int64)
        deliverable, floor = np.minimum(self.deliverable, sent.sum(0)), np.minimum(self.floor, sent)
        return replace(self, deliverable=deliverable, floor=floor)

    @property
    def stock(self) -> Ints:
        """The most that a depot may send: (depot, item)."""
        return self.limits.stock

    @property
    def ceiling(self) -> Ints:
        """The most that a site may get: (site, item)."""
        return self.limits.ceiling

    @property
    def arc_limit(self) -> Ints:
        """(depot, site, item)."""
        return self.limits.arc

    @property
    def outstanding(self) -> Ints:
        """What a site still needs: (site, item)."""
        return self.scenario.outstanding

    @cached_property
    def side_rules(self) -> list[Rule]:
        """The rules, in parts, that neither the limits nor the items' totals keep."""
        placed = (rule for rule in in_one_round(self.scenario) if rule.depot or rule.site)
        return [rule for rule in placed if not is_bound(rule)]

    @cached_property
    def usable(self) -> Bools:
        """The arcs on which anything may move: (depot, site, item)."""
        return self.arc_limit > 0

    @cached_property
    def trip_costs(self) -> TripCosts:
        return TripCosts.of(self.scenario)

    @property
    def drivable(self) -> Bools:
        """The usable arcs that a vehicle can serve: (depot, site, item)."""
        return self.usable & self.trip_costs.drivable

    @property
    def undeliverable(self) -> Ints:
        """The shortage that every plan leaves, over all sites: (item)."""
        return self.outstanding.sum(axis=0) - self.deliverable

    @cached_property
    def shortage_limits(self) -> tuple[Ints, Ints]:
        """Limits below and above on a site's shortage in any plan: (site, item) each."""
        within_reach = np.minimum(self.arc_limit.sum(axis=0), self.deliverable)
        least = np.maximum(self.outstanding - np.minimum(within_reach, self.ceiling), 0)
        return least, np.minimum(self.outstanding - self.floor, self.undeliverable)

    @cached_property
    def fairness(self) -> Fairness:
        return objectives.fairness_of(self.scenario, self.settings.fairness)

    @cached_property
    def arc_rates(self) -> dict[str, Floats]:
        """The scores that are a rate (depot, site, item) times the shipments, by name."""
        return objectives.arc_rates(self.scenario, self.scored[len(OBJECTIVES) :])

    @cached_property
    def shortage_rates(self) -> dict[str, Floats]:
        """The scores that are a rate (site, item) times the shortages, by name."""
        return objectives.shortage_rates(self.fairness)

    @property
    def linearizable(self) -> tuple[str, ...]:
        """The optimised objectives that have a linear model."""
        return tuple(name for name in self.objectives if name != "panic")

    @property
    def columns(self) -> list[int]:
        """Where the optimised objectives stand among the scores."""
        return self.columns_of(self.objectives)

    def columns_of(self, names: Iterable[str]) -> list[int]:
        return [self.scored.index(name) for name in names]

    def shortage(self, plans: Plans) -> Ints:
        """Units that each site still lacks of each item: (..., site, item)."""
        return self.outstanding - receipts(plans)

    def score(self, plans: Plans) -> Floats:
        """Score plans (..., depot, site, item) as (..., objective), in the order of `scored`."""
        short = self.shortage(plans)
        lack = (short * self.fairness.lack_rate).sum(axis=-1)
        by_site = {name: site_totals(plans, rate) for name, rate in self.arc_rates.items()}
        scores = objectives.site_scores(by_site["time"], lack, self.fairness, self.settings)
        scores |= {name: totals.sum(axis=-1) for name, totals in by_site.items()}
        for name, rate in self.shortage_rates.items():
            scores[name] = (short * rate).sum(axis=(-2, -1))
        return np.stack([scores[name] for name in self.scored], axis=-1)

    def violations(self, plan: np.ndarray) -> list[constraints.Violation]:
        """Every constraint that one plan breaks."""
        # A floor that a rule sets is told as that rule.
        floor = np.where(self.floor > self.limits.floor, self.floor, 0)
        return constraints.violations(self.given, self.scenario, plan, self.deliverable, floor)


def known_objectives(names: str | Iterable[str], scenario: Scenario) -> tuple[str, ...]:
    """Check names against all that a scenario can be scored in, and put them in standard order."""
    return choose_objectives(names, objectives.optional_rates(scenario))


def _check_magnitudes(scenario: Scenario, settings: Settings) -> None:
    most_lacking = (scenario.demand @ scenario.importance).max()
    if settings.fairness == "amount" and most_lacking > LARGEST_LOSS ** (1 / settings.theta):
        raise InputError(f"theta = {settings.theta:g} makes loss too large to compute here.")
    if abs(settings.delta_star) > LARGEST_LOSS:
        raise InputError(f"delta_star = {settings.delta_star:g} makes panic too large to compute.")
