"""One run down a cooling schedule, whose best states are judged by the definition."""

import copy

import numpy as np

from aidfront.instances.arrays import Bools, Ints
from aidfront.models.dispatch.annealing.arrays import arrays_of
from aidfront.models.dispatch.annealing.metropolis import metropolis
from aidfront.models.dispatch.annealing.state import ENVY, PRICE, UNIT_PRICE, Climate, Odds
from aidfront.models.dispatch.incumbent import Incumbent
from aidfront.models.dispatch.parameters import Cooling
from aidfront.models.jit.kernel_types import Stream


class Chain:
    """It may pass the ceilings on its way. Only a state within them is offered to `incumbent`.

    `promising` is the best state for its excess, and `in_use` has the lanes after each step.
    """

    def __init__(self, incumbent: Incumbent, hold: bool, stream: Stream) -> None:
        self.incumbent, self._stream, start = incumbent, stream, incumbent.best
        self._tuning = tuning = incumbent.model.parameters.annealing
        self._moves = min(tuning.most_moves, tuning.moves_by_arc * len(incumbent.model.usable))
        paid = (start.trips * incumbent.costs.trip_price).sum()
        self._trip = float(paid / start.trips.sum()) + incumbent.trip_worth
        self._network, self._state = arrays_of(incumbent, hold)
        self._state.scores[ENVY:] += tuning.margin
        self._within, self.promising = (np.inf, start.plan), start.plan
        self.in_use: list[Bools] = []

    def run(self, cooling: Cooling) -> None:
        """Cool down, go back to the most promising state, and press that within the ceilings."""
        self._cool(cooling)
        self.promising = self._plan.copy()
        self._cool(self._tuning.settling)
        self.incumbent.keep_if_better(self.incumbent.hauled(self._within[1]))

    @property
    def _plan(self) -> Ints:
        return self._state.units.reshape(self.promising.shape)

    def _cool(self, cooling: Cooling) -> None:
        tuning, state, trip, best = self._tuning, self._state, self._trip, (np.inf, self._state)
        first, last = np.array([cooling.heat, cooling.smoothing, cooling.stiffness]).T
        for heat, smoothing, stiffness in np.geomspace(first, last, cooling.steps):
            if self.incumbent.effort.must_stop():
                break
            heats = heat * trip, heat * trip * tuning.loading_heat
            climate = Climate(*heats, smoothing, stiffness * trip, tuning.pace)
            metropolis(self._network, state, self._stream, self._moves, Odds(), climate)
            self.in_use.append(state.load.reshape(self.promising.shape[:2]) > 0)
            haulage = state.lanes[:, PRICE].sum() + state.scores[UNIT_PRICE]
            excess = (state.scores[ENVY:] - tuning.margin).clip(0)
            is_new = excess.max() <= 1e-9 and haulage < self._within[0]
            if is_new and self.incumbent.admits(self._plan):
                self._within = haulage, self._plan.copy()
            merit = haulage + (state.multipliers[ENVY:] + tuning.doubt * trip) @ excess
            if merit <= best[0]:
                best = merit, copy.deepcopy(state)
        self._state = best[1]
