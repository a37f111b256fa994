"""The arrays that the annealing reads and changes. A lane is `depot * sites + site`."""

from typing import NamedTuple

from aidfront.models.jit.kernel_types import Float1, Float2, Float3, Int1, Int2

# The first scores. The linear ones follow.
UNIT_PRICE, ENVY, LOSS = range(3)
# The columns of `State.lanes`. `SPARE` room and the `LAST` trip's cargo are (weight, volume).
ENERGY, PRICE, LAST_SHARE, SPARE, LAST, LANE_COLUMNS = 0, 1, 2, 3, 5, 7
# The columns of `State.log`.
LANE, ITEM, UNITS = range(3)
# The most lanes of a path before it must return, and the most tries to give something back.
LONGEST_PATH, GIFTS = 8, 6


class Odds(NamedTuple):
    """The chances that shape a move."""

    all_items: float = 0.2  # it takes every item of its first lane
    give_back: float = 0.3  # the site that gains gives something back
    new_lane: float = 0.45  # a step may open a lane
    close: float = 0.8  # the path returns to its first site, where that lane is in use
    close_anew: float = 0.4  # and where it is not
    end: float = 0.6  # it ends at a site in need
    part: float = 0.4  # it takes a random amount
    fill: float = 0.2  # what fills the spare room
    save: float = 0.1  # what the last trip carries


class Climate(NamedTuple):
    """One step of the cooling schedule, in haulage."""

    heat: float  # for moves that change the trips
    loading_heat: float  # for the others, whose noise would otherwise swamp the tolerance
    smoothing: float
    stiffness: float  # of the penalty
    pace: float  # at which the multipliers follow it


class Network(NamedTuple):
    """Each score counts in what it may give up. `arc` is -1 where nothing may move."""

    arc: Int2  # (lane, item)
    limit: Int1  # (arc), and a last 0
    rates: Float2  # (arc, score)
    least: Int2  # (site, item): what it must get
    most: Int2  # (site, item)
    size: Float2  # (item, 2)
    room: Float3  # (depot, vehicle, 4): alone, and as one of several
    price: Float2  # (lane, vehicle): infinite where it cannot go
    cheapest: Float1  # (lane)
    usual_load: float  # of a lane, where there are no vehicles
    lack_rate: Float2  # (site, item)
    envy_weight: Float1  # (site): negative where it is not compared
    loss_weight: Float1  # (site)
    theta: float
    share_rate: Float2  # (site, item)


class State(NamedTuple):
    """One chain. `scores` count from their ceilings, and `slack` from the least share."""

    units: Int2  # (lane, item)
    load: Int1  # (lane): its units of all items
    left: Int2  # (depot, item)
    got: Int2  # (site, item)
    lanes: Float2  # (lane, LANE_COLUMNS)
    lack: Float1  # (site)
    slack: Float1  # (site)
    scores: Float1
    multipliers: Float1  # (score)
    path: Int1  # lanes that in turn lose and gain
    log: Int2  # (change, 3), after a first row that counts them
    tried_scores: Float1
    tried_lanes: Float2  # (change, LANE_COLUMNS)
    tried_sites: Float2  # (site, 2): the changes in lack and slack
    changed: Float2  # (site, 3): a site that changed, its earlier lack, and its change in slack
