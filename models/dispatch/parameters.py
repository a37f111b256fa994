"""The tuning of `dispatch`. Limits count work, not time, so the same input gives the same plan."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sizes:
    """The sizes at which the search changes its method."""

    tiny_arcs: int = 48  # branch and bound over whole units can finish
    few_lanes: int = 60  # the tree over whole trips may finish, so it comes first
    small_columns: int = 4_000  # the whole model gets a tree, and slope scaling a MILP
    light_columns: int = 300  # for envy and loss: with more, annealing is followed by no MILP
    large_arcs: int = 12_000  # beyond: a rough sweep first, and no LP bound
    most_arcs: int = 40_000  # beyond: only the arcs of the preferred stored plans
    most_sites: int = 100  # beyond, `envy` is too large to model, so receipts are held
    most_sites_if_large: int = 40


@dataclass(frozen=True)
class SlopeScaling:
    """Each LP in turn counts a lane as carrying a share `smoothing` of a usual load more."""

    smoothing: tuple[float, ...] = (0.5, 0.1, 0.1, 0.03, 0.01, 0.003)
    block_arcs: int = 45_000
    sweeps: int = 4
    least_saving: float = 0.02  # of the haulage, for another sweep
    reserve: float = 0.03  # of the room under the ceilings, left for rounding


@dataclass(frozen=True)
class Cooling:
    """A geometric schedule from each first value to its last. Heat and stiffness are in trips."""

    steps: int
    heat: tuple[float, float]
    smoothing: tuple[float, float]
    stiffness: tuple[float, float]


@dataclass(frozen=True)
class Annealing:
    """There is a chain for each cooling, however many workers there are."""

    most_arcs: int = 6_000
    moves_by_arc: int = 15  # in each step
    most_moves: int = 5_000
    coolings: tuple[Cooling, ...] = 2 * (
        Cooling(160, (0.8, 0.12), (0.6, 0.15), (0.02, 0.5)),
        Cooling(160, (0.5, 0.03), (0.6, 0.15), (0.02, 0.5)),
    )
    settling: Cooling = Cooling(16, (0.03, 0.01), (0.1, 0.01), (0.5, 20))
    loading_heat: float = 0.002  # as a share of the heat
    pace: float = 0.015
    margin: float = 0.005  # of the room under a ceiling, by which the multipliers aim inside it
    doubt: float = 0.5  # in trips: the least that an excess of all that room is held to cost
    often: float = 0.03  # the share of late states that use a lane, for it to enter the last MILP


@dataclass(frozen=True)
class Tree:
    """Branch and bound on the whole model, which is tightened and run again up to `tries` times."""

    size: int = 200_000  # nodes times columns
    tries: int = 12
    work: float = 1.5e7
    aim_nodes: int = 500
    aim_columns: int = 400  # beyond, an aim that could be rounded is left at that


@dataclass(frozen=True)
class Merge:
    """The last MILP, over the lanes that the search or the LP relaxation used."""

    nodes: int = 400
    work: float = 4.5e6  # after which it is not tightened and run again
    gap: float = 0.01  # to the bound, within which it is left out


@dataclass(frozen=True)
class Parameters:
    sizes: Sizes = Sizes()
    slopes: SlopeScaling = SlopeScaling()
    annealing: Annealing = Annealing()
    tree: Tree = Tree()
    merge: Merge = Merge()
