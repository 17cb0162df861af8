"""Matrix products that stay on one thread."""

import numpy as np

from analysis.arrays import Array

#: BLAS starts threads for products of more terms than about this, which on a busy machine is many times slower.
_SERIAL_TERMS = 200_000


def product(left: Array, right: Array) -> Array:
    """Return left @ right, in pieces that are too small for BLAS to share between threads."""
    rows = max(_SERIAL_TERMS // max(right.shape[-2] * right.shape[-1], 1), 2)
    if left.shape[-2] <= rows:
        return left @ right
    right = np.ascontiguousarray(right)
    return np.concatenate([left[..., i : i + rows, :] @ right for i in range(0, left.shape[-2], rows)], axis=-2)
