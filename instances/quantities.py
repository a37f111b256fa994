"""Fixed-point quantities: 6.5 tonnes are planned as 65 whole tenths."""

import numpy as np

from aidfront.instances.arrays import Bools, Floats, Ints

PARTS = (1, 10, 100, 1000)
DECIMALS = 3
# Sums of typed decimals miss their true value by a few units in the last place.
_ROUNDING = 16 * np.finfo(float).eps


def is_whole(values: np.ndarray, parts: Ints | int = 1) -> Bools:
    """Whether each value is a whole number of parts."""
    scaled = np.multiply(values, parts, dtype=float)
    allowed = np.where(np.equal(parts, 1), 0.0, _ROUNDING * np.abs(scaled))
    with np.errstate(invalid="ignore"):
        return np.asarray(np.abs(scaled - np.rint(scaled)) <= allowed)


def rounded(sums: Floats) -> Floats:
    """Sums of quantities, without the error that adding decimals leaves."""
    return np.where(is_whole(sums), sums, np.round(sums, DECIMALS))


def parts_of(*quantities: np.ndarray) -> Ints:
    """For arrays (..., item): the fewest parts of a unit in which each item is whole."""
    values = np.vstack([it.reshape(-1, it.shape[-1]) for it in quantities])
    parts = np.full(values.shape[1], PARTS[-1] if values.dtype.kind == "f" else 1)
    for count in reversed(PARTS if values.dtype.kind == "f" else ()):
        parts[is_whole(values, count).all(axis=0)] = count
    return parts


def to_parts(values: np.ndarray, parts: Ints) -> np.ndarray:
    """Quantities (..., item) in parts. What is not a whole number of them stays a fraction."""
    if values.dtype.kind != "f" and (parts == 1).all():
        return values
    scaled = np.where(is_whole(values, parts), np.rint(values * parts), values * parts)
    fits = (np.abs(scaled) <= 2**53) & (scaled == np.floor(scaled))
    return scaled.astype(np.int64) if fits.all() else scaled


def to_units(values: np.ndarray, parts: Ints) -> Ints | Floats:
    """Parts (..., item) in the user's own units: whole numbers where no item has fractions."""
    return values if (parts == 1).all() else values / parts
