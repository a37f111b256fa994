"""Parallel bounding of many scalarisations, each warm-started from its nearest neighbours."""

import itertools
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.bounds.ascent import Ascent
from aidfront.models.bounds.column_generation import ColumnGeneration, suits
from aidfront.models.bounds.lagrangian import Lagrangian, Vertex
from aidfront.models.bounds.scalarisation import Outcome, Scalarisation
from aidfront.models.solver.proof import check_bound

# A queue learns only from its own outcomes, so more would cost two cores more than eight gain.
QUEUES = 4
# Earlier outcomes that each bound starts from.
NEIGHBOURS = 12


class WorkQueues:
    """The work is dealt into queues that share nothing, so threads cannot change a bound."""

    def __init__(self, lagrangian: Lagrangian, workers: int) -> None:
        kind: type[ColumnGeneration | Ascent] = ColumnGeneration if suits(lagrangian) else Ascent
        self._optimisers = [kind(lagrangian.fork()) for _ in range(QUEUES)]
        self._workers, self._control = workers, lagrangian.control
        self._outcomes: list[Outcome] = []

    def start_from(self, vertices: Iterable[Vertex]) -> None:
        """Add warm starts. The ascent gains nothing from them."""
        if isinstance(first := self._optimisers[0], ColumnGeneration):
            self._outcomes += map(first.outcome_of, vertices)

    def bound(
        self, aims: Sequence[Scalarisation], tolerance: float, words: str | None = None
    ) -> list[Outcome]:
        """An outcome for each aim. With `words`, progress is reported."""
        if not aims:
            return []
        outcomes: dict[int, Outcome] = {}
        finished = itertools.count(1)

        def follow(optimiser: ColumnGeneration | Ascent, rows: Ints) -> None:
            known = list(self._outcomes)
            for row in rows:
                aim = aims[row]
                outcomes[row] = found = optimiser.bound(aim, _nearest(aim, known), tolerance)
                relaxed = min(float(aim.value(found.point)), aim.upper)
                check_bound(max(found.lower, aim.lower), relaxed, "the scaled scores", scale=1.0)
                known.append(found)
                if words:
                    self._control.report(next(finished) / len(aims), words)

        queues = np.array_split(_tour(np.sqrt([aim.weights for aim in aims])), QUEUES)
        with ThreadPoolExecutor(self._workers) as pool:
            try:
                list(pool.map(follow, self._optimisers, queues))
            except BaseException:
                # Or leaving the pool would wait for the other queues to finish.
                self._control.cancel()
                raise
        in_order = [outcomes[row] for row in range(len(aims))]
        self._outcomes += in_order
        return in_order


def _nearest(aim: Scalarisation, known: Sequence[Outcome]) -> list[Outcome]:
    if not known:
        return []
    values = aim.value(np.array([outcome.point for outcome in known]))
    return [known[at] for at in np.argsort(values, kind="stable")[:NEIGHBOURS]]


def _tour(points: Floats) -> Ints:
    """The rows, each followed by the nearest one left, so that the bases need few pivots."""
    left, tour = np.arange(len(points)), [0]
    while len(left := left[left != tour[-1]]):
        tour.append(int(left[np.abs(points[left] - points[tour[-1]]).sum(axis=1).argmin()]))
    return np.array(tour, np.int64)
