"""The ε-constraint search: solve the deepest open zone, split at what it holds, and go on.

Subproblems are posed and answers taken in an order that does not depend on the workers' speed.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from aidfront.instances.arrays import Floats, Ints
from aidfront.models.dominance import SCORE_TOLERANCE, front_of
from aidfront.models.exact.milp.branch_and_bound import Point, ScalarisedMilp
from aidfront.models.exact.milp.matrix import Matrix
from aidfront.models.exact.scales import Scales
from aidfront.models.exact.search_region import SLACK, SearchRegion
from aidfront.models.exact.subproblems import Answer, SubproblemSolver
from aidfront.models.exact.two_phase import can_rank
from aidfront.models.run_control import RunControl, StopReason
from aidfront.models.solver.highs import SolverFailure, Stopped
from aidfront.models.solver.threads import SolverThreads

# Subproblems under way at once, and so the most workers that help.
MOST_PENDING = 8
# A worker waits rather than take a zone under this share of the deepest, or plans would bunch.
NEARLY_AS_DEEP = 0.5
# A zone whose proof was too hard waits until the others are this many times shallower.
PATIENCE = 4.0
# After so many failures in a row, the solver is taken to be of no more use.
MOST_FAILURES = 20
# Ranking goes on until it has failed this many times more often than it has helped.
RANKING_CREDIT = 8
# Points for each subproblem that gave any, above which they lie in clusters.
BUNCHED = 1.1
LEAST_SHARE_SHOWN = 0.005


class Pending(NamedTuple):
    """`zone` is None where the subproblem is an extreme."""

    zone: int | None
    answer: Future[Answer]


class Search:
    """After `run`: the proven `points`, and the solver's `failures`.

    With `rank` a subproblem may give many points side by side, which suits only a whole front.
    `patience` becomes the time limit of a run that has none, once there is an `incumbent`.
    """

    def __init__(
        self,
        matrix: Matrix,
        most_plans: int,
        rank: bool,
        control: RunControl,
        threads: SolverThreads,
        patience: float = np.inf,
    ) -> None:
        self._matrix, self._most_plans, self._patience = matrix, most_plans, patience
        self._control, self._threads = control, threads
        scaling = threads.submit(partial(Scales.of, matrix, threads.must_stop))
        self.scales = threads.result(scaling, partial(control.report, None, "finding the ranges"))
        self._region = SearchRegion(self.scales)
        self.points: list[Point] = []
        self.scores = np.empty((0, len(self.scales.steps)))
        self.superseded = np.empty_like(self.scores)
        self.margins = np.zeros(len(self.scales.steps))
        self.failures: list[str] = []
        self.subproblems = 0
        self._ranking_credit = RANKING_CREDIT if rank and can_rank(matrix, self.scales) else 0
        self._fruitful = 0
        self._failure_streak = 0
        self._overflowed = False
        self._pending: deque[Pending] = deque()
        self._given_up: list[int] = []
        self._extremes: list[ScalarisedMilp] = []

    def run(self) -> StopReason:
        """Search, and return why the search ended."""
        varying = np.flatnonzero(self._matrix.worst_scores > self._matrix.offsets).tolist()
        for objective in varying or [0]:
            watch = self._extremes.append
            self._pose(None, partial(SubproblemSolver.extreme, objective=objective, on_start=watch))
        try:
            while self._pending and not self._overflowed and self._failure_streak < MOST_FAILURES:
                self._take_next()
                self._pose_more()
        except Stopped:
            self._save_what_is_proven()
            return self._control.stop_reason or StopReason.INTERRUPTED
        for pending in self._pending:
            pending.answer.cancel()
        if self._overflowed:
            return StopReason.PLAN_LIMIT
        if not self.points and not len(self._region):
            raise self._matrix.no_plan()
        return StopReason.SOLVER_ERROR if len(self._region) else StopReason.COMPLETE

    def final_front(self) -> tuple[Ints, Floats]:
        """The plans to return, and each objective's resolution: 0 where all is seen.

        No plan beats a proven point by its `margins` while it ties in the rest. But equality within
        `SCORE_TOLERANCE` is not transitive, and only the last of a chain of near-ties is returned,
        so the resolution must reach from it to each point that was dropped or superseded.
        """
        scales, margins, rows = self.scales, self.margins, front_of(self.scores)
        front = self.scores[rows]
        dropped = np.vstack([np.delete(self.scores, rows, axis=0), self.superseded])
        beyond = np.zeros(len(margins))
        for scores in dropped:
            excess = front - scores
            # On a lattice, less than a step is rounding error.
            excess[excess < SLACK * scales.steps * scales.on_lattice] = 0.0
            beyond = np.maximum(beyond, excess[(excess / scales.spans).max(axis=1).argmin()])
        steps = scales.steps_at(np.vstack([front, dropped])).max(axis=0)
        resolution = np.maximum(steps + beyond, margins)
        # Rounding error can pass for a difference where it is above the tolerance.
        is_noisy = scales.noise > SCORE_TOLERANCE * np.maximum(front.min(axis=0), steps)
        is_exact = scales.on_lattice & (resolution == scales.steps)
        plans = np.array([self.points[row].plan for row in rows])
        return plans, np.where(is_exact, scales.noise * is_noisy, resolution)

    @property
    def is_bunched(self) -> bool:
        """Whether ranking gave enough of the points to spoil their spread."""
        return len(self.points) > BUNCHED * self._fruitful

    def incumbent(self) -> tuple[Point, float] | None:
        """With a single objective, the best plan yet and a lower bound on its score."""
        is_single = len(self.scales.steps) == 1
        return self._extremes[0].so_far() if is_single and self._extremes else None

    def _pose_more(self) -> None:
        if self._pending and self._pending[0].zone is None:
            return
        region = self._region
        priority = region.depths / PATIENCE**region.attempts
        priority[np.isin(region.names, self._given_up)] = -np.inf
        least = NEARLY_AS_DEEP * priority.max(initial=0.0)
        busy = [pending.zone for pending in self._pending if pending.zone is not None]
        priority[np.isin(region.names, busy)] = -np.inf
        for _ in range(min(MOST_PENDING - len(self._pending), len(region))):
            row = int(priority.argmax())
            if priority[row] < least:
                return
            priority[row] = -np.inf
            subproblem = partial(
                SubproblemSolver.explore,
                limits=region.bounds[row],
                estimate=float(region.depths[row]),
                attempt=int(region.attempts[row]),
                rank=self._ranking_credit > 0,
            )
            self._pose(int(region.names[row]), subproblem)

    def _pose(self, zone: int | None, subproblem: Callable[[SubproblemSolver], Answer]) -> None:
        def work() -> Answer:
            own = self._threads.own
            if not hasattr(own, "solver"):
                own.solver = SubproblemSolver(self._matrix, self.scales, self._threads.must_stop)
            return subproblem(own.solver)

        self.subproblems += 1
        self._pending.append(Pending(zone, self._threads.submit(work)))

    def _take_next(self) -> None:
        (zone, future), region = self._pending[0], self._region
        try:
            answer = self._threads.result(future, self._report)
        except SolverFailure as failure:
            self._pending.popleft()
            self.failures.append(str(failure))
            self._failure_streak += 1
            self._given_up += [] if zone is None else [zone]
            return
        self._pending.popleft()
        self._failure_streak = 0
        if answer.ranked is not None:
            self._ranking_credit += 1 if answer.ranked else -1
        if answer.empty and zone is not None:
            region.close(zone)
        if answer.too_hard:
            region.attempts[region.names == zone] += 1
        if answer.hyperplane:
            region.cut(answer.hyperplane)
        found = len(self.points)
        self._add(answer)
        self._fruitful += len(self.points) > found
        # A subproblem whose zone is now gone is withdrawn, solved or not.
        for pending in list(self._pending):
            if pending.zone is not None and pending.zone not in region.names:
                pending.answer.cancel()
                self._pending.remove(pending)

    def _add(self, answer: Answer) -> None:
        for point in answer.points:
            if self._is_known(point.scores):
                continue
            if len(self.points) == self._most_plans:
                self._overflowed = True
                return
            self.points.append(point)
            self.scores = np.vstack([self.scores, point.scores])
            self.margins = np.maximum(self.margins, answer.margins)
            self._region.split(point.scores)
        for scores in answer.superseded:
            self.superseded = np.vstack([self.superseded, scores])
            self._region.split(scores)

    def _is_known(self, scores: Floats) -> bool:
        return bool((self.scores <= scores + self.scales.steps_at(scores) / 2).all(axis=1).any())

    def _save_what_is_proven(self) -> None:
        """Take the answers that were waiting behind a slower one."""
        for _, future in self._pending:
            if future.done() and not future.exception():
                self._add(future.result())

    def _report(self) -> None:
        found = len(self.points)
        share = max(found / self._most_plans, self._control.elapsed / self._control.time_limit)
        words = f"plans proven: {found:,}, regions open: {len(self._region):,}"
        if incumbent := self.incumbent():
            if self._control.remaining == np.inf:
                self._control.time_limit = self._patience
            words = f"best so far: {incumbent[0].scores[0]:.6g}, bound: {incumbent[1]:.6g}"
        # Without a limit in sight, nobody can tell how much of the front is still to come.
        self._control.report(min(share, 1.0) if share >= LEAST_SHARE_SHOWN else None, words)
