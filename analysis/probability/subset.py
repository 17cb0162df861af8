"""Subset simulation (Au and Beck 2001): a rare failure as a chain of likelier events."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.probability.estimates import Estimate, check_samples, estimate
from analysis.probability.indices import LEAST_PF
from analysis.probability.problem import Problem
from analysis.probability.sampling import counted, plain_sampling
from analysis.progress import Progress, unwatched

#: Each level keeps one sample in this many, and grows a Markov chain of this length from each.
_CHAIN = 10
_WANTED_ACCEPTANCE = 0.44
_FEW_ANCESTORS = 20


class Descent(NamedTuple):
    """The outcome of one run. Without `failures` it has no estimate."""

    failures: Array
    ln_pf: float
    cov: float
    undefined: float
    evaluations: int


def _ranked(problem: Problem, u: Array) -> Array:
    g = problem.margins(u)
    return np.where(np.isnan(g), -np.inf, g)


def nudged(u: Array, steps: Array, random: np.random.Generator) -> Array:
    """Return points near `u`, by steps from 0 to 1 that leave the standard normal distribution as it is."""
    moved: Array = np.sqrt(1 - steps**2) * u + steps * random.standard_normal(u.shape)
    return moved


def _chains(
    problem: Problem, u: Array, g: Array, limit: float, scale: float, random: np.random.Generator
) -> tuple[Array, Array, float]:
    """Grow a chain within g < limit from each point. Return all their states, and the step scale that they came to."""
    spread, states = np.maximum(u.std(axis=1, keepdims=True), 1e-6), []
    for _ in range(_CHAIN):
        tried = nudged(u, np.minimum(scale * spread, 1), random)
        tried_g = _ranked(problem, tried)
        taken = tried_g < limit
        u, g = np.where(taken, tried, u), np.where(taken, tried_g, g)
        states.append((u, g))
        scale = min(scale * math.exp(taken.mean() - _WANTED_ACCEPTANCE), 10)
    return np.hstack([u for u, _ in states]), np.concatenate([g for _, g in states]), scale


def descend(problem: Problem, samples: int, random: np.random.Generator, progress: Progress) -> Descent:
    """Go down level by level until a tenth of the samples fail, or g falls no further.

    The error comes from how unevenly the failures descend from the first level's independent samples. Unlike the
    usual sum over levels, that counts the correlation between one level and the next.
    """
    u = random.standard_normal((problem.dimensions, samples))
    g, ancestors, seeds = _ranked(problem, u), np.arange(samples), samples // _CHAIN
    ln_level, scale, evaluations = 0.0, 0.6, samples
    while (limit := float(np.partition(g, seeds)[seeds])) > 0 and ln_level > math.log(LEAST_PF):
        progress(1 - 0.8 ** (evaluations / samples))
        inside = np.flatnonzero(g < limit)
        if not inside.size:  # The lowest tenth is level, so take all of it, if that is any narrower.
            limit = float(np.min(g[g > limit], initial=np.inf))
            inside = np.flatnonzero(g < limit)
            if inside.size in (0, g.size):
                break
        ln_level += math.log(inside.size / g.size)
        chosen = np.resize(random.permutation(inside), seeds)
        u, g, scale = _chains(problem, u[:, chosen], g[chosen], limit, scale, random)
        ancestors, evaluations = np.tile(ancestors[chosen], _CHAIN), evaluations + g.size
    failed = g < 0
    if not failed.any():
        return Descent(u[:, failed], -math.inf, math.inf, 0.0, evaluations)
    shares = np.bincount(ancestors[failed]) / failed.sum()
    cov, undefined = math.sqrt(max(shares @ shares - 1 / samples, 0)), np.isnan(problem.margins(u[:, failed])).mean()
    failures = u[:, failed][:, np.argsort(ancestors[failed])]
    return Descent(failures, ln_level + math.log(failed.mean()), cov, float(undefined), evaluations)


def subset_sampling(problem: Problem, samples: int, seed: int, progress: Progress = unwatched) -> Estimate:
    """Return pf with `samples` in each level. It follows falling g, which can lead away from the likeliest failure."""
    check_samples(samples)
    run = descend(problem, samples, np.random.default_rng(seed), progress)
    if not run.failures.size:
        return plain_sampling(problem, samples, seed, lambda _: progress(1.0))
    if run.evaluations == samples:
        return counted(run.failures.shape[1], round(run.undefined * run.failures.shape[1]), samples, seed)
    result = estimate(run.ln_pf, run.cov, "subset", run.evaluations, seed, undefined=run.undefined)
    if run.cov**2 > 1 / _FEW_ANCESTORS:
        warning = "the failures descend from only a few samples, so the error may be larger than stated"
        return replace(result, warnings=(*result.warnings, warning))
    return result
