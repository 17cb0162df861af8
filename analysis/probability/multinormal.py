"""The probability that several correlated linear margins all fail, as a logarithm, so that no index is too high.

Margin i is Zᵢ = βᵢ + αᵢ·U, for a unit vector αᵢ, and ρᵢⱼ = αᵢ·αⱼ.
"""

import functools
import math

import numpy as np
from scipy import optimize, special
from scipy.stats import qmc

from analysis.arrays import Array
from analysis.errors import ConvergenceError
from analysis.probability.indices import ln_between

# The tanh-sinh rule on (0, 1): its nodes crowd at both ends, and so resolve a peak there however narrow it is.
_STEPS = np.linspace(-3.2, 3.2, 257)
_NODES = special.expit(math.pi * np.sinh(_STEPS))
_LN_WEIGHTS = np.log(math.pi * np.cosh(_STEPS) / 40 / (2 + 2 * np.cosh(math.pi * np.sinh(_STEPS))))
#: A margin is fixed by others when they leave it less variance than this.
SINGULAR = 1e-10
_REPLICATES = 8
_WANTED_COV, _UNUSABLE_COV = 1e-3, 0.05


def ln_pair(first: Array, second: Array, rho: Array) -> Array:
    """Return ln Φ₂(−β₁, −β₂; ρ), element by element, from the indices of two margins and their correlation.

    The derivative of Φ₂ by ρ is the density φ₂ (Lee 1989, 2.46). It is integrated over t = asin ρ, from 0 for a
    positive ρ and from −1 for a negative one, so that nothing is subtracted.

    >>> round(math.exp(ln_pair(np.zeros(1), np.zeros(1), np.array([0.5]))[0]), 6)  # 1/4 + asin(ρ)/2π
    0.333333
    """
    a, b, rho = (np.asarray(value, dtype=float)[..., None] for value in np.broadcast_arrays(first, second, rho))
    start, end = np.where(rho < 0, -math.pi / 2, 0.0), np.arcsin(rho)
    terms = [np.where(rho < 0, ln_between(a, -b), special.log_ndtr(-a) + special.log_ndtr(-b))]
    peak = np.clip(np.arcsin(a * b / np.maximum(np.maximum(a * a, b * b), 1e-300)), start, end)
    side = np.where(rho < 0, -1.0, 1.0)
    for far in (start, end):
        t = peak + (far - peak) * _NODES
        exponent = (a - side * b) ** 2 / (2 * np.cos(t) ** 2) + side * a * b / (1 + np.abs(np.sin(t)))
        with np.errstate(divide="ignore"):
            terms.append(np.log(np.abs(far - peak) / (2 * math.pi)) + _LN_WEIGHTS - exponent)
    total: Array = np.logaddexp.reduce(np.concatenate(terms, axis=-1), axis=-1)
    return total


def _triangular(betas: Array, correlation: Array) -> Array:
    """Return L with L·Lᵀ = ρ and as many columns as ρ's rank. Each column is led by the least likely margin left."""
    left, expected, columns = correlation.copy(), np.zeros(len(betas)), []
    while (free := np.flatnonzero(np.diag(left) > SINGULAR)).size:
        stds = np.sqrt(np.diag(left)[free])
        indices = (betas - expected)[free] / stds
        pivot = indices.argmax()
        column = np.zeros(len(betas))
        column[free] = left[free, free[pivot]] / stds[pivot]
        expected += column * math.sqrt(2 / math.pi) / special.erfcx(indices[pivot] / math.sqrt(2))
        left -= np.outer(column, column)
        columns.append(column)
    return np.column_stack(columns)


def _multipliers(betas: Array, root: Array) -> Array | None:
    """Return λ ≥ 0 such that Lᵀλ is the nearest point with L·y ≥ β, or None if there is no such point."""
    scale, target = max(float(np.abs(betas).max()), 1.0), np.eye(root.shape[1] + 1)[-1]
    weights, residual = optimize.nnls(np.vstack([root.T, betas / scale]), target, maxiter=100 * len(betas))
    return scale * weights / residual**2 if residual > 1e-6 else None


@functools.lru_cache(maxsize=4)
def _points(dimensions: int, power: int) -> Array:
    """Return randomly shifted copies of a Sobol' set, a point in each column. They are the same on every run."""
    base = qmc.Sobol(dimensions, scramble=False).random_base2(power).T
    shifted = (base[:, None, :] + np.random.default_rng(0).random((dimensions, _REPLICATES, 1))) % 1
    folded: Array = np.clip(np.abs(2 * shifted - 1), 1e-15, 1 - 1e-15).reshape(dimensions, -1)
    return folded


def _ln_samples(betas: Array, root: Array, multipliers: Array, shares: Array) -> Array:
    """Draw each coordinate in turn within the limits that the earlier ones leave it, and return the log-weights."""
    last = root.shape[1] - 1 - (np.abs(root[:, ::-1]) > SINGULAR).argmax(axis=1)
    y, total = np.empty(shares.shape), np.zeros(shares.shape[1])
    for k, share in enumerate(shares):
        # Without this pull towards the design point, the early coordinates would seldom suit the later margins.
        pull, rows = float(multipliers[last > k] @ root[last > k, k]), root[last == k]
        limits = (betas[last == k, None] - rows[:, :k] @ y[:k]) / rows[:, k, None] - pull
        low, high = limits[rows[:, k] > 0].max(axis=0), limits[rows[:, k] < 0].min(axis=0, initial=np.inf)
        side, ln_mass = np.where(low > -high, -1.0, 1.0), ln_between(low, high)
        ln_below = np.logaddexp(special.log_ndtr(np.minimum(side * low, side * high)), np.log(share) + ln_mass)
        y[k] = pull + side * special.ndtri_exp(np.minimum(ln_below, -1e-17))
        total += ln_mass + (pull * (pull / 2 - y[k]) if pull else 0.0)
    return total


def ln_all_fail(betas: Array, correlation: Array, ln_beside: float = -math.inf) -> float:
    """Return ln Φₙ(−β; ρ), which is −∞ if the margins exclude each other. The matrix may be singular.

    It is Genz's separation of variables on fixed quasi-random points. The standard error aimed at is 0.1 % of the
    result plus exp(`ln_beside`), which spares work on a small term of a sum.
    """
    if len(betas) < 2:
        return float(special.log_ndtr(-betas).sum())
    if len(betas) == 2:
        return float(ln_pair(betas[0], betas[1], correlation[0, 1]))
    root = _triangular(betas, correlation)
    multipliers = _multipliers(betas, root)
    if multipliers is None:
        return -math.inf
    for power in (8, 10, 12, 14):
        samples = _ln_samples(betas, root, multipliers, _points(root.shape[1], power)).reshape(_REPLICATES, -1)
        ln_means = special.logsumexp(samples, axis=1) - power * math.log(2)
        ln_p = float(special.logsumexp(ln_means)) - math.log(_REPLICATES)
        ln_whole = np.logaddexp(ln_p, ln_beside)
        cov = np.exp(ln_means - ln_whole).std(ddof=1) / math.sqrt(_REPLICATES) if ln_p > -math.inf else math.inf
        if cov < _WANTED_COV:
            break
    if ln_p > -math.inf and cov > _UNUSABLE_COV:
        raise ConvergenceError("the probability that all the margins fail did not settle")
    return min(ln_p, 0.0)
