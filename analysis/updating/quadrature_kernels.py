"""The two-dimensional integral behind a posterior.

A *column* is the integral over the initial depth at one value s of the outer variable. That variable is
ln(life) for a posterior, where survival is then a mere limit of integration, and ln(rate) for the
likelihood that an earlier crack hands on. Both directions adapt. They work on logarithms, in which even a
very narrow peak shows from afar.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices
from analysis.fracture.growth import DamageTable, depth_with, table_position
from analysis.interpolation import at_position, interpolate
from analysis.jit import kernel

#: The initial depth is a function of a standard normal w, tabulated on this grid.
W_FIRST, W_LAST, W_STEP = -6.5, 9.0, 1 / 32

_NODES, _MOST_NODES = 24, 96
_MOST_COLUMNS = 2000
#: Nodes, and columns, this far below the highest in natural logarithms are left out.
_NODE_RANGE, _COLUMN_RANGE = 15.0, 38.0
#: The most by which the logarithm of the integrand may bow away from a straight line between columns.
_BOW = 0.04
_NARROWEST = 1e-5
_NOTHING = -1e12


class Integrand(NamedTuple):
    table: DamageTable
    #: ln D(a0) on the grid of w.
    ln_damages: Array
    #: For each observation in order: the crack's age, its log-likelihood on the table's depths and if failed.
    ages: Array
    ln_likelihoods: Array
    ln_failed: Array
    readings_mm: Array
    #: 1/std of each reading; 0 where there is none.
    precisions: Array
    #: The log-density of ln(rate) on its lattice.
    ln_rate_density: Array
    rate_origin: float
    rate_step: float


@kernel
def _ln_rate_density(ln_density: Array, position: float) -> float:
    # Beyond the lattice it falls steeply, rather than to nothing, so that a search can find its way back.
    beyond = max(-position, position - (ln_density.size - 1), 0.0)
    return at_position(ln_density, position) - beyond * (4.0 + 2.0 * beyond)


@kernel
def _fill(f: Integrand, by_life: bool, s: float, intact: int, low: float, step: float, count: int, out: Array) -> float:
    """Write the log-integrand at the midpoints of `count` steps of w from `low`, and return the highest.

    The weld is intact at the first `intact` observations.
    """
    offset, origin, scale, depths = f.table.offset, f.table.origin, f.table.scale, f.table.depths_mm
    ln_damages, ln_density, ln_likelihoods = f.ln_damages, f.ln_rate_density, f.ln_likelihoods
    last = depths.size - 1.000001
    factor = math.exp(-s if by_life else s)
    highest = -math.inf
    for i in range(count):
        w = low + (i + 0.5) * step
        ln_damage = at_position(ln_damages, (w - W_FIRST) / W_STEP)
        value = -0.5 * w * w
        if by_life:
            value += _ln_rate_density(ln_density, (ln_damage - s - f.rate_origin) / f.rate_step)
        if intact > 0:
            damage = math.exp(ln_damage)
            rate = damage * factor if by_life else factor
            for e in range(intact):
                position = min(max(table_position(damage - rate * f.ages[e], offset, origin, scale), 0.0), last)
                k = int(position)
                share = position - k
                value += ln_likelihoods[e, k] + share * (ln_likelihoods[e, k + 1] - ln_likelihoods[e, k])
                error = (depths[k] + share * (depths[k + 1] - depths[k]) - f.readings_mm[e]) * f.precisions[e]
                value -= 0.5 * error * error
        out[i] = value
        highest = max(highest, value)
    return highest


@kernel
def _integrate(
    f: Integrand, by_life: bool, s: float, intact: int, low: float, high: float, work: Array
) -> tuple[float, float, float, int]:
    """Return the logarithm of the integral over w from `low` to `high`, and the nodes that it took."""
    count, zooms = _NODES, 0
    while True:
        step = (high - low) / count
        highest = _fill(f, by_life, s, intact, low, step, count, work)
        first, last, even, odd = count, 0, 0.0, 0.0
        for i in range(count):
            if work[i] >= highest - _NODE_RANGE:
                first, last = min(first, i), i
                if i % 2:
                    odd += math.exp(work[i] - highest)
                else:
                    even += math.exp(work[i] - highest)
        if 2 * (last - first + 1) < count and zooms < 8:
            low, high = max(low, low + (first - 0.5) * step), min(high, low + (last + 1.5) * step)
            zooms += 1
        elif abs(even - odd) > 0.01 * (even + odd) and count < _MOST_NODES:
            count *= 2
        else:
            break
    result = highest + math.log((even + odd) * step / math.sqrt(2 * math.pi))
    for e in range(intact, f.ages.size):
        result += f.ln_failed[e]
    return result, low, step, count


@kernel
def _w_failing_by(ln_damages: Array, ln_damage: float) -> float:
    """Return the w above which the initial flaw leaves less damage than this."""
    low, high = W_FIRST, W_LAST
    if ln_damages[0] <= ln_damage:
        return low
    if ln_damages[ln_damages.size - 1] > ln_damage:
        return high
    for _ in range(20):
        middle = (low + high) / 2
        if at_position(ln_damages, (middle - W_FIRST) / W_STEP) > ln_damage:
            low = middle
        else:
            high = middle
    return low


@kernel
def _column(f: Integrand, by_life: bool, s: float, intact: int, work: Array, row: Array) -> None:
    """Write s, the column's logarithm and its nodes into `row`.

    At a given life, the weld is intact at exactly `intact` observations. At a given rate it is intact at
    that many at least, and the integral is split wherever the number changes.
    """
    total, low, step, count = _NOTHING, 0.0, 0.0, 0
    top = W_LAST
    if not by_life and intact > 0:
        top = _w_failing_by(f.ln_damages, s + math.log(f.ages[intact - 1] + 1e-300))
    for k in range(intact, (intact if by_life else f.ages.size) + 1):
        bottom = W_FIRST
        if not by_life and k < f.ages.size:
            bottom = _w_failing_by(f.ln_damages, s + math.log(f.ages[k] + 1e-300))
        if top > bottom:
            value, low, step, count = _integrate(f, by_life, s, k, bottom, top, work)
            total = max(total, value) + math.log1p(math.exp(-abs(total - value)))
        top = bottom
    row[0], row[1], row[2], row[3], row[4] = s, total, low, step, count


@kernel
def _curvature(s: Array, values: Array, i: int) -> float:
    """Return half the second derivative at column i, or at its neighbour if i is at an end."""
    i = min(max(i, 1), s.size - 2)
    left = (values[i] - values[i - 1]) / (s[i] - s[i - 1])
    right = (values[i + 1] - values[i]) / (s[i + 1] - s[i])
    return (right - left) / (s[i + 1] - s[i - 1])


@kernel
def columns(f: Integrand, by_life: bool, seeds: Array, intact: int) -> Array:
    """Return a row (s, ln value, first w, step, nodes) for each seed and for the columns needed between them.

    The result is empty if the refinement did not settle.
    """
    work = np.empty(_MOST_NODES)
    count = seeds.size
    rows = np.empty((count, 5))
    for i in range(count):
        _column(f, by_life, seeds[i], intact, work, rows[i])
    while count < _MOST_COLUMNS:
        s, values = rows[:count, 0], rows[:count, 1]
        highest = _NOTHING
        for i in range(count):
            highest = max(highest, values[i])
        finer, added = np.empty((2 * count, 5)), 0
        for i in range(count):
            for j in range(5):
                finer[i + added, j] = rows[i, j]
            if i == count - 1 or s[i + 1] - s[i] < _NARROWEST:
                continue
            left, right = _curvature(s, values, i), _curvature(s, values, i + 1)
            quarter = (s[i + 1] - s[i]) ** 2 / 4
            # Only between a rise and a fall can there be a peak that neither end shows.
            rising = i == 0 or values[i] >= values[i - 1]
            falling = i == count - 2 or values[i + 1] >= values[i + 2]
            hidden = -2 * quarter * min(left, right, 0.0) if rising and falling else 0.0
            matters = max(values[i], values[i + 1]) + hidden > highest - _COLUMN_RANGE
            if matters and quarter * max(abs(left), abs(right)) > _BOW:
                added += 1
                _column(f, by_life, (s[i] + s[i + 1]) / 2, intact, work, finer[i + added])
        if added == 0:
            return finer[:count]
        rows, count = finer, count + added
    return rows[:0]


@kernel
def _bow(s: Array, values: Array, i: int) -> float:
    """Return b such that the logarithm lies b·t·(1 − t) above the chord, a share t of the way from i to i + 1."""
    bow = -(_curvature(s, values, i) + _curvature(s, values, i + 1)) / 2 * (s[i + 1] - s[i]) ** 2
    return min(max(bow, -8 * _BOW), 8 * _BOW)


@kernel
def _mean_exponential(first: float, second: float) -> float:
    """Return the mean of exp over a straight line between two logarithms."""
    drop = max(abs(second - first), 1e-9)
    return math.exp(max(first, second)) * -math.expm1(-drop) / drop


@kernel
def life_curve(
    s: Array, values: Array, panel_ends: Indices, ln_failed_at_start: float, clock_ages: Array, clock_years: Array
) -> tuple[Array, Array, Array, Array]:
    """Integrate columns over ln(life) into the arrays of a `LifeCurve`. The density may jump between panels."""
    parts = 4
    size = parts * (s.size - panel_ends.size)
    years, failed, intact, slopes = np.empty(size + 1), np.empty(size + 1), np.empty(size + 1), np.empty(size)
    highest = ln_failed_at_start
    for value in values:
        highest = max(highest, value)
    years[0] = interpolate(clock_ages, clock_years, math.exp(s[0]))
    failed[0] = math.exp(ln_failed_at_start - highest)
    start = k = 0
    for end in panel_ends:
        panel_s, panel_values = s[start:end], values[start:end]
        for i in range(end - start - 1):
            bow, width = _bow(panel_s, panel_values, i), (panel_s[i + 1] - panel_s[i]) / parts
            previous = base = panel_values[i] - highest
            for part in range(1, parts + 1):
                t = part / parts
                value = base + t * (panel_values[i + 1] - panel_values[i]) + bow * t * (1 - t)
                intact[k] = width * _mean_exponential(previous, value) * (1 + bow / (6 * parts**2))
                failed[k + 1], slopes[k] = failed[k] + intact[k], value - previous - width
                years[k + 1] = interpolate(clock_ages, clock_years, math.exp(panel_s[i] + part * width))
                previous, k = value, k + 1
        start = end
    total = failed[size]
    intact[size], failed[size] = 0.0, 1.0
    for k in range(size - 1, -1, -1):
        intact[k], failed[k] = intact[k + 1] + intact[k] / total, failed[k] / total
    return years, failed, intact, slopes


@kernel
def onto_lattice(s: Array, values: Array, origin: float, step: float, size: int) -> Array:
    """Spread columns over ln(rate) onto a lattice, keeping the area and the mean of even the narrowest peak."""
    result = np.zeros(size)
    highest = _NOTHING
    for value in values:
        highest = max(highest, value)
    for i in range(s.size - 1):
        bow, parts = _bow(s, values, i), max(2, int(2 * (s[i + 1] - s[i]) / step + 0.5))
        width = (s[i + 1] - s[i]) / parts
        for part in range(parts):
            t = (part + 0.5) / parts
            mass = width / step * math.exp(values[i] + t * (values[i + 1] - values[i]) + bow * t * (1 - t) - highest)
            position = (s[i] + (part + 0.5) * width - origin) / step
            k = math.floor(position)
            if 0 <= k < size:
                result[k] += mass * (k + 1 - position)
            if -1 <= k < size - 1:
                result[k + 1] += mass * (position - k)
    return result


@kernel
def nodes(f: Integrand, rows: Array, intact: Indices) -> tuple[Indices, Array, Array]:
    """Return the nodes of columns over ln(life): each one's column, its D(a0) and its share of the column."""
    size = rows.shape[0] * _MOST_NODES
    owners, damages, shares, work = np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(_MOST_NODES)
    k = 0
    for j in range(rows.shape[0]):
        low, step, count = rows[j, 2], rows[j, 3], int(rows[j, 4])
        highest = _fill(f, True, rows[j, 0], intact[j], low, step, count, work)
        first, total = k, 0.0
        for i in range(count):
            if work[i] >= highest - _NODE_RANGE:
                owners[k], shares[k] = j, math.exp(work[i] - highest)
                damages[k] = math.exp(at_position(f.ln_damages, (low + (i + 0.5) * step - W_FIRST) / W_STEP))
                total += shares[k]
                k += 1
        for i in range(first, k):
            shares[i] /= total
    return owners[:k], damages[:k], shares[:k]


@kernel
def depths_at(table: DamageTable, owners: Indices, damages: Array, lives: Array, age: float) -> Array:
    """Return the depth of each node's crack at an age. A failed weld has the critical depth."""
    result = np.empty(owners.size)
    for k in range(owners.size):
        result[k] = depth_with(table, damages[k] * (1 - age / lives[owners[k]]))
    return result


@kernel
def after_miss(
    table: DamageTable, owners: Indices, damages: Array, shares: Array, lives: Array, age: float, misses: Array
) -> tuple[Array, Array]:
    """Return the nodes' shares after a clean inspection, and each column's chance of having been missed."""
    offset, origin, scale = table.offset, table.origin, table.scale
    result, totals = np.empty(owners.size), np.zeros(lives.size)
    for k in range(owners.size):
        left = 1 - age / lives[owners[k]]
        position = table_position(damages[k] * left, offset, origin, scale) if left > 0.0 else 0.0
        result[k] = shares[k] * max(at_position(misses, position), 1e-200)
        totals[owners[k]] += result[k]
    for k in range(owners.size):
        result[k] /= totals[owners[k]]
    return result, totals
