"""What one chain of the schedule search works with: its terms, and its scratch arrays."""

from typing import Annotated, Any, NamedTuple

from aidfront.heuristics.routing.journal import record
from aidfront.models.jit.kernel_types import Float1, Float2, Index2, Int1, Stream, records

# A chain maximises relief, plus `kept` for each planned trip that it keeps, less its cost, stops,
# shortfalls, unmet promises and hours of arrival at these prices. It keeps within `budget` and
# `least_relief`.
TERMS = record("", "cost stop short unmet hours kept budget least_relief")
# A stop and an item to load. `key` is the last known `scale` × gain − `toll`.
OFFER = record("stop item", "key scale toll")


class Workspace(NamedTuple):
    terms: Annotated[Any, records(TERMS)]
    bulk: Float1  # (item): the room that a unit takes, by weight or volume, whichever binds
    held: Float2  # (depot, item): the most that the depot could ever have
    reach: Index2  # (kind, rank): how many places it can serve, and then those from the nearest
    hubs: Int1  # the hubs that have vehicles
    planned: Int1  # the fingerprint of each planned trip, from 1
    offers: Annotated[Any, records(OFFER)]
    noise: Float1  # (item)
    # Lists, whose first element is their length.
    open: Int1  # the trips to be loaded
    stops: Int1
    freed: Int1  # the nodes that have lost a stop
    stream: Stream
