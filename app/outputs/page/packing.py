"""Plans in the compact form that the page unpacks, one at a time, in shipments.js."""

import base64
import json
import zlib

import numpy as np

from aidfront.instances.arrays import Ints

# With the charting library this keeps a page small enough to send by e-mail and open on a phone.
MOST_PACKED_BYTES = 12_000_000


def pack(plan: Ints) -> str:
    """Deflated JSON: the steps between the filled cells of the flat plan, and their quantities."""
    cells = np.flatnonzero(plan != 0)
    columns = [np.diff(cells, prepend=0).tolist(), plan.ravel()[cells].tolist()]
    text = json.dumps(columns, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode())).decode()
