"""Plans in the compact form that the page unpacks, one at a time, in shipments.js."""

import base64
import json
import zlib

import numpy as np

from aidfront.instances.arrays import Ints
from aidfront.instances.notices import notify

# With the charting library this keeps a page small enough to send by e-mail and open on a phone.
MOST_PACKED_BYTES = 12_000_000


class PlanPacker:
    """Packs plans in the order in which they come, until no more fit. The first always does."""

    def __init__(self, plans: int) -> None:
        self._packed: list[str | None] = [None] * plans
        self._size = 0

    def add(self, row: int, plan: Ints) -> None:
        if self._size <= MOST_PACKED_BYTES:
            text, is_first = _pack(plan), not self._size
            self._size += len(text)
            if is_first or self._size <= MOST_PACKED_BYTES:
                self._packed[row] = text

    def finish(self) -> list[str | None]:
        """By row, each plan packed, or None."""
        count = len(self._packed)
        if left_out := self._packed.count(None):
            notify(
                f"The page has room for the shipments of {count - left_out:,} of the {count:,} "
                "plans. It shows the scores and figures of all, and pick writes the list of any."
            )
        return self._packed


def _pack(plan: Ints) -> str:
    """Deflated JSON: the steps between the filled cells of the flat plan, and their quantities."""
    cells = np.flatnonzero(plan != 0)
    columns = [np.diff(cells, prepend=0).tolist(), plan.ravel()[cells].tolist()]
    text = json.dumps(columns, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode())).decode()
