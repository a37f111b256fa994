"""What every benchmark is given, and what it gives back."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.processes import Timed, run_median, run_once

# One line of a printed table, by column name.
Row = dict[str, str]

# Short runs are repeated, and the median counts.
REPEATS = 5
WORKERS = 2


@dataclass(frozen=True)
class Bench:
    data: Path
    scratch: Path
    peer_python: Path | None

    @property
    def plans(self) -> Path:
        """Where the latest `solve` left its result."""
        return self.scratch / "plans.nc"

    def solve(
        self, scenario: object, *options: object, repeats: int = 1, workers: int = WORKERS
    ) -> Timed:
        arguments = scenario, "-o", self.plans, "--workers", workers, *options
        return run_median("solve", *arguments, repeats=repeats)

    def validate(self) -> Timed:
        return run_once("validate", self.plans, "--workers", WORKERS)

    def warm_up(self, algorithm: str) -> None:
        """Fill the compile cache."""
        self.solve("example:tiny", "--algorithm", algorithm, "--evaluations", 1)
