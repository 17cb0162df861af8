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
from analysis.fracture.growth import DamageTable, table_position
from analysis.interpolation import at_position, interpolate
from analysis.jit import inner_kernel, kernel

#: The initial depth is a function of a standard normal w, tabulated on this grid.
W_FIRST, W_LAST, W_STEP = -6.5, 9.0, 1 / 32

_STEPS, _MOST_STEPS = 24, 192
_MOST_COLUMNS = 2000
#: Nodes, and columns, this far below the highest in natural logarithms are left out.
_NODE_RANGE, _COLUMN_RANGE = 13.0, 38.0
#: Columns further than this below the highest are refined less: lives up to the horizon, and all the others.
_TAIL_RANGE, _BODY_RANGE = 27.0, 10.0
#: The most by which the logarithm of the integrand may bow away from a straight line between columns.
_BOW = 0.04
_PLANNING_W_STEP = 0.25
_COPIES = 2
_NARROWEST = 1e-5
_NOTHING = -1e12


class Integrand(NamedTuple):
    table: DamageTable
    #: D(a0) on the grid of w, and its logarithm.
    damages: Array
    ln_damages: Array
    #: For each observation in order: the crack's age, its log-likelihood on the table's depths and if failed.
    ages: Array
    ln_likelihoods: Array
    ln_failed: Array
    readings_mm: Array
    #: 1/std of each reading; 0 where there is none.
    precisions: Array
    #: The log-density of ln(rate) on its lattice. In a likelihood it only says which rates deserve care.
    ln_rate_density: Array
    rate_origin: float
    rate_step: float


@kernel
def ln_density(masses: Array, step: float) -> tuple[int, Array]:
    """Return the first cell of a lattice that holds any probability, and the log-density from there to the last."""
    total = 0.0
    for mass in masses:
        total += mass
    first, last, least = 0, masses.size - 1, 1e-150 * total
    while first < last and masses[first] <= least:
        first += 1
    while last > first and masses[last] <= least:
        last -= 1
    result = np.empty(last - first + 1)
    for i in range(result.size):
        result[i] = math.log(max(masses[first + i], least) / (total * step))
    return first, result


@inner_kernel
def _ln_rate_density(lattice: Array, position: float) -> float:
    # Beyond the lattice it falls steeply, rather than to nothing, so that a search can find its way back.
    beyond = max(-position, position - (lattice.size - 1), 0.0)
    return at_position(lattice, position) - beyond * (4.0 + 2.0 * beyond)


@inner_kernel
def _share(ln_share: float) -> float:
    """Return exp(x) for x from −`_NODE_RANGE` to 0, to 1e-7 of the largest value, and 0 below that range."""
    x = ln_share / 32
    y = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
    for _ in range(5):
        y *= y
    return y if ln_share >= -_NODE_RANGE else 0.0


@inner_kernel
def _fill(f: Integrand, by_life: bool, s: float, intact: int, low: float, step: float, count: int, work: Array) -> None:
    """Write the log-integrand at `count` values of w, a step apart, into row 0 of `work`, and D(a0) into row 1.

    The weld is intact at the first `intact` observations.
    """
    offset, origin, scale, depths = f.table.offset, f.table.origin, f.table.scale, f.table.depths_mm
    values, damages, cells = work[0], work[1], 1 / f.rate_step
    for i in range(count):
        w = low + i * step
        position = (w - W_FIRST) / W_STEP
        values[i], damages[i] = -0.5 * w * w, at_position(f.damages, position)
        if by_life:
            ln_rate = at_position(f.ln_damages, position) - s
            values[i] += _ln_rate_density(f.ln_rate_density, (ln_rate - f.rate_origin) * cells)
    factor = math.exp(-s if by_life else s)
    for e in range(intact):
        kept, used = (1 - factor * f.ages[e], 0.0) if by_life else (1.0, factor * f.ages[e])
        ln_likelihoods, reading, precision = f.ln_likelihoods[e], f.readings_mm[e], f.precisions[e]
        for i in range(count):
            position = table_position(damages[i] * kept - used, offset, origin, scale)
            values[i] += at_position(ln_likelihoods, position)
            if precision > 0.0:
                error = (at_position(depths, position) - reading) * precision
                values[i] -= 0.5 * error * error


