"""Per-thread scratch arrays, padded to prevent false sharing."""

import math

import numpy as np
from numpy.typing import DTypeLike

# Two cores that write to one cache line take turns, and the allocator packs small arrays closely.
# In 4-byte elements, this is the longest line in use.
CACHE_LINE = 32


def floats(*shape: int) -> np.ndarray:
    return zeros(shape, np.float64)


def ints(*shape: int) -> np.ndarray:
    return zeros(shape, np.int64)


def indices(*shape: int) -> np.ndarray:
    return zeros(shape, np.uint32)


def zeros(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    store = np.zeros(math.prod(shape) + 2 * CACHE_LINE, dtype)
    return store[CACHE_LINE:-CACHE_LINE].reshape(shape)
