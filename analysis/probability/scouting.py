"""Finding failure regions by the sign of g alone, so that a misleading slope or a step cannot hide one."""

import numpy as np

from analysis.arrays import Array
from analysis.probability.problem import Problem
from analysis.probability.subset import nudged
from analysis.progress import Progress

_WIDENINGS = (1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 5.5, 8.0, 12.0, 20.0)
_SAMPLES, _SCOUTS = 3000, 400


def settled(problem: Problem, u: Array, moves: int, random: np.random.Generator) -> Array:
    """Let failure points wander within the failure region. Copies part, and all drift to where it is likeliest."""
    steps = np.full(u.shape[1], 0.5)
    for _ in range(moves if u.size else 0):
        tried = nudged(u, steps, random)
        taken = ~(problem.margins(tried) >= 0)
        u, steps = np.where(taken, tried, u), np.minimum(steps * np.where(taken, 1.5, 0.7), 1)
    return u


def scouts(problem: Problem, random: np.random.Generator, progress: Progress) -> Array:
    """Return failure points from ever wider normal distributions, after they have settled. There may be none."""
    found = np.empty((problem.dimensions, 0))
    for done, widening in enumerate(_WIDENINGS):
        progress(done / len(_WIDENINGS))
        u = widening * random.standard_normal((problem.dimensions, _SAMPLES))
        found = np.hstack([found, u[:, ~(problem.margins(u) >= 0)][:, : _SCOUTS // 2]])
        if found.shape[1] >= _SCOUTS:
            break
    if 0 < found.shape[1] < _SCOUTS:
        found = found[:, np.arange(_SCOUTS) * found.shape[1] // _SCOUTS]
    return settled(problem, found, 30, random)