@inner_kernel
def _integrate(
    f: Integrand, by_life: bool, s: float, intact: int, low: float, high: float, work: Array
) -> tuple[float, float, float, int, float]:
    """Return the logarithm of the integral over w from `low` to `high`, its nodes and its relative doubt.

    The trapezoidal rule closes in on a peak, and then halves its step until every other node gives the same.
    """
    values, zooms, steps = work[2], 0, 0
    while True:
        if steps == 0:
            steps, stride = _STEPS, 1
            step = (high - low) / steps
            _fill(f, by_life, s, intact, low, step, steps + 1, work)
        else:
            _fill(f, by_life, s, intact, low + step / 2, step, steps, work)
            for i in range(steps, 0, -1):
                values[2 * i] = values[i]
            steps, stride, step = 2 * steps, 2, step / 2
        highest = -math.inf
        for i in range(steps + 1):
            if stride == 1 or i & 1:
                values[i] = work[0, i >> (stride - 1)]
            highest = max(highest, values[i])
        first, last = 0, steps
        while first < steps and values[first] < highest - _NODE_RANGE:
            first += 1
        while last > first and values[last] < highest - _NODE_RANGE:
            last -= 1
        if 3 * (last - first + 1) < steps and zooms < 8:
            low, high = max(low, low + (first - 1) * step), min(high, low + (last + 1) * step)
            zooms, steps = zooms + 1, 0
            continue
        total = alternating = -(_share(values[0] - highest) + _share(values[steps] - highest)) / 2
        for i in range(first, last + 1):
            share = _share(values[i] - highest)
            total += share
            alternating += -share if i & 1 else share
        if abs(alternating) <= 0.01 * total or steps >= _MOST_STEPS:
            break
    result = highest + math.log(total * step / math.sqrt(2 * math.pi))
    for e in range(intact, f.ages.size):
        result += f.ln_failed[e]
    return result, low + first * step, step, last - first + 1, abs(alternating) / total


@inner_kernel
def _w_failing_by(damages: Array, damage: float) -> float:
    """Return the w above which the initial flaw leaves less damage than this."""
    low, high = 0, damages.size - 1
    if damages[low] <= damage:
        return W_FIRST
    if damages[high] > damage:
        return W_LAST
    while high - low > 1:
        middle = (low + high) // 2
        if damages[middle] > damage:
            low = middle
        else:
            high = middle
    return float(W_FIRST + W_STEP * (low + (damages[low] - damage) / (damages[low] - damages[high])))


@inner_kernel
def _column(f: Integrand, by_life: bool, s: float, intact: int, work: Array, row: Array) -> None:
    """Write s, the column's logarithm, its nodes, and its doubt into `row`.

    At a given life, the weld is intact at exactly `intact` observations. At a given rate it is intact at
    that many at least, and the integral is split wherever the number changes.
    """
    total, low, step, count, doubt = _NOTHING, 0.0, 0.0, 0, 0.0
    top = W_LAST
    if not by_life and intact > 0:
        top = _w_failing_by(f.damages, math.exp(s) * f.ages[intact - 1])
    for k in range(intact, (intact if by_life else f.ages.size) + 1):
        bottom = W_FIRST
        if not by_life and k < f.ages.size:
            bottom = _w_failing_by(f.damages, math.exp(s) * f.ages[k])
        # A piece whose flaws are all too rare to count is skipped: no likelihood is above 1.
        if top > bottom and (bottom <= 0.0 or -0.5 * bottom * bottom > total - _NODE_RANGE):
            value, low, step, count, piece_doubt = _integrate(f, by_life, s, k, bottom, top, work)
            doubt = piece_doubt if value > total else doubt
            total = value if total == _NOTHING else max(total, value) + math.log1p(math.exp(-abs(total - value)))
        top = bottom
    row[0], row[1], row[2], row[3], row[4], row[5] = s, total, low, step, count, doubt


