"""Stress across the wall, and the straight lines that stand in for a profile of it."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from analysis.arrays import Array
from analysis.interpolation import interpolate
from analysis.jit import inner_kernel


class Stress(NamedTuple):
    """σ(z) = membrane + bending·(1 − 2z/B) in MPa, at a depth z below the surface that the flaw is nearest to."""

    membrane: float
    bending: float
    #: The profile that the line was drawn from, or two empty arrays.
    depths_mm: Array
    values: Array

    @classmethod
    def linear(cls, membrane: float, bending: float) -> Self:
        return cls(float(membrane), float(bending), np.empty(0), np.empty(0))

    @classmethod
    def from_profile(cls, points: Sequence[tuple[float, float]]) -> Self:
        """Linearise a broken line from z = 0 to B, so that it keeps its force and its moment.

        Pm = (1/B)·∫σ dz and Pb = (6/B²)·∫σ·(B/2 − z) dz, in MPa.

        >>> stress = Stress.from_profile([(0, 150), (20, 50)])
        >>> round(stress.membrane), round(stress.bending)
        (100, 50)
        """
        z, values = np.array([p[0] for p in points], dtype=float), np.array([p[1] for p in points], dtype=float)
        wall, lengths, arms = z[-1], np.diff(z), z[-1] / 2 - z
        means = (values[1:] + values[:-1]) / 2
        moment = lengths @ (means * (arms[1:] + arms[:-1]) / 2 + np.diff(values) * np.diff(arms) / 12)
        return cls(float(lengths @ means / wall), float(6 * moment / wall**2), z, values)


@inner_kernel
def bound_over_flaw(stress: Stress, depth_mm: float, thickness_mm: float) -> tuple[float, float]:
    """Return the membrane and bending stress of a line that is nowhere below a profile over a surface flaw.

    It is the chord between the flaw's mouth and its tip, raised until it clears the profile.

    >>> bound_over_flaw(Stress.from_profile([(0, 200), (2, 100), (20, 100)]), 4.0, 20.0)
    (-50.0, 250.0)
    """
    mouth = float(stress.values[0])
    slope, lift = (interpolate(stress.depths_mm, stress.values, depth_mm) - mouth) / depth_mm, 0.0
    for i in range(stress.values.size):
        if stress.depths_mm[i] < depth_mm:
            lift = max(lift, float(stress.values[i] - mouth - slope * stress.depths_mm[i]))
    bending = -slope * thickness_mm / 2
    return mouth + lift - bending, bending


@inner_kernel
def largest_between(stress: Stress, first_mm: float, last_mm: float, thickness_mm: float) -> float:
    """Return the largest stress between two depths."""
    if stress.values.size == 0:
        depth_mm = first_mm if stress.bending > 0 else last_mm
        return stress.membrane + stress.bending * (1 - 2 * depth_mm / thickness_mm)
    largest = max(
        interpolate(stress.depths_mm, stress.values, first_mm), interpolate(stress.depths_mm, stress.values, last_mm)
    )
    for i in range(stress.values.size):
        if first_mm < stress.depths_mm[i] < last_mm:
            largest = max(largest, float(stress.values[i]))
    return largest
