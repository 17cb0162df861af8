"""The choice of a few posteriors that stand for many."""

import math

import numpy as np

from analysis.arrays import Array, Indices
from analysis.jit import kernel

#: Features are logarithms of probabilities. Within this of each other, neither counts as the riskier.
SAME_RISK = 0.02
_UNSAFE = 1e6


@kernel
def cluster(features: Array, weights: Array, count: int, guarded: int) -> tuple[Indices, Indices]:
    """Return up to `count` centres for each row of points (−1 where unused), and each point's centre.

    The heaviest point comes first, and then always the one that is worst served for its weight. A point is badly
    served by a centre that lies below it in any of the first `guarded` features.
    """
    rows, points, size = features.shape
    centres, owners = np.empty((rows, count), np.int64), np.empty((rows, points), np.int64)
    losses = np.empty(points)
    for row in range(rows):
        worst = 0
        for i in range(points):
            losses[i], owners[row, i] = math.inf, 0
            if weights[row, i] > weights[row, worst]:
                worst = i
        for k in range(count):
            centre, worst, most = worst, -1, 0.0
            centres[row, k] = centre
            for i in range(points if centre >= 0 else 0):
                if weights[row, i] > 0.0:
                    distance = excess = 0.0
                    for f in range(size):
                        difference = features[row, i, f] - features[row, centre, f]
                        distance += difference * difference
                        if f < guarded:
                            excess = max(excess, difference - SAME_RISK)
                    loss = math.sqrt(weights[row, i]) * distance + _UNSAFE * excess
                    if loss < losses[i]:
                        losses[i], owners[row, i] = loss, k
                    if losses[i] > most:
                        worst, most = i, losses[i]
    return centres, owners