@inner_kernel
def _curvature(s: Array, values: Array, i: int) -> float:
    """Return half the second derivative at column i, or at its neighbour if i is at an end."""
    i = min(max(i, 1), s.size - 2)
    left = (values[i] - values[i - 1]) / (s[i] - s[i - 1])
    right = (values[i + 1] - values[i]) / (s[i + 1] - s[i])
    return float((right - left) / (s[i + 1] - s[i - 1]))


@kernel
def columns(f: Integrand, by_life: bool, seeds: Array, intact: int, ln_horizon: float) -> Array:
    """Return a row (s, ln value, first w, step, nodes, doubt) for each seed and for the columns needed between.

    The result is empty if the refinement did not settle.
    """
    work = np.empty((3, _MOST_STEPS + 1))
    count = seeds.size
    rows = np.empty((count, 6))
    for i in range(count):
        _column(f, by_life, seeds[i], intact, work, rows[i])
    while count < _MOST_COLUMNS:
        s, values = rows[:count, 0], rows[:count, 1]
        highest, worth = _NOTHING, np.empty(count)
        for i in range(count):
            prior = 0.0 if by_life else at_position(f.ln_rate_density, (s[i] - f.rate_origin) / f.rate_step)
            worth[i] = values[i] + prior
            highest = max(highest, worth[i])
            if not math.isfinite(values[i]):
                return rows[:0]
        finer, added = np.empty((2 * count, 6)), 0
        for i in range(count):
            for j in range(6):
                finer[i + added, j] = rows[i, j]
            if i == count - 1 or s[i + 1] - s[i] < _NARROWEST:
                continue
            left, right = _curvature(s, values, i), _curvature(s, values, i + 1)
            quarter = (s[i + 1] - s[i]) ** 2 / 4
            # Only between a rise and a fall can there be a peak that neither end shows.
            rising = i == 0 or values[i] >= values[i - 1]
            falling = i == count - 2 or values[i + 1] >= values[i + 2]
            hidden = -2 * quarter * min(left, right, 0.0) if rising and falling else 0.0
            depth = highest - max(worth[i], worth[i + 1]) - hidden
            slack = max(depth - (_TAIL_RANGE if s[i] < ln_horizon else _BODY_RANGE), 0.0)
            # More columns cannot smooth out the error of a column whose own integral ran out of nodes.
            allowed = max(_BOW * (1 + slack * slack / 4), min(rows[i, 5], rows[i + 1, 5], 0.5))
            if depth < _COLUMN_RANGE and quarter * max(abs(left), abs(right)) > allowed:
                added += 1
                _column(f, by_life, (s[i] + s[i + 1]) / 2, intact, work, finer[i + added])
        if added == 0:
            return finer[:count]
        rows, count = finer, count + added
    return rows[:0]


@inner_kernel
def _bow(s: Array, values: Array, i: int) -> float:
    """Return b such that the logarithm lies b·t·(1 − t) above the chord, a share t of the way from i to i + 1."""
    bow = -(_curvature(s, values, i) + _curvature(s, values, i + 1)) / 2 * (s[i + 1] - s[i]) ** 2
    return min(max(bow, -8 * _BOW), 8 * _BOW)


@inner_kernel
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


@inner_kernel
def _closer(row: Array) -> tuple[float, int]:
    """Return a step and a number of nodes for a column, close enough for inspections that are yet to come."""
    split = max(math.ceil(row[3] / _PLANNING_W_STEP), 1)
    return row[3] / split, (int(row[4]) - 1) * split + 1


