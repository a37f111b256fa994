"""Annotations for kernels: C-contiguous arrays by element type and number of dimensions."""

from typing import Annotated, Any

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from aidfront.instances.arrays import Bools, Floats, Ints

Int1 = Annotated[Ints, types.int64[::1]]
Int2 = Annotated[Ints, types.int64[:, ::1]]
Int3 = Annotated[Ints, types.int64[:, :, ::1]]
Int4 = Annotated[Ints, types.int64[:, :, :, ::1]]
Float1 = Annotated[Floats, types.float64[::1]]
Float2 = Annotated[Floats, types.float64[:, ::1]]
Float3 = Annotated[Floats, types.float64[:, :, ::1]]
Float4 = Annotated[Floats, types.float64[:, :, :, ::1]]
Bool1 = Annotated[Bools, types.boolean[::1]]

# numba tests a signed index for being negative at every use, which slows the climbing of trees.
Index1 = Annotated[NDArray[np.uint32], types.uint32[::1]]
Index2 = Annotated[NDArray[np.uint32], types.uint32[:, ::1]]

# One random stream, whose state is the first element; or one such stream in each row.
Stream = Annotated[NDArray[np.uint64], types.uint64[::1]]
Streams = Annotated[NDArray[np.uint64], types.uint64[:, ::1]]


def records(dtype: np.dtype[Any], dimensions: int = 1) -> Any:
    """What to annotate an array of records with. Compiled code reads their fields as attributes."""
    return types.Array(numba.from_dtype(dtype), dimensions, "C")
