"""SPEA2+SDE+AIR (Yan, Zhang, Su and Liu, 2020) as published, and with one part left out.

It suits small scenarios and comparisons with the paper. At full size it stays far from optimal.
"""

from aidfront.heuristics.algorithms.evolution import GeneticVariation, evolve
from aidfront.heuristics.algorithms.genomes import Genome, RepairedGenome
from aidfront.heuristics.operators.spea2 import Spea2Survival
from aidfront.heuristics.run import Run
from aidfront.instances.plans import SparsePlans


def spea2_sde_air(run: Run) -> SparsePlans:
    return _spea2(run, RepairedGenome, shifted=True)


def spea2_air(run: Run) -> SparsePlans:
    """Without SDE: density from plain distances."""
    return _spea2(run, RepairedGenome, shifted=False)


def spea2_sde(run: Run) -> SparsePlans:
    """Without repair: of two plans, the one that breaks the constraints by less wins."""
    return _spea2(run, Genome, shifted=True)


def _spea2(run: Run, kind: type[Genome], *, shifted: bool) -> SparsePlans:
    genome = kind(run.problem, run.slots, run.pool.size)
    survival = Spea2Survival(run.slots, shifted)
    return evolve(run, genome, GeneticVariation(genome.upper), survival)
