"""Probability of detection (PoD): the chance that an inspection finds a crack of a given depth."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Detection(ABC):
    @abstractmethod
    def miss(self, depth_mm: Array) -> Array:
        """Return 1 − PoD for cracks in an intact weld."""

    def miss_failed(self, critical_depth_mm: float) -> float:
        """Return the chance of missing a failed weld. Only where it is 0 does a clean result prove survival."""
        return 0.0


@dataclass(frozen=True)
class LogLogistic(Detection):
    """PoD = 1 − 1/(1 + (a/x0)^b), the form of DNV-RP-C210. Half of the cracks of depth x0 are found.

    >>> round(1 - float(LogLogistic(1.16, 0.9).miss(np.array([13.3]))[0]), 2)
    0.9
    """

    x0_mm: float
    b: float

    def miss(self, depth_mm: Array) -> Array:
        with np.errstate(over="ignore"):
            return 1 / (1 + (depth_mm / self.x0_mm) ** self.b)


@dataclass(frozen=True)
class Exponential(Detection):
    """PoD = 1 − exp(−a/mean)."""

    mean_mm: float

    def miss(self, depth_mm: Array) -> Array:
        return np.exp(-depth_mm / self.mean_mm)


@dataclass(frozen=True)
class AspectRatio:
    """Depth over half the surface length, a/c: lognormal."""

    median: float
    ln_std: float


@dataclass(frozen=True)
class Visual(Detection):
    """A log-logistic curve in surface length, averaged over the aspect ratio. It can miss a failed weld."""

    x0_mm: float
    b: float
    aspect: AspectRatio

    def miss(self, depth_mm: Array) -> Array:
        ratios = self.aspect.median * np.exp(self.aspect.ln_std * _NODES)
        return LogLogistic(self.x0_mm, self.b).miss(2 * depth_mm[:, None] / ratios) @ _WEIGHTS

    def miss_failed(self, critical_depth_mm: float) -> float:
        return float(self.miss(np.array([critical_depth_mm]))[0])


@dataclass(frozen=True)
class Flooding(Detection):
    """Flooded member detection: it finds a crack through the wall with `probability`, and nothing smaller."""

    probability: float

    def miss(self, depth_mm: Array) -> Array:
        return np.ones_like(depth_mm)

    def miss_failed(self, critical_depth_mm: float) -> float:
        return 1 - self.probability
