"""The Nataf model: correlated variables as rising maps of correlated standard normal ones."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import optimize, special

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.probability.distributions import Distribution, Fixed, Normal

_NODES, _WEIGHTS = special.roots_hermitenorm(48)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def _pearson(first: Distribution, second: Distribution, rho: float) -> float:
    """Return the correlation of two variables whose normal values have correlation `rho`."""
    x, y = first.from_normal(_NODES), second.from_normal(_NODES)
    x, mean = x - _WEIGHTS @ x, _WEIGHTS @ y
    given_first = (second.from_normal(rho * _NODES[:, None] + math.sqrt(1 - rho * rho) * _NODES) - mean) @ _WEIGHTS
    return float(_WEIGHTS @ (x * given_first) / math.sqrt((_WEIGHTS @ x**2) * (_WEIGHTS @ (y - mean) ** 2)))


def normal_correlation(first: Distribution, second: Distribution, correlation: float) -> float:
    """Return the correlation in standard normal space that gives two variables this correlation of their own.

    >>> from analysis.probability.distributions import Uniform
    >>> round(normal_correlation(Uniform(0, 1), Uniform(0, 1), 0.5), 4)  # 2·sin(π/12)
    0.5176
    """
    if correlation == 0 or (isinstance(first, Normal) and isinstance(second, Normal)):
        return correlation
    least, most = _pearson(first, second, -1.0), _pearson(first, second, 1.0)
    if not least < correlation < most:
        raise InputError(f"must be between {least:.3f} and {most:.3f} for these distributions (got {correlation:g})")
    return float(optimize.brentq(lambda rho: _pearson(first, second, rho) - correlation, -1.0, 1.0))


def checked_correlation(correlation: Array, size: int) -> Array:
    """Return a square, symmetric matrix with ones on its diagonal and no entry beyond ±1, or say what is wrong."""
    if len(correlation) != size or any(np.shape(row) != (size,) for row in correlation):
        raise InputError(f"must have {size} rows of {size} numbers", "correlation")
    matrix = np.array(correlation, dtype=float)
    for wrong, message in (
        (~(np.abs(matrix) <= 1 + 1e-9), "must be from -1 to 1"),
        (np.diag(np.abs(np.diag(matrix) - 1) > 1e-9), "is on the diagonal, so must be 1"),
        (np.abs(matrix - matrix.T) > 1e-9, "must equal its mirror image across the diagonal"),
    ):
        if wrong.any():
            i, j = np.argwhere(wrong)[0]
            raise InputError(f"{message} (got {matrix[i, j]:g})", f"correlation[{i}][{j}]")
    np.clip(matrix, -1.0, 1.0, out=matrix)
    return matrix


def normal_root(variables: Mapping[str, Distribution], correlation: Array) -> Array:
    """Return the lower Cholesky factor of the correlation in standard normal space, leaving out fixed variables."""
    matrix, parts = checked_correlation(correlation, len(variables)), list(variables.values())
    kept = [i for i, part in enumerate(parts) if not isinstance(part, Fixed)]
    solved: dict[tuple[Distribution, Distribution, float], float] = {}
    for i, j in ((i, j) for i in kept for j in kept if i < j and matrix[i, j]):
        pair = parts[i], parts[j], float(matrix[i, j])
        try:
            matrix[i, j] = matrix[j, i] = solved[pair] = solved.get(pair) or normal_correlation(*pair)
        except InputError as error:
            raise InputError(str(error), f"correlation[{i}][{j}]") from None
    try:
        return np.linalg.cholesky(matrix[np.ix_(kept, kept)]).astype(float)
    except np.linalg.LinAlgError:
        message = "must be positive definite: the entries contradict each other, or some variables fix another"
        raise InputError(message, "correlation") from None
