"""Plans in the compact form that the page unpacks, one at a time, in shipments.js."""

import base64
import json
import warnings
import zlib
from collections.abc import Iterable

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.errors import InputWarning

# With the charting library this keeps a page small enough to send by e-mail and open on a phone.
MOST_PACKED_BYTES = 12_000_000


def pack_plans(plans: Ints, rows_by_priority: Iterable[int]) -> list[str | None]:
    """Each plan packed, or None for those that no longer fit. The first always does."""
    packed: list[str | None] = [None] * len(plans)
    size = 0
    for count, row in enumerate(rows_by_priority):
        text = _pack(plans[row])
        size += len(text)
        if count and size > MOST_PACKED_BYTES:
            warnings.warn(
                f"The page has room for the shipments of {count:,} of the {len(plans):,} plans. "
                "It shows the scores of all, and pick writes the list of any.",
                InputWarning,
                stacklevel=4,
            )
            break
        packed[row] = text
    return packed


def _pack(plan: Ints) -> str:
    """Deflated JSON: the steps between the filled cells of the flat plan, and their quantities."""
    cells = np.flatnonzero(plan)
    columns = [np.diff(cells, prepend=0).tolist(), plan.ravel()[cells].tolist()]
    text = json.dumps(columns, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode())).decode()
