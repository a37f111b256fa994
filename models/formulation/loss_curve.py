"""The convex curve u^θ of `loss`, and its outer approximation by tangents and chords."""

import math

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.formulation.lattice import lack_spacing
from aidfront.models.problem import Problem

# Up to this many chords a site describe the curve exactly, at less cost than cutting on demand.
MOST_CHORDS = 64
# Beyond that, a first outline which later cuts refine where it matters.
FIRST_TANGENTS = 17
# Over more steps than this a chord is as good as a tangent, and its slope is lost to rounding.
MOST_STEPS = 100_000
# Below this share of u, a chord's two ends may be the same float.
FINEST_CHORD = 1e-14


class LossCurve:
    """Harm is u^θ / `unit`, so that slopes are near 1 however large the quantities are.

    `least`, `most` and `spacing` are (site): limits on u, and its step (0 where none is known).
    """

    def __init__(self, problem: Problem) -> None:
        rate, theta = problem.fairness.lack_rate, problem.settings.theta
        least, most = ((short * rate).sum(axis=1) for short in problem.shortage_limits)
        # Good plans spread the shortage, and bad ones heap it on one site. Slopes must suit both.
        widest = problem.shortage_limits[1].sum(axis=0)
        spread = problem.shortage_limits[1] * (problem.undeliverable / np.maximum(widest, 1))
        middle = math.sqrt(most.max() * (spread * rate).sum(axis=1).max()) or 1.0
        self.theta, self.unit = theta, middle ** (theta - 1)
        self.least, self.most, self.spacing = least, most, lack_spacing(problem)

    def harm(self, lack: Floats) -> Floats:
        return np.maximum(lack, 0.0) ** self.theta / self.unit

    def tangents(self, lack: Floats) -> tuple[Floats, Floats]:
        """Slopes and intercepts of the lines that touch the curve at each value of `lack`."""
        slope = self.theta * np.maximum(lack, 0.0) ** (self.theta - 1) / self.unit
        return slope, self.harm(lack) - slope * lack

    def violated(
        self, lack: Floats, harm: Floats, rate: Floats, tolerance: float
    ) -> tuple[Ints, Floats, Floats]:
        """The sites to cut where `rate @ harm` understates `loss` by over `tolerance`, if it does.

        Also gives the slope and the height of the highest valid cut at every site's `lack`. That
        is the chord between the nearest possible values, or else the tangent.
        """
        stepped = self.most < MOST_STEPS * self.spacing
        step = np.where(stepped, self.spacing, 1.0)
        below = np.floor(np.maximum(lack, 0.0) / step) * step
        chord = (self.harm(below + step) - self.harm(below)) / step
        slope = np.where(stepped, chord, self.tangents(lack)[0])
        height = np.where(stepped, self.harm(below) + chord * (lack - below), self.harm(lack))
        understated = ((height - harm) * rate).clip(0)
        is_cut = (understated > tolerance / len(lack)) & (understated.sum() > tolerance)
        return np.flatnonzero(is_cut), slope, height

    def outline(self, site: int) -> tuple[Floats, Floats]:
        """Slopes and intercepts of a site's first cuts: exact where u has few possible values."""
        least, most, spacing = self.least[site], self.most[site], self.spacing[site]
        if self.theta == 1 or least == most:
            return self.tangents(np.array([most]))
        few = 0.5 * spacing < most - least < (MOST_CHORDS + 0.5) * spacing
        if not few or spacing < FINEST_CHORD * most:
            return self.tangents(np.linspace(least, most, FIRST_TANGENTS))
        lack = np.linspace(least, most, round((most - least) / spacing) + 1)
        harm = self.harm(lack)
        slope = np.diff(harm) / np.diff(lack)
        return slope, harm[:-1] - slope * lack[:-1]
