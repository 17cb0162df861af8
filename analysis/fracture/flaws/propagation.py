"""Depth and length grown together, each at the rate that the growth law gives for its own tip."""

import math
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices
from analysis.fracture.flaws.intensity import EMBEDDED, THROUGH, Body
from analysis.fracture.flaws.rates import Spectrum, blocks_above_threshold, growth_in_a_year, ln_unit_ranges
from analysis.fracture.flaws.static import ARREST, NOTHING, Extreme, Flaws, assessed_size, ending_of
from analysis.jit import inner_kernel, kernel

#: Steps in ln(depth·length): for the flaw that is reported, and for the thousands behind a curve or a probability.
FINE_STEP, COARSE_STEP = 0.02, 0.1
#: A flaw that outlasts this has stopped growing.
ENDLESS_YEARS = 1e12

#: The first slope of a Runge-Kutta step, the sum of its two middle ones, and its last.
_Stages = tuple[float, float, float]


class Lives(NamedTuple):
    years: Array
    endings: Indices
    #: Rows of year, depth and length for the last flaw, as far as there was room for them.
    track: Array


class _Start(NamedTuple):
    """One flaw at the start of a step. Its size is depth times length."""

    range_factor: float
    ln_c: float
    lower_ln_c: float
    ln_depth: float
    ln_size: float
    ln_deep_k: float
    ln_end_k: float


@inner_kernel
def _size_after(body: Body, start: _Start, deeper: float, larger: float) -> tuple[float, float]:
    """Return depth and length, once ln(depth) and ln(size) have risen by so much."""
    ln_depth = start.ln_depth + deeper
    return assessed_size(body, math.exp(ln_depth), math.exp(start.ln_size + larger - ln_depth))


@inner_kernel
def _slopes(body: Body, spectrum: Spectrum, start: _Start, deeper: float, larger: float) -> tuple[float, float]:
    """Return how ln(depth) and time change with ln(size)."""
    depth_mm, length_mm = _size_after(body, start, deeper, larger)
    deep, end = start.ln_deep_k, start.ln_end_k
    if larger:
        deep, end = ln_unit_ranges(body, spectrum, start.range_factor, depth_mm, length_mm)
    lengthening = 2 * growth_in_a_year(spectrum, end, start.ln_end_k, start.ln_c, start.lower_ln_c) / length_mm
    if body.kind == THROUGH:
        return 0.0, 1 / lengthening
    tips = 2 if body.kind == EMBEDDED else 1  # The far tip of an embedded flaw is given the near one's rate.
    deepening = tips * growth_in_a_year(spectrum, deep, start.ln_deep_k, start.ln_c, start.lower_ln_c) / depth_mm
    return deepening / (deepening + lengthening), 1 / (deepening + lengthening)


@inner_kernel
def _stages(body: Body, spectrum: Spectrum, start: _Start, step: float) -> tuple[_Stages, _Stages]:
    d1, t1 = _slopes(body, spectrum, start, 0.0, 0.0)
    d2, t2 = _slopes(body, spectrum, start, step / 2 * d1, step / 2)
    d3, t3 = _slopes(body, spectrum, start, step / 2 * d2, step / 2)
    d4, t4 = _slopes(body, spectrum, start, step * d3, step)
    return (d1, d2 + d3, d4), (t1, t2 + t3, t4)


@inner_kernel
def _advance(share: float, stages: _Stages) -> float:
    """Return the rise over a share of a Runge-Kutta step of length 1."""
    first, middle, last = stages
    square, cube = share * share, 2 * share**3 / 3
    return max((share - 1.5 * square + cube) * first + (square - cube) * middle + (cube - square / 2) * last, 0.0)


@inner_kernel
def _crosses_threshold(body: Body, spectrum: Spectrum, start: _Start, depth_mm: float, length_mm: float) -> bool:
    deep, end = ln_unit_ranges(body, spectrum, start.range_factor, depth_mm, length_mm)
    if blocks_above_threshold(spectrum, deep) != blocks_above_threshold(spectrum, start.ln_deep_k):
        return True
    return blocks_above_threshold(spectrum, end) != blocks_above_threshold(spectrum, start.ln_end_k)


@inner_kernel
def _grow_one(
    body: Body, extreme: Extreme, spectrum: Spectrum, flaws: Flaws, i: int, longest: float, until: float, track: Array
) -> tuple[float, int, int]:
    """Return the years for which flaw i grows, what ends it, and the number of rows that it has left in `track`.

    A step ends where the flaw fails or a block crosses the threshold, which keeps the life smooth enough for FORM.
    A tip can also hover at the threshold, and cross it without end; it then takes short steps instead.
    """
    toughness, load, factor = flaws.toughness[i], flaws.load_factor[i], flaws.range_factor[i]
    depth_mm, length_mm = assessed_size(body, flaws.depth_mm[i], flaws.length_mm[i])
    ending, year, rows = ending_of(body, extreme, depth_mm, length_mm, toughness, load), 0.0, 0
    crossings_left = 4 * spectrum.ln_ranges.size
    while True:
        if rows < track.shape[0]:
            track[rows, 0], track[rows, 1], track[rows, 2] = year, depth_mm, length_mm
            rows += 1
        if ending != NOTHING:
            return year, ending, rows
        deep, end = ln_unit_ranges(body, spectrum, factor, depth_mm, length_mm)
        ln_depth, ln_size = math.log(depth_mm), math.log(depth_mm * length_mm)
        start = _Start(factor, flaws.ln_c[i], flaws.lower_ln_c[i], ln_depth, ln_size, deep, end)
        step, watching = longest if crossings_left else longest / 8, crossings_left > 0 and not spectrum.shape
        deepening, slowness = _stages(body, spectrum, start, step)
        before, beyond, share = 0.0, 1.0, 1.0
        while beyond - before > 1e-9:
            depth, length = _size_after(body, start, step * _advance(share, deepening), step * share)
            found = ending_of(body, extreme, depth, length, toughness, load)
            stops = found != NOTHING or (watching and _crosses_threshold(body, spectrum, start, depth, length))
            if stops or share == 1.0:
                ending, depth_mm, length_mm = found, depth, length
            before, beyond = (before, share) if stops else (share, beyond)
            share = (before + beyond) / 2
        crossings_left -= int(beyond < 1.0)
        year += step * _advance(beyond, slowness)
        if year > until:
            return year, ARREST, rows


@kernel
def propagate(
    body: Body, extreme: Extreme, spectrum: Spectrum, flaws: Flaws, step: float, until_years: float, track_rows: int
) -> Lives:
    """Grow each flaw until fracture, yield, breakthrough or the end of the formulas' range.

    da/dN and dc/dN follow from ΔK at their own tips, and are integrated by fourth-order Runge-Kutta steps in
    ln(depth·length). A flaw that lasts beyond `until_years` is left there, and marked as arrested.
    """
    count, rows = flaws.depth_mm.size, 0
    years, endings, track = np.empty(count), np.empty(count, np.int64), np.empty((track_rows, 3))
    for i in range(count):
        years[i], endings[i], rows = _grow_one(body, extreme, spectrum, flaws, i, step, until_years, track)
    return Lives(years, endings, track[:rows])
