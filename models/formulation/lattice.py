"""Each objective's step: the greatest common measure of its rates."""

import math
from fractions import Fraction

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.problem import Problem

# A finer common measure than this, against the smallest value, is of no use to a solver.
MOST_PARTS = 10**7
# Typed decimals and their products miss their true ratio by a few units in the last place.
ROUNDING = 8 * np.finfo(float).eps


def common_measure(values: Floats) -> float:
    """The largest number of which every value is a whole multiple, or 0 if none is found."""
    distinct = np.unique(np.abs(values[values != 0]))
    if not distinct.size:
        return 1.0
    if distinct[-1] < 2**53 and (distinct == np.rint(distinct)).all():
        return float(np.gcd.reduce(distinct.astype(np.int64)))
    ratios, parts = distinct / distinct[0], 1
    while True:
        multiples = ratios * parts
        missed = np.abs(multiples - np.rint(multiples)) > ROUNDING * multiples
        if not missed.any():
            return float(distinct[0] / parts)
        ratio = Fraction(ratios[missed][0]).limit_denominator(MOST_PARTS)
        finer = math.lcm(parts, ratio.denominator)
        if finer == parts or finer > MOST_PARTS:
            return 0.0
        parts = finer


def lack_spacing(problem: Problem) -> Floats:
    """Any two values of a site's lack differ by a multiple of this: (site). 0: no such number."""
    rates, of_site = np.unique(problem.fairness.lack_rate, axis=0, return_inverse=True)
    return np.array([common_measure(rate) for rate in rates])[of_site.ravel()]


def score_spacing(problem: Problem, objective: str) -> float:
    """Any two plans' scores differ by a multiple of this. 0 means that no such number is known."""
    if objective in problem.arc_rates:
        return common_measure(problem.arc_rates[objective][problem.usable])
    if objective in problem.shortage_rates:
        return common_measure(problem.shortage_rates[objective])
    power = problem.settings.theta if objective == "loss" else 1.0
    if not power.is_integer():
        return 0.0
    fairness = problem.fairness
    return common_measure(fairness.site_weight) * common_measure(fairness.lack_rate) ** power


def typical(values: Floats) -> float:
    """The geometric mean of the least and the greatest size above 0, or 1 if there is none."""
    sizes = np.abs(values[values != 0])
    return math.sqrt(sizes.min()) * math.sqrt(sizes.max()) if sizes.size else 1.0
