"""The probability of failure that an S-N calculation implies."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.fatigue.sn_curves import SNCurve
from analysis.probability.distributions import ln_std

#: Standard normal nodes for the stress error, and their weights.
NODES = np.linspace(-8.0, 8.0, 81)
WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()

_LN_SCALES = np.linspace(-12.0, 14.0, 2601)


@dataclass(frozen=True)
class Scatter:
    """What a fatigue calculation does not know. The stress error and Miner's sum are lognormal, of median 1."""

    stress_cov: float
    log_n_std: float
    miner_cov: float
    #: How many standard deviations of log N the design curve lies below the mean curve.
    design_offset: float


@dataclass(frozen=True)
class SNLife:
    """The life T of a weld by the S-N approach: ln T is normal, given the error in its stress."""

    #: The Weibull scale, after thickness correction, that gives the calculated life.
    stress_scale_mpa: float
    #: The mean of ln(T / year) at each of `NODES`.
    ln_years: Array
    ln_std: float

    def cumulative_pf(self, years: Array) -> Array:
        """Return P(T ≤ t) for each t > 0."""
        result: Array = special.ndtr((np.log(years)[:, None] - self.ln_years) / self.ln_std) @ WEIGHTS
        return result

    def annual_pf(self, year: float) -> float:
        """Return P(T ≤ t + 1 | T > t)."""
        before, after = self.cumulative_pf(np.array([max(year, 1e-9), year + 1.0]))
        return float((after - before) / (1 - before)) if before < 1 - 1e-12 else 1.0


@functools.lru_cache(maxsize=256)
def _ln_damage_per_cycle(curve: SNCurve, weibull_shape: float) -> Array:
    return np.log(curve.damage_per_cycle(np.exp(_LN_SCALES), weibull_shape))


def sn_life(
    fatigue_life_years: float, curve: SNCurve, scatter: Scatter, cycles_per_year: float, weibull_shape: float
) -> SNLife:
    """Return the random life of a weld whose life on the design curve is `fatigue_life_years`.

    T = Δ·10^ε / (ν·d(B·q)), where Δ is Miner's sum at failure, ε the weld's distance above the design curve
    in log N, ν the cycles a year, d the damage per cycle, B the stress error and q the Weibull scale.

    >>> life = sn_life(20, SNCurve(12.0, 3), Scatter(0.2, 0.2, 0.3, 2), 5e6, 0.8)
    >>> f"{life.cumulative_pf(np.array([20.0]))[0]:.3f}"
    '0.127'
    """
    ln_damage = _ln_damage_per_cycle(curve, weibull_shape)
    wanted = -math.log(fatigue_life_years * cycles_per_year)
    ln_scale = float(np.interp(wanted, ln_damage, _LN_SCALES))
    ln_scales = ln_scale + ln_std(scatter.stress_cov) * NODES
    if ln_scales[0] <= _LN_SCALES[0] or ln_scales[-1] >= _LN_SCALES[-1]:
        raise InputError("no stress on this S-N curve gives such a life", "fatigue_life_years")
    ln_n_std = math.log(10) * scatter.log_n_std
    ln_years = (
        scatter.design_offset * ln_n_std - math.log(cycles_per_year) - np.interp(ln_scales, _LN_SCALES, ln_damage)
    )
    return SNLife(math.exp(ln_scale), ln_years, math.hypot(ln_n_std, ln_std(scatter.miner_cov)))
