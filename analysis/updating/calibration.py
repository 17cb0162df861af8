"""A crack model that fails, when it is never inspected, as the S-N calculation says."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.fatigue.miner import NODES, WEIGHTS, SNLife
from analysis.fracture.growth import CrackModel, GeometryFactor
from analysis.jit import inner_kernel, kernel
from analysis.probability.distributions import Distribution, Fixed, Lognormal, Normal
from analysis.updating.quadrature import W, flaw_of

#: The fit is judged between these reliability indices: cumulative probabilities of 0.1 and 1e-4.
_LOW_INDEX, _HIGH_INDEX = 1.2816, 3.7190
#: The most by which the two indices should differ there.
TOLERANCE = 0.15


@dataclass(frozen=True)
class Calibration:
    model: CrackModel
    #: The largest difference between the two reliability indices, for probabilities from 1e-4 to 0.1.
    index_error: float


@dataclass(frozen=True)
class CrackAssumptions:
    """The parts of a crack model that calibration leaves alone."""

    cycles_per_year: float
    weibull_shape: float
    initial_depth_mm: Distribution
    wall_mm: float
    m: float
    geometry_factor: GeometryFactor


def calibrate(life: SNLife, assumptions: CrackAssumptions, thickness_factor: float = 1.0) -> Calibration:
    """Choose the mean and the scatter of the growth rate so that the two life distributions agree.

    The life on a two-slope S-N curve is more sensitive to stress than one Paris slope would make it. The
    crack model's stress is given that same sensitivity, so that evidence about the stress weighs the same in
    both; ln C takes the rest of the scatter.
    """
    a = assumptions

    def model(stress: Distribution, ln_c: Distribution) -> CrackModel:
        fixed = (Fixed(a.wall_mm), ln_c, Fixed(a.m), a.geometry_factor, a.weibull_shape)
        return CrackModel(a.cycles_per_year, stress, a.initial_depth_mm, *fixed)

    blank = model(Fixed(1.0), Fixed(0.0))
    flaw = flaw_of(a.geometry_factor, a.m, a.initial_depth_mm, blank.smallest_depth_mm, a.wall_mm)
    ln_rate, std, error = _fit(life.ln_years, life.ln_std, np.interp(NODES, W, flaw.ln_damages), WEIGHTS)

    # Failures that matter come from stresses some two standard deviations above the median.
    at_median, well_above = np.interp((0.0, 3.0), NODES, life.ln_years)
    stress_std = min(float(at_median - well_above) / 3, 0.98 * std)
    ln_stress = math.log(life.stress_scale_mpa / thickness_factor)
    stress = Lognormal(ln_stress, stress_std / a.m) if stress_std > 0 else Fixed(math.exp(ln_stress))
    ln_c = Normal(ln_rate - a.m * ln_stress - blank.ln_load_factor(a.m), math.sqrt(std**2 - stress_std**2))
    return Calibration(model(stress, ln_c), error)


@inner_kernel
def _mixture(means: Array, weights: Array, std: float, x: float) -> tuple[float, float]:
    """Return the cumulative probability and the density at x of a mixture of normal variables."""
    cumulative = density = 0.0
    for i in range(means.size):
        z = (x - means[i]) / std
        if z > -9.0:
            cumulative += weights[i] * 0.5 * math.erfc(-z / math.sqrt(2.0))
            density += weights[i] * math.exp(-z * z / 2)
    return cumulative, density / (std * math.sqrt(2 * math.pi))


@inner_kernel
def _quantile(means: Array, weights: Array, std: float, index: float, guess: float) -> float:
    """Return where the mixture's probability is Φ(−index), by Newton's method on its logarithm."""
    wanted, x = math.log(0.5 * math.erfc(index / math.sqrt(2.0))), guess
    for _ in range(200):
        cumulative, density = _mixture(means, weights, std, x)
        step = (wanted - math.log(cumulative)) * cumulative / (density + 1e-300) if cumulative > 0.0 else 1.0
        x += min(max(step, -1.0), 1.0)
        if abs(step) < 1e-4:
            return x
    return math.nan


@kernel
def _fit(ln_years: Array, sn_std: float, ln_damages: Array, weights: Array) -> tuple[float, float, float]:
    """Return the mean and standard deviation of ln(rate), and the largest error in the index."""
    middle, half = (_LOW_INDEX + _HIGH_INDEX) / 2, (_HIGH_INDEX - _LOW_INDEX) / 2
    centre = ln_years.size // 2
    # Matching at the two Chebyshev points makes the largest error across the range nearly the least possible.
    low, high = middle - half / math.sqrt(2.0), middle + half / math.sqrt(2.0)
    sn_low = _quantile(ln_years, weights, sn_std, low, ln_years[centre] - low)
    sn_high = _quantile(ln_years, weights, sn_std, high, ln_years[centre] - high)
    std = (sn_low - sn_high) / (high - low)
    at_low, at_high = ln_damages[centre] - low * std, ln_damages[centre] - high * std
    for _ in range(30):
        at_low = _quantile(ln_damages, weights, std, low, at_low)
        at_high = _quantile(ln_damages, weights, std, high, at_high)
        better = max(std + (sn_low - sn_high - at_low + at_high) / (high - low), 0.1)
        if abs(better - std) < 1e-4:
            break
        std = better
    ln_rate = (at_low - sn_low + at_high - sn_high) / 2

    error = 0.0
    for index in (_LOW_INDEX, middle, _HIGH_INDEX):
        sn = _quantile(ln_years, weights, sn_std, index, sn_low + (low - index) * std)
        crack = _quantile(ln_damages, weights, std, index, sn + ln_rate) - ln_rate
        error = max(error, abs(crack - sn) * (high - low) / (at_low - at_high))
    return ln_rate, std, error
