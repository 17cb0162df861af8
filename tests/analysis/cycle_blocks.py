"""A plain reference for crack growth: apply a block of cycles, add up what each stress range does, and repeat."""

import math

import numpy as np

from analysis.jit import kernel


def grow_in_blocks(model, cracks, years, bins=400, growth=0.02, longest_years=1e5):
    """Return each crack's life, infinite beyond `longest_years`, and its depth in each of the rising `years`.

    A block ends when the crack has grown by about the share `growth`, or at one of the years.
    """
    edges = np.array([1.0, 1.0])
    exceeded = np.array([1.0, 0.0])
    if model.weibull_shape:
        edges = np.geomspace(1e-3, 120, bins + 1) ** (1 / model.weibull_shape)
        exceeded = np.exp(-(edges**model.weibull_shape))
    spectrum = (np.log(edges), model.cycles_per_year * exceeded, model.weibull_shape or 0.0)
    lower_m = model.lower_stage.m if model.lower_stage else 0.0
    stops = np.append(years, longest_years)
    return _grow(np.column_stack(cracks), *model.geometry_factor.arrays(), spectrum, lower_m, stops, growth)


@kernel
def _mm_per_year(depth, crack, depths, factors, spectrum, lower_m):
    stress, _, _, ln_c, m, lower_ln_c, threshold = crack
    ln_edges, exceeded, shape = spectrum
    factor = factors[-1]
    for k in range(depths.size - 1):
        if depths[k] <= depth < depths[k + 1]:
            factor = factors[k] + (factors[k + 1] - factors[k]) * (depth - depths[k]) / (depths[k + 1] - depths[k])
    ln_k, total = math.log(stress * factor * math.sqrt(math.pi * depth)), 0.0
    ln_least = math.log(threshold) - ln_k if threshold > 0 else -math.inf
    for k in range(ln_edges.size - 1):
        low, cycles = ln_edges[k], exceeded[k] - exceeded[k + 1]
        if ln_edges[k + 1] < ln_least:
            continue
        if low < ln_least:  # The threshold cuts this bin.
            low, cycles = ln_least, exceeded[0] * math.exp(-math.exp(shape * ln_least)) - exceeded[k + 1]
        ln_range = ln_k + (low + ln_edges[k + 1]) / 2
        ln_growth = ln_c + m * ln_range
        total += cycles * math.exp(min(ln_growth, lower_ln_c + lower_m * ln_range) if lower_m else ln_growth)
    return total


@kernel
def _grow(cracks, depths, factors, spectrum, lower_m, stops, growth):
    lives, seen = np.empty(len(cracks)), np.empty((stops.size, len(cracks)))
    for i in range(len(cracks)):
        year, depth, critical, lives[i] = 0.0, cracks[i, 1], cracks[i, 2], math.inf
        for k in range(stops.size):
            while year < stops[k] and depth < critical:
                rate = _mm_per_year(depth, cracks[i], depths, factors, spectrum, lower_m)
                block = min(growth * depth / max(rate, 1e-300), stops[k] - year)
                rate = _mm_per_year(depth + rate * block / 2, cracks[i], depths, factors, spectrum, lower_m)
                if depth + rate * block >= critical:
                    lives[i] = year + (critical - depth) / rate
                year, depth = year + block, min(depth + rate * block, critical)
            seen[k, i] = depth
    return lives, seen[:-1]
