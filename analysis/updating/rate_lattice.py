"""The prior of a weld's growth rate, on an even lattice.

The logarithm of the rate is x = y + c, where y = m·ln S belongs to the hot spot and c = ln C (plus a
constant) to one weld. On a common lattice their sum is a convolution, whatever their distributions.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.fracture.growth import CrackModel
from analysis.probability.distributions import Fixed
from analysis.updating.shared_stress import GRID

_LANDMARKS = np.array([-8.0, -1.0, 0.0, 1.0, 8.0])
_CELLS_PER_STD = 24
#: A rate that is known exactly is given this much scatter, so that it has a density.
_LEAST_STD = 1e-3
#: Stresses below this share of the median, negative ones included, grow nothing and share one cell.
_LEAST_STRESS = 0.01


def _cells(landmarks: Array, step: float, to_normal: Callable[[Array], Array]) -> tuple[float, Array, Array]:
    """Return the first cell's centre, each cell's probability and each centre's standard normal value."""
    below = math.ceil((landmarks[2] - landmarks[0]) / step)
    above = math.ceil((landmarks[4] - landmarks[2]) / step)
    u = to_normal(landmarks[2] + step / 2 * np.arange(-2 * below - 1, 2 * above + 2))
    edges = u[::2].copy()
    edges[0], edges[-1] = -np.inf, np.inf
    # Each half is measured from its own tail, which keeps the small probabilities.
    tails = special.ndtr(-np.abs(edges))
    masses = np.abs(tails[1:] - tails[:-1])
    masses[below] = 1 - tails[below] - tails[below + 1]
    return landmarks[2] - below * step, masses, u[1::2]


class RateLattice:
    def __init__(self, model: CrackModel, m: float) -> None:
        stress, ln_c = model.stress_range_mpa, model.ln_c
        stresses = stress.from_normal(_LANDMARKS)
        y, c = m * np.log(np.maximum(stresses, _LEAST_STRESS * stresses[2])), ln_c.from_normal(_LANDMARKS)
        std = math.hypot(y[3] - y[2], (c[3] - c[1]) / 2)
        to_normal = ln_c.to_normal
        if std < _LEAST_STD:
            std, c = _LEAST_STD, c[2] + _LEAST_STD * _LANDMARKS

            def to_normal(x: Array) -> Array:
                return (x - c[2]) / _LEAST_STD

        self.step = max(std / _CELLS_PER_STD, (y[4] - y[0] + c[4] - c[0]) / 4000)
        first_y, self._stress_masses, u = _cells(y, self.step, lambda x: stress.to_normal(np.exp(x / m)))
        first_c, self._material_masses, _ = _cells(c, self.step, to_normal)
        self._stress_u = np.zeros(1) if isinstance(stress, Fixed) else np.minimum(np.maximum(u, -40.0), 40.0)
        self.origin = float(first_y + first_c + model.ln_load_factor(m))
        self.size = self._stress_masses.size + self._material_masses.size - 1

    def rate_masses(self, stress_likelihood: Array | None, ln_ratio: Array | None) -> Array:
        """Return the probability of each cell of x, less a constant factor, given evidence about the stress."""
        masses = self._stress_masses if stress_likelihood is None else self._stress_masses * stress_likelihood
        if ln_ratio is not None:
            ln_factors = np.interp(self._stress_u, GRID, ln_ratio)
            masses = masses * np.exp(ln_factors - ln_factors.max())
        return np.convolve(masses / masses.max(), self._material_masses)

    def stress_likelihood(self, rate_likelihood: Array) -> Array:
        """Average the likelihood of one weld's evidence over its material constant, leaving a function of y."""
        likelihood = np.correlate(rate_likelihood, self._material_masses, "valid")
        return np.maximum(likelihood / likelihood.max(), 1e-200)

    def on_shared_grid(self, stress_likelihood: Array) -> Array:
        return np.interp(GRID, self._stress_u, stress_likelihood)
