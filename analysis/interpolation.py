"""Linear table look-ups for kernels. `numpy.interp` would cost seconds to compile."""

import numpy as np

from analysis.arrays import Array
from analysis.jit import inner_kernel


@inner_kernel
def at_position(table: Array, position: float) -> float:
    """Return `table` at a fractional index, level beyond its ends."""
    if not position > 0.0:
        return float(table[0])
    if position >= table.size - 1:
        return float(table[table.size - 1])
    i = np.uint32(position)  # Unsigned, so that no code is spent on negative indices.
    return float(table[i] + (position - i) * (table[i + np.uint32(1)] - table[i]))


@inner_kernel
def interval_of(knots: Array, x: float) -> int:
    """Return the i for which knots[i] <= x < knots[i + 1], or the nearest such interval."""
    low, high = 0, knots.size - 1
    while high - low > 1:
        middle = (low + high) // 2
        if knots[middle] <= x:
            low = middle
        else:
            high = middle
    return low


@inner_kernel
def interpolate(knots: Array, values: Array, x: float) -> float:
    """Return the broken line through rising `knots` at `x`, level beyond its ends."""
    if x <= knots[0]:
        return float(values[0])
    if x >= knots[knots.size - 1]:
        return float(values[values.size - 1])
    i = interval_of(knots, x)
    return float(values[i] + (x - knots[i]) / (knots[i + 1] - knots[i]) * (values[i + 1] - values[i]))
