"""The Pyomo model's class: what a user can do with it beyond what Pyomo offers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo

from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.errors import InputError
from aidfront.instances.quantities import to_units
from aidfront.models.dominance import SCORE_TOLERANCE
from aidfront.models.formulation.export import WritableModel
from aidfront.models.formulation.lattice import typical
from aidfront.models.formulation.loss_curve import LossCurve

# HiGHS's dual tolerance is 1e-7, and it takes a cost of 1e20 for infinite.
WELL_SCALED = (1e-2, 1e5)


class ReliefModel(WritableModel):
    """A Pyomo model, indexed by the scenario's labels. docs/reference/pyomo.md has its parts.

    `cells` gives each arc's place in a flattened plan, in the order of `routes`.
    """

    cells: Ints
    curve: LossCurve
    _parts: Ints
    _cuts: dict[str, list[tuple[float, float]]]
    # What one more part on some arc does to each score, for the least and the most such effect.
    _effects: dict[str, Floats]

    @property
    def ship_parts(self) -> Any:
        """The integer shipments. They are `ship` itself unless an item has fractions."""
        return self.whole_ship if hasattr(self, "whole_ship") else self.ship

    @property
    def short_parts(self) -> Any:
        """The integer shortages. They are `short` itself unless an item has fractions."""
        return self.whole_short if hasattr(self, "whole_short") else self.short

    def plan(self) -> np.ndarray:
        """The solution now loaded, in the scenario's own units: (depot, site, item)."""
        plan = np.zeros((len(self.depots), len(self.sites), len(self.items_)), np.int64)
        plan.ravel()[self.cells] = [round(pyo.value(sent)) for sent in self.ship_parts.values()]
        return to_units(plan, self._parts)

    def minimize(self, weights: Mapping[str, float]) -> None:
        """Set `objective` to a weighted sum of scores, in a unit that suits a solver."""
        if unknown := [name for name in weights if name not in self.score]:
            held = ", ".join(self.score)
            raise InputError(f"This model has no score {unknown[0]!r}. It has {held}.")
        effects = [weight * self._effects[name] for name, weight in weights.items()]
        total = sum(weight * self.score[name] for name, weight in weights.items())
        self.objective.expr = total / solver_unit(np.concatenate(effects))

    def cut_loss(self) -> int:
        """Add a tangent wherever the cuts understate the loaded solution's loss; count them.

        Solve and call this until it returns 0. The model's `loss` is then the true one.
        """
        if self.component("loss_cuts") is None:
            return 0
        before = len(self.loss_cuts)
        for site, cuts in self._cuts.items():
            lack = np.array([pyo.value(self.lack[site])])
            drawn = max(slope * lack[0] + intercept for slope, intercept in cuts)
            if drawn < self.curve.harm(lack)[0] * (1 - SCORE_TOLERANCE):
                self._add_cuts(site, *self.curve.tangents(lack))
        return len(self.loss_cuts) - before

    def _add_cuts(self, site: str, slopes: Floats, intercepts: Floats) -> None:
        for slope, intercept in zip(slopes.tolist(), intercepts.tolist(), strict=True):
            self.loss_cuts.add(self.harm[site] >= slope * self.lack[site] + intercept)
            self._cuts.setdefault(site, []).append((slope, intercept))


def solver_unit(effects: Floats) -> float:
    """A power of ten by which to divide an objective, or 1 where it is well scaled already."""
    sizes = np.abs(effects[effects != 0])
    if ((sizes >= WELL_SCALED[0]) & (sizes <= WELL_SCALED[1])).all():
        return 1.0
    # Where the effects are too far apart to suit both ends, the large ones matter more.
    middle = typical(sizes) / typical(np.array(WELL_SCALED))
    return float(10 ** np.round(np.log10(max(middle, sizes.max() / WELL_SCALED[1] ** 2))))
