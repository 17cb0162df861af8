"""Mixtures of normal distributions fitted to failure points, in few dimensions or in hundreds.

Importance weights multiply the errors of all the fitted parameters, so in many dimensions only what stands out from
the sampling noise is kept.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices

#: More clusters must make the points that are held back likelier by this, in the mean of the logarithm.
_WORTHWHILE = 0.1
#: A fitted bell is drawn as it is, somewhat wider, and no narrower than the standard normal, which tames the weights.
#: These are the share and the widening of each. No axis is widened beyond 1.
_WIDENINGS = ((0.5, 1.0), (0.3, 1.6), (0.2, math.inf))


class Bell(NamedTuple):
    """A normal distribution: its mean, and its standard deviations along axes, which are columns."""

    share: float
    mean: Array
    stds: Array
    #: None for the coordinate axes.
    axes: Array | None = None


def round_bell(share: float, mean: Array, std: float = 1.0) -> Bell:
    return Bell(share, mean, np.full(mean.size, std))


def draw(bells: Sequence[Bell], count: int, random: np.random.Generator) -> Array:
    shares = np.array([bell.share for bell in bells])
    u, ends = random.standard_normal((bells[0].mean.size, count)), random.multinomial(count, shares / shares.sum())
    for bell, part in zip(bells, np.split(u, ends.cumsum()[:-1], axis=1), strict=True):
        part[:] = bell.mean[:, None] + (
            bell.stds[:, None] * part if bell.axes is None else bell.axes * bell.stds @ part
        )
    return u


def ln_weights(bells: Sequence[Bell], u: Array) -> Array:
    """Return the logarithm of the standard normal density over the mixture's."""
    total, terms, squares = sum(bell.share for bell in bells), np.empty((len(bells), u.shape[1])), u * u
    turned, last = squares, None
    for row, bell in zip(terms, bells, strict=True):
        if bell.axes is None:
            scaled = bell.mean / bell.stds**2
            row[:] = bell.stds**-2 @ squares - 2 * scaled @ u + scaled @ bell.mean
        else:
            if bell.axes is not last:  # A bell and its wider copies have one mean and one set of axes.
                turned, last = (bell.axes.T @ (u - bell.mean[:, None])) ** 2, bell.axes
            row[:] = bell.stds**-2 @ turned
        row[:] = math.log(bell.share / total) - np.log(bell.stds).sum() - row / 2
    largest = terms.max(axis=0)
    ratios: Array = -squares.sum(axis=0) / 2 - largest - np.log(np.exp(np.maximum(terms - largest, -50)).sum(axis=0))
    return ratios


def _clusters(u: Array, count: int, random: np.random.Generator) -> Indices:
    """Label the points by k-means, from centres that are chosen to lie far apart."""
    squares = (u * u).sum(axis=0)
    chosen, nearest = [int(random.integers(u.shape[1]))], np.full(u.shape[1], np.inf)
    for _ in range(count - 1):
        nearest = np.minimum(nearest, np.abs(squares - 2 * u[:, chosen[-1]] @ u + squares[chosen[-1]]))
        chosen.append(int((nearest**2 / random.standard_exponential(nearest.size)).argmax()))
    centres = u[:, chosen]
    for _ in range(6):
        labels: Indices = ((centres**2).sum(axis=0) - 2 * u.T @ centres).argmin(axis=1)
        members = (labels[:, None] == np.flatnonzero(np.bincount(labels))).astype(float)
        centres = u @ members / members.sum(axis=0)
    return labels


def _nested(u: Array, share: float) -> list[Bell]:
    """Return a bell fitted to the points, and its wider copies."""
    dimensions, mean, variances = len(u), u.mean(axis=1), u.var(axis=1) + 1e-12
    # Related points are neighbours, so the scatter of the means of ten runs shows how many independent ones they equal.
    runs = u[:, : u.shape[1] // 10 * 10].reshape(dimensions, 10, -1).mean(axis=2)
    worth = 10 / max(float((runs.var(axis=1, ddof=1) / variances).mean()), 10 / u.shape[1])
    # The variances are drawn together as far as their scatter is noise, and a mean within its noise becomes zero.
    ln_ratios = np.log(variances / np.median(variances))
    stds = np.sqrt(np.median(variances) * np.exp(_beyond_noise(ln_ratios, 2 / worth)))
    reduced = (u - mean[:, None]) / stds[:, None]
    spreads, axes = np.linalg.eigh(reduced @ reduced.T / u.shape[1])
    # Noise alone scatters the eigenvalues over this range (Marchenko and Pastur).
    reach = math.sqrt(dimensions / worth)
    bulk = (spreads < (1 + reach) ** 2) & ((spreads > (1 - reach) ** 2) | (reach >= 1))
    spreads[bulk] = 1.0
    root = stds[:, None] * axes * np.sqrt(np.maximum(spreads, 0))
    spreads, axes = np.linalg.eigh(root @ root.T)
    # A proposal that is too narrow costs far more than one that is too wide, but each dimension pays for the excess.
    widths = np.sqrt(np.maximum(spreads, 1e-12)) * (1 + 0.3 / dimensions)
    mean = _beyond_noise(mean, variances / worth)
    return [Bell(share * part, mean, np.maximum(widths, (widths * by).clip(0, 1)), axes) for part, by in _WIDENINGS]


def _beyond_noise(values: Array, noise_variance: Array | float) -> Array:
    return values * np.maximum(1 - 2 * noise_variance / (values**2 + 1e-300), 0)


def _covering(u: Array, clusters: int, share: float, random: np.random.Generator) -> list[Bell]:
    """Return bells for the clusters, with `share` in all. A small cluster gets more than its part of that."""
    labels = _clusters(u, clusters, random)
    groups = [u[:, labels == label] for label in np.unique(labels)]
    sizes = np.sqrt([group.shape[1] for group in groups])
    bells: list[Bell] = []
    for group, part in zip(groups, share * sizes / sizes.sum(), strict=True):
        bells += _nested(group, part) if group.shape[1] >= 10 else [round_bell(part, group.mean(axis=1))]
    return bells


def fitted(u: Array, share: float, random: np.random.Generator, *, thorough: bool = False) -> list[Bell]:
    """Return bells that cover the points, in as many clusters as help to predict some points that are held back.

    Points that descend from one another must be neighbours in `u`, so that they are held back together.
    `thorough` goes on where a few more clusters did not help, as with dozens of separate regions.
    """
    if u.shape[1] < 50:
        return _covering(u, 1, share, random) if u.size else []
    held = np.arange(u.shape[1]) * 20 // u.shape[1] % 5 == 0
    whole = _nested(u[:, ~held], share)
    best, least, clusters = whole, float(ln_weights(whole, u[:, held]).mean()), 3
    while clusters <= min(81 if thorough else 27, u.shape[1] // 20):
        bells = _covering(u[:, ~held], clusters, share, random)
        loss = float(ln_weights(bells, u[:, held]).mean())
        if loss < least - _WORTHWHILE:
            best, least = bells, loss
        elif not thorough:
            break
        clusters *= 3
    # Clusters that are only noise would reappear in their own samples, round after round, if nothing else were drawn.
    return whole if best is whole else _scaled(whole, 0.3) + _scaled(best, 0.7)


def _scaled(bells: list[Bell], factor: float) -> list[Bell]:
    return [bell._replace(share=factor * bell.share) for bell in bells]
