"""`guided` against answers from elsewhere: LP bounds on file, and exact fronts."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import aidfront
from aidfront.models.objective_names import LINEARIZABLE
from benchmarks.bench import Bench, Row

SEEDS = range(5)
LONGER_SEARCH = 2500
ASSIGNMENTS = [f"assignment-{size:02}" for size in (5, 10, 20, 30, 50)]
THREE_OBJECTIVES = [f"assignment3-{size:02}" for size in (5, 10, 15)]
ON_SMALL = ("time,cost", "time,unmet,cost", ",".join(LINEARIZABLE))


def against_bounds(bench: Bench) -> Iterator[Row]:
    """Each figure is the worst over the seeds. The bound on regret is `validate`'s."""
    for name in ("en1", "madagascar-2017"):
        known = json.loads((bench.data / f"{name}.bounds.json").read_text(encoding="utf-8"))
        ideal, nadir = np.array(known["ideal"]), np.array(known["nadir"])
        for algorithm in ("guided", "spea2-sde-air"):
            figures = []
            for seed in SEEDS:
                result = aidfront.solve(bench.data / name, algorithm=algorithm, seed=seed)
                score, bound = result["score"], aidfront.validate(result).attrs["regret_bound"]
                scaled = (score.sel(objective=known["objectives"]).values - ideal) / (nadir - ideal)
                sums = scaled @ np.transpose(known["weights"])
                regret = sums.min(axis=0) - known["least_weighted_sum"]
                panic = score.sel(objective="panic").values.min()
                figures.append([regret.mean(), bound, scaled.min(axis=0).max(), panic])
            mean, bound, extreme, panic = np.max(figures, axis=0)
            yield {
                "scenario": name,
                "algorithm": algorithm,
                "mean regret": f"{mean:.4f}",
                "regret bound": f"{bound:.4f}",
                "furthest from an ideal": f"{extreme:.2%}",
                "least panic": f"{panic:,.2f}",
            }


def every_priority(bench: Bench) -> Iterator[Row]:
    """`validate`'s verdict on `guided` over the seeds, by default and with a longer search."""
    for source in (bench.data / "en1", "example:en1", "example:en2"):
        for evaluations in (None, LONGER_SEARCH):
            results = (aidfront.solve(source, evaluations=evaluations, seed=it) for it in SEEDS)
            verdicts = [aidfront.validate(result).attrs for result in results]
            mean, found, bound = (
                np.array([verdict[f"regret_{name}"] for verdict in verdicts])
                for name in ("mean", "found", "bound")
            )
            yield {
                "scenario": Path(source).name,
                "evaluations": f"{verdicts[0]['evaluations']:,}",
                "mean regret": f"{mean.mean():.2%}",
                "greatest found": f"{found.min():.2%} to {found.max():.2%}",
                "its median": f"{np.median(found):.2%}",
                "bound, at most": f"{bound.max():.2%}",
            }


def by_shares(bench: Bench) -> Iterator[Row]:
    """`guided` under `--fairness share`, against `validate`'s bounds; the worst over the seeds."""
    for name in ("en1", "madagascar-2017"):
        results = (aidfront.solve(bench.data / name, fairness="share", seed=seed) for seed in SEEDS)
        verdicts = [aidfront.validate(result).attrs for result in results]
        yield {
            "scenario": name,
            "mean regret": f"{max(v['regret_mean'] for v in verdicts):.4f}",
            "regret bound": f"{max(v['regret_bound'] for v in verdicts):.4f}",
        }


def against_fronts(bench: Bench) -> Iterator[Row]:
    """`guided` may return as many plans as the front has. Each figure is the worst seed's."""
    cases = [(name, str(bench.data / name), "time,cost") for name in ASSIGNMENTS]
    cases += [(name, str(bench.data / name), "time,cost,risk") for name in THREE_OBJECTIVES]
    cases += [("small", "example:small", objectives) for objectives in ON_SMALL]
    for name, source, objectives in cases:
        front = aidfront.exact(source, objectives=objectives, plans="all")
        size = front.sizes["plan"]
        verdicts = [
            aidfront.validate(
                aidfront.solve(source, objectives=objectives, plans=size, seed=seed), against=front
            ).attrs
            for seed in SEEDS
        ]
        yield {
            "scenario": name,
            "objectives": objectives.replace(",", ", "),
            "points": f"{size:,}",
            "hypervolume ratio": f"{min(v['hypervolume_ratio'] for v in verdicts):.4f}",
            "plans on the front": f"{min(v['share_on_front'] for v in verdicts):.0%}",
        }
