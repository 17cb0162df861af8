"""How fast each tip of a flaw grows under a year's stress ranges."""

import math
from typing import NamedTuple

from analysis.arrays import Array
from analysis.fracture.flaws.intensity import Body, factors_of, primary_intensities
from analysis.fracture.flaws.stresses import Stress
from analysis.fracture.stepping import ln_growth_per_cycle
from analysis.jit import inner_kernel

#: The least growth in a year, as a logarithm. It gives an arrested flaw a finite but endless life.
_LN_LEAST_GROWTH = -100.0


class Spectrum(NamedTuple):
    """A year's stress ranges, and the parts of the growth law that are never random."""

    #: The range of each block, or its Weibull scale.
    ln_ranges: Array
    ln_cycles: Array
    #: The Weibull shape, or 0.
    shape: float
    moments: Array
    #: The stress across the wall for a range of 1 MPa.
    unit_stress: Stress
    m: float
    #: 0 without a lower stage.
    lower_m: float
    ln_threshold: float


@inner_kernel
def ln_unit_ranges(
    body: Body, spectrum: Spectrum, factor: float, depth_mm: float, length_mm: float
) -> tuple[float, float]:
    """Return ln ΔK at both tips for a range of `factor` MPa. A range counts in full, whatever its sign at the tip."""
    deep, end = primary_intensities(body, factors_of(body, depth_mm, length_mm), spectrum.unit_stress, depth_mm)
    return math.log(max(abs(factor * deep), 1e-30)), math.log(max(abs(factor * end), 1e-30))


@inner_kernel
def blocks_above_threshold(spectrum: Spectrum, ln_k: float) -> int:
    count = 0
    for i in range(spectrum.ln_ranges.size):
        if ln_k + spectrum.ln_ranges[i] >= spectrum.ln_threshold:
            count += 1
    return count


@inner_kernel
def growth_in_a_year(spectrum: Spectrum, ln_k: float, ln_k_at_start: float, ln_c: float, lower_ln_c: float) -> float:
    """Return Σ n·da/dN in mm, where ln_k is from `ln_unit_ranges`. The threshold acts on each cycle.

    A block counts if it was above the threshold at the start of the step, so the rate has no jump within one.
    """
    total, largest = 0.0, -math.inf
    law = (ln_c, spectrum.m, lower_ln_c, spectrum.lower_m, spectrum.ln_threshold if spectrum.shape else -math.inf)
    for i in range(spectrum.ln_ranges.size):
        largest = max(largest, ln_k + spectrum.ln_ranges[i])
        if spectrum.shape or ln_k_at_start + spectrum.ln_ranges[i] >= spectrum.ln_threshold:
            ln_rate = ln_growth_per_cycle(ln_k + spectrum.ln_ranges[i], *law, spectrum.shape, spectrum.moments)
            total += math.exp(spectrum.ln_cycles[i] + ln_rate)
    if total > 1e-40:
        return min(total, 1e100)
    # Further below the threshold is slower still, which shows a search the way to flaws that grow.
    return math.exp(_LN_LEAST_GROWTH - min(max(spectrum.ln_threshold - largest, 0.0), 100.0))