@kernel
def nodes(f: Integrand, rows: Array, intact: Indices) -> tuple[Indices, Array, Array]:
    """Return the nodes of columns over ln(life): each one's column, its D(a0) and its share of the column."""
    size = 0
    for j in range(rows.shape[0]):
        size += _closer(rows[j])[1]
    owners, damages, shares = np.empty(size, np.int64), np.empty(size), np.empty(size)
    work, k = np.empty((3, _MOST_STEPS + 1)), 0
    for j in range(rows.shape[0]):
        (step, count), highest, total = _closer(rows[j]), -math.inf, 0.0
        _fill(f, True, rows[j, 0], intact[j], rows[j, 2], step, count, work)
        for i in range(count):
            highest = max(highest, work[0, i])
        for i in range(count):
            owners[k + i], damages[k + i], shares[k + i] = j, work[1, i], _share(work[0, i] - highest)
            total += shares[k + i]
        for i in range(k, k + count):
            shares[i] /= total
        k += count
    return owners, damages, shares


@kernel
def depth_weights(
    table: DamageTable, owners: Indices, damages: Array, shares: Array, s: Array, values: Array, age: float
) -> Array:
    """Return the probability, less a constant factor, that a crack is intact at an age with each of the table's depths.

    Depth changes with the life far faster than the density does, so each column's nodes are spread over the
    lives between it and its neighbours, most closely where the crack is about to fail.
    """
    parts, ln_age, highest = 8, math.log(max(age, 1e-9)), _NOTHING
    for j in range(s.size):
        if s[j] >= ln_age:
            highest = max(highest, values[j])
    left, masses = np.empty((s.size, 2 * parts)), np.empty((s.size, 2 * parts))
    for j in range(s.size):
        for k in range(2 * parts):
            left[j, k], masses[j, k] = 1.0, 0.0
    for j in range(s.size - 1):
        start = max(s[j], ln_age)
        if s[j + 1] <= start:
            continue
        # Beside the end of a panel there is no telling the curvature.
        smooth = 0 < j < s.size - 2 and s[j - 1] < s[j] and s[j + 1] < s[j + 2]
        bow, power = _bow(s, values, j) if smooth else 0.0, 2.0 if start - ln_age < s[j + 1] - start else 1.0
        for k in range(parts):
            low, high = (k / parts) ** power * (s[j + 1] - start), ((k + 1) / parts) ** power * (s[j + 1] - start)
            middle = start + (low + high) / 2
            t = (middle - s[j]) / (s[j + 1] - s[j])
            mass = (high - low) * math.exp(
                min(values[j] + t * (values[j + 1] - values[j] + bow * (1 - t)) - highest, 600)
            )
            left[j, k] = left[j + 1, parts + k] = -math.expm1(ln_age - middle)
            masses[j, k], masses[j + 1, parts + k] = mass * (1 - t), mass * t
    weights, last = np.zeros(table.depths_mm.size), table.depths_mm.size - 1.000001
    for i in range(owners.size):
        j = owners[i]
        for copy in range(_COPIES if shares[i] > 0.0 and s[min(j + 1, s.size - 1)] > ln_age else 0):
            # Likewise copies of each node fill the way to its neighbours, staggered by the golden ratio.
            shift = (copy + j * 0.6180339887 % 1.0) / _COPIES - 0.5
            other = min(max(i + (1 if shift > 0 else -1), 0), owners.size - 1)
            other = other if owners[other] == j else i
            share = shares[i] * (shares[other] / shares[i]) ** abs(shift)
            damage = damages[i] * (damages[other] / damages[i]) ** abs(shift)
            for k in range(2 * parts):
                position = min(table_position(damage * left[j, k], table.offset, table.origin, table.scale), last)
                cell = int(position)
                weights[cell] += share * masses[j, k] * (cell + 1 - position)
                weights[cell + 1] += share * masses[j, k] * (position - cell)
    return weights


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
