"""The search for the points of a failure surface that are nearest the origin of standard normal space."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from analysis.arrays import Array
from analysis.probability.problem import Problem
from analysis.progress import Progress, unwatched

_MOST_ITERATIONS = 100
_MOST_POINTS = 16
#: With up to this many variables, a search starts from each end of each axis.
_MOST_AXES = 25
_RADII = np.arange(0, 12.5, 0.5)
_GRADIENT_STEP, _CURVATURE_STEP = 1e-4, 2e-2
#: In standard deviations. An error along the surface reaches β only in the second order, so it may be the larger.
_OFF_SURFACE, _OFF_NORMAL = 1e-6, 1e-3
_STEP_LENGTHS = 0.4 ** np.arange(10)
#: Points closer than this, in standard deviations, are one.
_SAME_POINT = 0.3


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """A point u = −β·α of the surface, where the linearised margin is β + α·u."""

    u: Array
    beta: float
    #: The unit gradient of g: positive for a resistance, negative for a load.
    alpha: Array
    #: The principal curvatures, positive where the failure region is smaller than the half-space.
    curvatures: Array
    #: Those of parabolas that meet the surface one standard deviation away, which also notice a flat-bottomed trough.
    wide_curvatures: Array


def _linearised(problem: Problem, u: Array) -> tuple[Array, Array]:
    """Return g and its gradient, by central differences, at points given as rows."""
    size = problem.dimensions
    offsets = _GRADIENT_STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    g = problem.margins(u.T[:, :, None] + offsets[:, None, :])
    return g[:, 0], (g[:, 1 : size + 1] - g[:, size + 1 :]) / (2 * _GRADIENT_STEP)


def _dot(a: Array, b: Array) -> Array:
    products: Array = (a * b).sum(axis=-1)
    return products


def _line_search(problem: Problem, u: Array, g: Array, step: Array, multiplier: Array) -> Array:
    """Return the longest share of each step that lowers the merit |u|²/2 + c·|g|, or 0 if none does."""
    penalty = 2 * np.abs(multiplier)
    # Where g is nearly flat a whole step is absurd, so the shorter trials start from a sane length.
    lengths = np.minimum(1, (10 + np.sqrt(_dot(u, u))) / np.sqrt(_dot(step, step)))[:, None] * _STEP_LENGTHS
    tried = u.T[:, :, None] + step.T[:, :, None] * lengths
    merits = (tried**2).sum(axis=0) / 2 + penalty[:, None] * np.abs(problem.margins(tried))
    better = merits < (_dot(u, u) / 2 + penalty * np.abs(g))[:, None]
    longest: Array = np.where(better, lengths, 0.0).max(axis=1)
    return longest


def _updated(inverse: Array, move: Array, change: Array) -> Array:
    """Return the BFGS update of inverse Hessians. Where the move showed no sound curvature, start afresh."""
    bend, image = _dot(move, change), (inverse @ change[:, :, None])[:, :, 0]
    half = ((1 + _dot(change, image) / bend)[:, None] * move / 2 - image) / bend[:, None]
    rise = half[:, :, None] * move[:, None, :]
    sound = bend > 0.02 * np.sqrt(_dot(move, move) * _dot(change, change))
    return np.where(sound[:, None, None], inverse + rise + rise.transpose(0, 2, 1), np.eye(move.shape[1]))


def _searched(problem: Problem, u: Array, progress: Progress) -> list[tuple[Array, Array]]:
    """Run a search from each row of `u`, all in step, and return the points and gradients of those that converge.

    The first step is that of Hasofer, Lind, Rackwitz and Fiessler. Later ones allow for the curvature seen so far.
    """
    found: list[tuple[Array, Array]] = []
    g, gradient = _linearised(problem, u)
    inverse, stalls = np.tile(np.eye(problem.dimensions), (len(u), 1, 1)), np.zeros(len(u))
    for iteration in range(_MOST_ITERATIONS):
        progress(iteration / _MOST_ITERATIONS)
        slope = np.sqrt(_dot(gradient, gradient))
        aside = u - gradient * (_dot(u, gradient) / slope**2)[:, None]
        usable = np.isfinite(g) & np.isfinite(slope) & (slope > 0)
        done = usable & (np.abs(g) < _OFF_SURFACE * slope) & (_dot(aside, aside) < _OFF_NORMAL**2)
        found += zip(u[done] - (g / slope**2)[done, None] * gradient[done], gradient[done], strict=True)
        going = usable & ~done & (stalls < 3)
        if not going.any():
            break
        u, g, gradient, inverse, stalls, slope = (a[going] for a in (u, g, gradient, inverse, stalls, slope))
        along_u, along_gradient = ((inverse @ v[:, :, None])[:, :, 0] for v in (u, gradient))
        multiplier = (g - _dot(gradient, along_u)) / _dot(gradient, along_gradient)
        step = -along_u - multiplier[:, None] * along_gradient
        lengths = _line_search(problem, u, g, step, np.maximum(np.abs(multiplier), np.sqrt(_dot(u, u)) / slope))
        move, before, near = lengths[:, None] * step, gradient, np.abs(g) < slope
        u, stalls = u + move, stalls + (lengths == 0)
        g, gradient = _linearised(problem, u)
        # Far from the surface the multiplier says nothing of the curvature at the design point.
        inverse = _updated(inverse, move, near[:, None] * (move + multiplier[:, None] * (gradient - before)))
    return found


def _bends(problem: Problem, u: Array, steps: Array) -> Array:
    """Return g(u + s) − 2·g(u) + g(u − s) for each column s."""
    g = problem.margins(u[:, None] + np.hstack([steps, -steps, np.zeros((len(u), 1))]))
    bends: Array = g[:-1].reshape(2, -1).sum(axis=0) - 2 * g[-1]
    return bends


def _described(problem: Problem, u: Array, gradient: Array) -> DesignPoint:
    slope = float(np.linalg.norm(gradient))
    alpha = gradient / slope
    tangents = linalg.null_space(alpha[None])
    i, j = np.triu_indices(len(u) - 1)
    sums = np.zeros((len(u) - 1, len(u) - 1))
    steps = _CURVATURE_STEP / 2 * (tangents[:, i] + tangents[:, j])
    sums[i, j] = sums[j, i] = _bends(problem, u, steps) / (_CURVATURE_STEP**2 * slope)
    hessian = 2 * sums - (np.diag(sums)[:, None] + np.diag(sums)) / 2
    if not np.isfinite(hessian).all():
        return DesignPoint(u, -float(alpha @ u), alpha, np.full(len(u) - 1, np.nan), np.full(len(u) - 1, np.nan))
    curvatures, axes = np.linalg.eigh(hessian)
    return DesignPoint(u, -float(alpha @ u), alpha, curvatures, _bends(problem, u, tangents @ axes) / slope)


def _starts(problem: Problem) -> Array:
    """Return the origin, and a point on each of some rays all round it, as rows. They are the same on every run.

    Where a ray meets the surface, its search starts there, as the slope of g elsewhere may lead away from it.
    """
    size = problem.dimensions
    spread = np.random.default_rng(0).standard_normal((4 if size <= _MOST_AXES else 8, size))
    rays = np.vstack([np.eye(size), spread]) if size <= _MOST_AXES else spread
    rays = np.vstack([rays, -rays]) / np.tile(np.linalg.norm(rays, axis=1), 2)[:, None]
    g = problem.margins(rays.T[:, :, None] * _RADII)
    crossed = np.sign(g) == -np.sign(g[:, :1])
    radii = np.where(crossed.any(axis=1), _RADII[crossed.argmax(axis=1)], 3.0)
    return np.vstack([np.zeros(size), rays * radii[:, None]])


def stationary_points(problem: Problem, progress: Progress, starts: Array | None = None) -> list[tuple[Array, Array]]:
    """Return the distinct points that searches converge to, nearest first, with the gradients. `starts` are columns."""
    with np.errstate(all="ignore"):
        found = _searched(problem, _starts(problem) if starts is None else starts.T, progress)
    distinct: list[tuple[Array, Array]] = []
    for u, gradient in sorted(found, key=lambda pair: pair[0] @ pair[0]):
        if all(np.linalg.norm(u - other) > _SAME_POINT for other, _ in distinct):
            distinct.append((u, gradient))
    return distinct


def design_points(problem: Problem, progress: Progress = unwatched) -> list[DesignPoint]:
    """Return the local design points, nearest first. There may be none."""
    side = np.sign(problem.margins(np.zeros((problem.dimensions, 1)))[0])
    points: list[DesignPoint] = []
    for u, gradient in stationary_points(problem, progress):
        with np.errstate(all="ignore"):
            point = _described(problem, u, gradient)
        # A search also stops at the far side of a region, at a saddle, and where g touches zero and turns back.
        before, beyond = problem.margins(u[:, None] + np.outer(point.alpha, [1e-3, -1e-3]))
        saddle = (1 + point.beta * point.curvatures < -1e-2).any()
        if before > 0 > beyond and not saddle and not point.beta * side < -_OFF_SURFACE:
            points.append(point)
        if len(points) == _MOST_POINTS:
            break
    return points
