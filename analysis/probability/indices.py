"""Between a probability of failure and its reliability index, without losing the far tail."""

import math

import numpy as np
from scipy import special

from analysis.arrays import Array

#: A smaller probability, an index beyond about 37, is given as this bound: a float would soon round it to zero.
LEAST_PF = 1e-300


def pf_of(beta: float) -> float:
    """Return Φ(−β), and never zero.

    >>> f"{pf_of(36):.3e}", pf_of(5000)
    ('4.183e-284', 1e-300)
    """
    return max(float(special.ndtr(-beta)), LEAST_PF)


def beta_of(ln_pf: float) -> float:
    """Return the index −Φ⁻¹(pf) from the natural logarithm of pf.

    >>> round(beta_of(math.log(1e-4)), 3)
    3.719
    """
    return 0.0 - float(special.ndtri_exp(ln_pf))


def ln_density(u: float) -> float:
    """Return ln φ(u), of the standard normal density."""
    return -(u * u + math.log(2 * math.pi)) / 2


def ln_between(low: Array, high: Array) -> Array:
    """Return ln(Φ(high) − Φ(low)), in either tail; −∞ where the range is empty."""
    near, far = special.log_ndtr(np.minimum(high, -low)), special.log_ndtr(np.minimum(low, -high))
    with np.errstate(all="ignore"):
        return np.where(far < near, near + np.log(-np.expm1(far - near)), -np.inf)
