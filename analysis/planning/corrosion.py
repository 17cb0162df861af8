"""A corrosion rate from wall thickness readings, and the loss that it projects."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.planning.basis import DesignBasis

#: Readings this soon after the steel was new show its wall, but no rate.
LEAST_AGE_YEARS = 1.0


@dataclass(frozen=True)
class WallLoss:
    """Ages are in years since the steel was new, and rates in mm a year."""

    #: At the latest reading. The loss is the greater of that reading's and the trend's.
    age: float
    loss_mm: float
    rate: float
    #: None where the readings are too early to show a rate.
    rate_std: float | None
    #: The rate with its margin, which the plan uses.
    cautious_rate: float

    def at(self, ages: Array) -> Array:
        """Return the loss: steady up to the latest reading, and at the cautious rate after it."""
        share = np.clip(ages / self.age, 0.0, 1.0) if self.age > 0 else (ages >= 0) * 1.0
        result: Array = self.loss_mm * share + self.cautious_rate * np.maximum(ages - self.age, 0.0)
        return result

    def age_at(self, loss_mm: float, rate: float) -> float:
        """Return when a loss is reached at a rate, and no earlier than the latest reading."""
        if self.loss_mm >= loss_mm:
            return self.age
        return self.age + (loss_mm - self.loss_mm) / rate if rate > 0 else math.inf

    def __str__(self) -> str:
        if self.rate_std is None:
            return "the readings are too early to show a corrosion rate"
        return f"the corrosion rate is {self.rate:.2f} ± {self.rate_std:.2f} mm a year"


def wall_loss(readings: Iterable[tuple[float, float]], basis: DesignBasis) -> WallLoss:
    """Fit loss = b + r·age to readings of (age in years, nominal wall less measured wall in mm).

    The fit is weighted least squares. The nominal wall counts as a reading of no loss at age 0, with the scatter
    of walls as built. Where the readings scatter more than their stated error, the rate's error grows to match.
    Corrosion may start late, when a coating fails: if the last two readings show a rate that is two standard
    errors above the fit, that rate is taken. Of one day's readings the thinnest counts.

    >>> from analysis.planning.basis import default_basis
    >>> print(wall_loss([(10, 1.0), (20, 2.0)], default_basis()))
    the corrosion rate is 0.10 ± 0.03 mm a year
    """
    figures, worst = basis.wall_loss, dict(sorted(readings))
    last = max(worst)
    if last < LEAST_AGE_YEARS:
        return WallLoss(last, max(*worst.values(), 0.0), 0.0, None, 0.0)
    ages, losses = np.array([0.0, *worst]), np.array([0.0, *worst.values()])
    weights = np.array([figures.as_built_std_mm, *[figures.reading_std_mm] * len(worst)]) ** -2.0
    mean_age, mean_loss = (float(weights @ values / weights.sum()) for values in (ages, losses))
    spread = float(weights @ (ages - mean_age) ** 2)
    rate = float(weights @ ((ages - mean_age) * losses)) / spread
    fitted = mean_loss + rate * (ages - mean_age)
    misfit = float(weights @ (losses - fitted) ** 2) / max(ages.size - 2, 1)
    std = math.sqrt(max(misfit, 1.0) / spread)
    if earlier := [age for age in worst if age <= last - LEAST_AGE_YEARS]:
        span = last - earlier[-1]
        recent, recent_std = (worst[last] - worst[earlier[-1]]) / span, math.sqrt(2) * figures.reading_std_mm / span
        if recent - 2 * recent_std > rate:
            rate, std = recent, max(recent_std, std)
    rate = max(rate, 0.0)
    return WallLoss(last, max(worst[last], float(fitted[-1]), 0.0), rate, std, rate + figures.rate_margin_std * std)
