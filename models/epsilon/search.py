"""The ε-constraint search: ask for a point in the deepest open region, split there, and go on.

Questions are put and answers taken in an order that does not depend on the workers or their speed.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from aidfront.instances.errors import SolverError
from aidfront.models.epsilon.crew import Crew
from aidfront.models.epsilon.matrix import Matrix
from aidfront.models.epsilon.optimum import Point
from aidfront.models.epsilon.questions import Answer, Questioner
from aidfront.models.epsilon.regions import Regions
from aidfront.models.epsilon.scales import Scales
from aidfront.models.epsilon.solver import Stopped, Unsettled
from aidfront.models.problem import Problem
from aidfront.models.run_control import RunControl

# Questions under way at once, and so the most workers that help.
OPEN_QUESTIONS = 8
# After so many failures in a row, the solver is taken to be of no more use.
MOST_FAILURES = 20


class Search:
    """After `run`: the proven `points`, the `scales`, and the `failures` of the solver."""

    def __init__(self, problem: Problem, most_plans: int, control: RunControl, crew: Crew) -> None:
        self._most_plans, self._control, self._crew = most_plans, control, crew
        self.points: list[Point] = []
        self.failures: list[str] = []
        self.questions = 0
        self._failures_in_a_row = 0
        self._overflowed = False
        self._asked: deque[tuple[int, Future[Answer]]] = deque()
        self._given_up: list[int] = []

        control.report(None, "building the model")
        self._matrix = matrix = Matrix.of(problem)
        try:
            self.scales = crew.result(crew.submit(lambda: Scales.of(matrix, crew.must_stop)))
        except Unsettled as failure:
            raise SolverError(f"The solver failed on this scenario: {failure}.") from None
        self._worst = matrix.offsets + matrix.rates.clip(0) @ matrix.upper
        self._regions = Regions(self._worst, self.scales)

    def run(self) -> str:
        """Search, and return why the search ended."""
        try:
            self._find_extremes()
            while not self._overflowed and self._failures_in_a_row < MOST_FAILURES:
                self._ask_more()
                if not self._asked:
                    break
                self._take(*self._asked.popleft())
        except Stopped:
            return self._control.stop_reason or "interrupted"
        if self._overflowed:
            return "plan_limit"
        return "solver_error" if len(self._regions) else "complete"

    def _find_extremes(self) -> None:
        def ask(objective: int) -> Future[Answer]:
            return self._ask(lambda questioner: questioner.extreme(objective, self._worst))

        for future in [ask(objective) for objective in range(len(self._worst))]:
            if not self._overflowed and (answer := self._answer(future)) and answer.point:
                self._add(answer.point)

    def _ask_more(self) -> None:
        regions = self._regions
        busy = [name for name, _ in self._asked] + self._given_up
        depths = np.where(np.isin(regions.names, busy), -np.inf, regions.depths)
        for _ in range(min(OPEN_QUESTIONS - len(self._asked), len(regions))):
            row = int(depths.argmax())
            if depths[row] < 0:
                return
            self._explore(row)
            depths[row] = -np.inf

    def _explore(self, row: int) -> None:
        corner, estimate = self._regions.corners[row], float(self._regions.depths[row])
        future = self._ask(lambda questioner: questioner.explore(corner, estimate))
        self._asked.append((int(self._regions.names[row]), future))

    def _take(self, name: int, future: Future[Answer]) -> None:
        answer, regions = self._answer(future), self._regions
        if answer is None:
            self._given_up.append(name)
            return
        if answer.empty:
            regions.close(name)
        if answer.plane:
            regions.cut(answer.plane)
        if answer.point:
            self._add(answer.point)
        # A question about a region that has since been split is withdrawn, answered or not.
        for question in [asked for asked in self._asked if asked[0] not in regions.names]:
            question[1].cancel()
            self._asked.remove(question)

    def _add(self, point: Point) -> None:
        if not self._regions.holding(point.scores).any():
            return
        if len(self.points) == self._most_plans:
            self._overflowed = True
            return
        self.points.append(point)
        self._regions.split(point.scores)

    def _ask(self, question: Callable[[Questioner], Answer]) -> Future[Answer]:
        def work() -> Answer:
            own = self._crew.own
            if not hasattr(own, "questioner"):
                own.questioner = Questioner(self._matrix, self.scales, self._crew.must_stop)
            return question(own.questioner)

        return self._crew.submit(work)

    def _answer(self, future: Future[Answer]) -> Answer | None:
        self._report()
        self.questions += 1
        try:
            answer = self._crew.result(future, self._report)
        except Unsettled as failure:
            self.failures.append(str(failure))
            self._failures_in_a_row += 1
            return None
        self._failures_in_a_row = 0
        return answer

    def _report(self) -> None:
        self._control.report(
            None, f"{len(self.points):,} plans proven, {len(self._regions):,} regions open"
        )
