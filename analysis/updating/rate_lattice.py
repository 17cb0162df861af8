"""The prior of a weld's growth rate, on an even lattice.

The logarithm of the rate is x = y + c, where y = m·ln S belongs to the hot spot and c = ln C (plus a
constant) to one weld. On a common lattice their sum is a convolution, whatever their distributions.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.fracture.growth import CrackModel
from analysis.probability.distributions import Distribution, Fixed, Lognormal, Normal, Uniform
from analysis.updating.shared_stress import GRID

_LANDMARKS = (-8.0, -1.0, 0.0, 1.0, 9.0)
_CELLS_PER_STD = 24
_MOST_CELLS = 8000
#: A rate that is known exactly is given this much scatter, so that it has a density.
_LEAST_STD = 1e-3
#: Stresses below this share of the median grow nothing. Negative ones are folded smoothly in among them.
_LEAST_STRESS = 0.01
_BROAD_PRIOR = -(np.arange(-8.0, 9.0) ** 2) / 5


class _Term(NamedTuple):
    """y or c."""

    #: Its values where the standard normal value is each of `_LANDMARKS`.
    landmarks: list[float]
    to_normal: Callable[[Array], Array]
    #: Its standard deviation if it is normal, and otherwise 0.
    normal_std: float = 0.0


def _normal_term(mean: float, std: float) -> _Term:
    return _Term([mean + std * u for u in _LANDMARKS], lambda x: (x - mean) / std, std)


def _material_term(ln_c: Distribution) -> _Term:
    if isinstance(ln_c, Normal):
        return _normal_term(ln_c.mean, ln_c.std)
    return _Term(ln_c.from_normal(np.array(_LANDMARKS)).tolist(), ln_c.to_normal)


def _stress_term(stress: Distribution, m: float) -> _Term:
    if isinstance(stress, Lognormal):
        return _normal_term(m * stress.ln_mean, m * stress.ln_std)
    stresses = stress.from_normal(np.array(_LANDMARKS))
    least = _LEAST_STRESS * float(stresses[2])
    folded = stresses[0] < 2 * least
    if folded:
        stresses[:2] = least * (least / (least + abs(stresses[0]))) ** (1 / 3), max(stresses[1], least)

    def to_normal(y: Array) -> Array:
        values = np.exp(y / m)
        return stress.to_normal(values - least * (least / values) ** 3 if folded else values)

    return _Term((m * np.log(stresses)).tolist(), to_normal)


class _Cells(NamedTuple):
    first_centre: float
    masses: Array
    #: The standard normal value at each centre.
    u: Array
    #: The same at the borders between cells; None where all the cells are narrow.
    borders: Array | None = None


def _cells(term: _Term, step: float) -> _Cells:
    lowest, _, median, _, highest = term.landmarks
    below, above = math.ceil((median - lowest) / step), math.ceil((highest - median) / step)
    if term.normal_std >= 10 * step:
        u = np.arange(-below, above + 1.0) * (step / term.normal_std)
        return _Cells(median - below * step, np.exp(-0.5 * u * u), u)
    u = term.to_normal(median + step / 2 * np.arange(-2 * below - 1, 2 * above + 2))
    edges = u[::2].copy()
    edges[0], edges[-1] = -np.inf, np.inf
    # Each half is measured from its own tail, which keeps the small probabilities.
    tails = special.ndtr(-np.abs(edges))
    masses = np.abs(tails[1:] - tails[:-1])
    masses[below] = 1 - tails[below] - tails[below + 1]
    return _Cells(median - below * step, masses, np.clip(u[1::2], -40.0, 40.0), edges[1:-1])


class RateLattice:
    def __init__(self, model: CrackModel, m: float, finest: bool = False) -> None:
        """`finest` is for a history that may pin the rate down far more closely than its prior does."""
        stress, material = _stress_term(model.stress_range_mpa, m), _material_term(model.ln_c)
        y, c = stress.landmarks, material.landmarks
        self.std = math.hypot(y[3] - y[2], (c[3] - c[1]) / 2)
        if self.std < _LEAST_STD:
            self.std, material = _LEAST_STD, _normal_term(c[2], _LEAST_STD)
            c = material.landmarks
        # The upper tail may be much steeper than the middle suggests, and at a hard bound it is a cliff.
        scale = min(self.std, math.hypot(y[4] - y[3], c[4] - c[3]) / 7)
        if finest or isinstance(model.stress_range_mpa, Uniform) or isinstance(model.ln_c, Uniform):
            scale /= 16
        self.step = max(scale / _CELLS_PER_STD, (y[4] - y[0] + c[4] - c[0]) / _MOST_CELLS)
        self._stress, self._material = _cells(stress, self.step), _cells(material, self.step)
        self._stress_is_known = isinstance(model.stress_range_mpa, Fixed)
        ln_load = model.ln_load_factor(m)
        self.origin = self._stress.first_centre + self._material.first_centre + ln_load
        self.size = self._stress.masses.size + self._material.masses.size - 1
        self._median = y[2] + c[2] + ln_load

    def broad_prior(self) -> tuple[Array, float, float]:
        """Return a log-density of x that allows for evidence yet to come, with its first value and its step."""
        return _BROAD_PRIOR, self._median - 8 * self.std, self.std

    def rate_masses(self, stress_likelihood: Array | None, ln_ratio: Array | None) -> Array:
        """Return the probability of each cell of x, less a constant factor, given evidence about the stress."""
        masses = self._stress.masses
        if stress_likelihood is not None:
            masses = masses * stress_likelihood
            masses /= masses.max()
        if ln_ratio is not None and not self._stress_is_known:
            masses = masses * self._factors(ln_ratio - ln_ratio.max())
            masses /= masses.max()
        return np.convolve(masses, self._material.masses)

    def _factors(self, ln_ratio: Array) -> Array:
        """Return the mean of a ratio on the shared grid over each cell of y."""
        cells = self._stress
        factors: Array = np.exp(np.maximum(np.interp(cells.u, GRID, ln_ratio), -400.0))
        if cells.borders is not None:
            # A cell at the end of a bounded stress's range spans a whole tail of u, which its centre does not show.
            u = np.linspace(GRID[0], GRID[-1], 10 * GRID.size)
            owners, density = np.searchsorted(cells.borders, u), np.exp(-0.5 * u * u)
            ratios = np.exp(np.maximum(np.interp(u, GRID, ln_ratio), -400.0))
            wide = np.flatnonzero(np.bincount(owners) >= 10)
            factors[wide] = np.bincount(owners, density * ratios)[wide] / np.bincount(owners, density)[wide]
        return factors

    def stress_likelihood(self, rate_likelihood: Array) -> Array:
        """Average the likelihood of one weld's evidence over its material constant, leaving a function of y."""
        likelihood = np.correlate(rate_likelihood, self._material.masses, "valid")
        result: Array = np.maximum(likelihood / likelihood.max(), 1e-200)
        return result

    def on_shared_grid(self, stress_likelihood: Array) -> Array:
        if self._stress_is_known:
            return np.ones(GRID.size)
        return np.exp(np.interp(GRID, self._stress.u, np.log(stress_likelihood)))
