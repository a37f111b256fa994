"""Scores scaled to their range within one result, and the plan that balances them."""

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dominance import no_worse

# Weighted sums lie in [0, 1]. Closer than this they differ by rounding, and balance decides.
TIE = 1e-9


def share_of_range(scores: Floats) -> Floats:
    """Scale each column of (plan, objective): 0 at its best, 1 at its worst, 0 if constant."""
    best, worst = scores.min(axis=0), scores.max(axis=0)
    return np.divide(
        scores - best, worst - best, out=np.zeros(scores.shape), where=~no_worse(worst, best)
    )


def balance_ranks(scores: Floats) -> Ints:
    """Each row's place, from 0, by its worst scaled score and then by their sum."""
    scaled = share_of_range(scores)
    return np.argsort(np.lexsort((scaled.sum(axis=1), scaled.max(axis=1))))
