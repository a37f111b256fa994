"""The course of an annealing run: rounds of fixed work, on chains that share nothing."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any, TypeVar

import numpy as np

from aidfront.heuristics.run import WorkerPool
from aidfront.models.jit import scratch
from aidfront.models.run_control import RunControl, StopReason

State = TypeVar("State", bound=tuple[Any, ...])

# Always this many, so that the number of workers does not change the outcome.
CHAINS = 2
# Of a time limit, the share that may pass before the clock can hurry the cooling.
_GRACE = 0.1


class Cooling:
    """`stop_reason` is None unless a run was hurried or cut short."""

    def __init__(self, control: RunControl, workers: int) -> None:
        self.stop_reason: StopReason | None = None
        self._control, self._workers = control, workers

    def rounds(
        self, count: int, span: tuple[float, float], words: str, run: Callable[[int, float], None]
    ) -> Iterator[float]:
        """Call `run(chain, done)` in each round, and yield `done`, which rises from 0 to 1.

        The rounds are the `span` of the whole search. Where they would pass their share of a time
        limit, some are skipped, so that the chains still end cold.
        """
        control, started = self._control, self._control.elapsed
        seconds = control.remaining * (span[1] - span[0]) / (1 - span[0])
        with closing(WorkerPool(self._workers, control)) as pool:
            for done in np.linspace(0, 1, count).tolist():
                if control.stop_reason:
                    self.stop_reason = control.stop_reason
                    return
                used = ((control.elapsed - started) / seconds - _GRACE) / (1 - 2 * _GRACE)
                if used > done:
                    done, self.stop_reason = min(used, 1.0), StopReason.TIME_LIMIT
                control.report(span[0] + done * (span[1] - span[0]), words)
                pool.each(lambda chain, _, done=done: run(chain, done), CHAINS)  # type: ignore[misc]
                yield done
                if done == 1:
                    return


def temperature(hottest: float, coldest: float, done: float) -> float:
    """Geometric cooling. The last rounds accept only what is no worse."""
    return hottest * (coldest / hottest) ** done if done < 0.96 else 0.0


def copied(state: State) -> State:
    """A named tuple of arrays, with each on cache lines of its own."""
    copy = type(state)(*(scratch.zeros(array.shape, array.dtype) for array in state))
    overwrite(copy, state)
    return copy


def overwrite(target: State, source: State) -> None:
    for ours, theirs in zip(target, source, strict=True):
        # Records are copied field by field unless they are seen as bytes.
        ours.view(np.uint8)[...] = theirs.view(np.uint8)
