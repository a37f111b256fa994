"""Many small packing LPs that differ only in their limits, by the revised simplex method."""

import numpy as np

from aidfront.instances.arrays import Floats
from aidfront.models.jit.compiling import kernel
from aidfront.models.jit.kernel_types import Float1, Float2, Float3, Int2

PIVOTS_PER_OBJECTIVE = 8


def best_mixtures(
    goods: Floats, values: Floats, limits: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """For each row of limits, the worth of the best mixture of goods within it, and the prices.

    Nothing given is negative. Some mixture has that worth, whatever errors the pivots made.
    """
    count, size = limits.shape
    goods, values = np.vstack([goods, np.eye(size)]), np.append(values, np.zeros(size))
    tables = np.zeros((count, size + 1, size + 2))
    tables[:, :size, :size], tables[:, :size, size] = np.eye(size), limits
    basis = np.tile(np.arange(len(goods) - size, len(goods), dtype=np.int64), (count, 1))
    _pivot(np.ascontiguousarray(goods.T), values, tolerance, tables, basis, np.empty(len(values)))
    # Each mixture is scaled down until it fits.
    is_barred = ((goods[basis] > 0) & (limits[:, None] == 0)).any(axis=2)
    mix = np.where(is_barred, 0.0, np.maximum(tables[:, :size, size], 0.0))
    used = np.einsum("tb,tbo->to", mix, goods[basis]) / np.where(limits > 0, limits, 1.0)
    worth = (mix * values[basis]).sum(axis=1) / np.maximum(used.max(axis=1), 1.0)
    return worth, np.maximum(tables[:, size, :size], 0.0)


@kernel
def _pivot(
    columns: Float2, values: Float1, tolerance: float, tables: Float3, basis: Int2, gain: Float1
) -> None:
    """Columns are (objective, good), and each problem has a table and a row of `basis`.

    A table is the inverse basis above the prices, then the amounts, then the entering column.
    """
    size = len(columns)
    for at in range(len(tables)):
        table = tables[at]
        for _ in range(PIVOTS_PER_OBJECTIVE * size):
            for good in range(len(gain)):
                gain[good] = values[good]
            for row in range(size):
                price, uses = table[size, row], columns[row]
                for good in range(len(gain)):
                    gain[good] -= price * uses[good]
            entering, most, leaving, step = 0, tolerance, -1, np.inf
            for good in range(len(gain)):
                if gain[good] > most:
                    entering, most = good, gain[good]
            for row in range(size):
                rate = 0.0
                for place in range(size):
                    rate += table[row, place] * columns[place, entering]
                table[row, -1] = rate
                if rate > 1e-9 and table[row, size] < step * rate:
                    leaving, step = row, table[row, size] / rate
            if most == tolerance or leaving < 0:
                break
            table[size, -1], basis[at, leaving] = -most, entering
            for place in range(size + 1):
                share = table[leaving, place] / table[leaving, -1]
                for row in range(size + 1):
                    table[row, place] -= share * table[row, -1]
                table[leaving, place] = share
