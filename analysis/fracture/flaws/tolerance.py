"""The largest flaws that meet a criterion."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.fracture.flaws.intensity import THROUGH, full_depth, greatest_length, least_length
from analysis.fracture.flaws.model import Criterion, FlawModel, Values
from analysis.fracture.flaws.propagation import COARSE_STEP, FINE_STEP
from analysis.fracture.flaws.static import assessed_size, room_left

#: The sizes that are tried first, as shares of the largest. The last is just beyond it.
_SHARES = np.concatenate([np.geomspace(1e-4, 0.05, 8, endpoint=False), np.linspace(0.05, 1 + 1e-9, 20)])


class Tolerable(NamedTuple):
    """The largest tolerable flaw of the same shape, and the greatest depth at the same length. 0 if there is none."""

    depth_mm: float
    length_mm: float
    depth_at_length_mm: float | None
    #: Whether breakthrough or the formulas' range set the first, before the criterion did.
    at_end_of_range: bool


def _last_before_failure(signs: Callable[[Array], Array], tried: Array, halvings: int) -> Array:
    """Return, for each row of rising sizes, the size just short of the first that fails. The last always fails.

    Under bending a deeper flaw can be the safer one, so the search works up from the smallest.
    """
    fails = ~(signs(tried).reshape(tried.shape) > 0)
    fails[:, -1] = True
    rows, first = np.arange(len(tried)), fails.argmax(axis=1)
    low, high = tried[rows, np.maximum(first - 1, 0)], tried[rows, first]
    for _ in range(halvings):
        middle = (low + high) / 2
        holds = signs(middle[:, None]) > 0
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return np.where(first > 0, low, 0.0)


def tolerable_depths(
    model: FlawModel, criterion: Criterion, lengths_mm: Array, others: Values, step: float = COARSE_STEP
) -> Array:
    """Return the limit-state curve: the greatest depth at each length up to which every flaw is tolerable."""

    def signs(depths_mm: Array) -> Array:
        return model.signs(criterion, {**others, "depth_mm": depths_mm, "length_mm": lengths_mm[:, None]}, step)

    return _last_before_failure(signs, np.tile(full_depth(model.body) * _SHARES, (lengths_mm.size, 1)), 14)


def curve_lengths(model: FlawModel) -> Array:
    """Return lengths that span the flaw's own, and those at which the wall's thickness matters."""
    length_mm, full = model.given["length_mm"], least_length(model.body, full_depth(model.body))
    longest = min(max(4 * length_mm, 8 * full), 0.98 * greatest_length(model.body))
    return np.geomspace(min(length_mm / 2, full / 2, longest / 4), longest, 24)


def largest_tolerable(model: FlawModel, criterion: Criterion) -> Tolerable:
    body = model.body
    depth_mm, length_mm = assessed_size(body, model.given["depth_mm"], model.given["length_mm"])
    most = math.exp(room_left(body, depth_mm, length_mm))

    def signs(scales: Array) -> Array:
        return model.signs(criterion, {"depth_mm": scales * depth_mm, "length_mm": scales * length_mm}, FINE_STEP)

    # In a very wide plate, the range ends far beyond any size of interest.
    scales = np.union1d(most * _SHARES, min(most, 10.0) * _SHARES)
    scale = float(_last_before_failure(signs, scales[None], 24)[0])
    at_end = scale > most * (1 - 1e-6)
    if body.kind == THROUGH:
        return Tolerable(depth_mm, scale * length_mm, None, at_end)
    at_length = tolerable_depths(model, criterion, np.array([length_mm]), {}, FINE_STEP)
    return Tolerable(scale * depth_mm, scale * length_mm, float(at_length[0]), at_end)
