"""Proposals for importance sampling in standard normal space, found by a cloud of particles.

The cloud goes from the prior to a posterior by tempering the likelihood, and from there down a tail by subset
simulation. It only shows where to look: every estimate comes from fresh, independent samples of a mixture
fitted to it, so a poor cloud costs precision rather than bias.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from analysis.arrays import Array, Indices
from analysis.errors import ConvergenceError

#: From points, one in each row, to their log-likelihoods and their scores. A tail is a set of low scores.
Target = Callable[[Array], tuple[Array, Array]]

#: Particles move until each has made this many jumps on average, or has been offered the most moves.
_JUMPS, _MOST_MOVES = 1.0, 24
_CLUSTERS = 6
_MOST_TEMPERINGS = 100
#: The share of each level of a tail that the next level keeps.
_KEPT = 0.1
#: Student's t has heavier tails than any target with a normal prior, which keeps the weights bounded.
_FREEDOM = 8.0


class Mixture(NamedTuple):
    """A mixture of multivariate t distributions."""

    shares: Array
    means: Array
    #: The lower Cholesky factor of each component's scale matrix.
    roots: Array

    @classmethod
    def around_prior(cls, dimensions: int) -> Self:
        return cls(np.ones(1), np.zeros((1, dimensions)), np.eye(dimensions)[None])

    @classmethod
    def joined(cls, parts: Sequence[tuple[float, Self]]) -> Self:
        """Return one mixture from several, each with its relative share."""
        shares = np.concatenate([share * part.shares for share, part in parts])
        means, roots = np.concatenate([p.means for _, p in parts]), np.concatenate([p.roots for _, p in parts])
        return cls(shares / shares.sum(), means, roots)

    @classmethod
    def fitted(cls, u: Array, random: np.random.Generator) -> Self:
        """Cover points with one broad component and several local ones, which can follow a thin, curved ridge."""
        dimensions = u.shape[1]
        whole = np.atleast_2d(np.cov(u.T)) + 1e-12 * np.eye(dimensions)
        shares, means, scales = [len(u) / 3], [u.mean(axis=0)], [1.3 * whole]
        labels = _clusters(u, random)
        for label in np.unique(labels):
            members = u[labels == label]
            if len(members) > 1:
                shares.append(len(members))
                means.append(members.mean(axis=0))
                scales.append(1.3 * np.atleast_2d(np.cov(members.T)) + (dimensions / len(members)) ** 2 * whole)
        return cls(np.array(shares) / sum(shares), np.array(means), np.linalg.cholesky(np.array(scales)))

    def draw(self, random: np.random.Generator, count: int) -> Array:
        chosen = random.choice(self.shares.size, count, p=self.shares)
        t = random.standard_normal((count, self.means.shape[1]))
        t *= np.sqrt(_FREEDOM / random.chisquare(_FREEDOM, count))[:, None]
        points: Array = self.means[chosen] + np.einsum("nij,nj->ni", self.roots[chosen], t)
        return points

    def ln_density(self, u: Array) -> Array:
        """Return the log-density, less a constant that depends only on the number of dimensions."""
        heights = self.shares / np.diagonal(self.roots, axis1=1, axis2=2).prod(axis=1)
        total, across = np.zeros(len(u)), np.ascontiguousarray(u.T)
        for height, mean, inverse in zip(heights, self.means, np.linalg.inv(self.roots), strict=True):
            reduced = inverse @ (across - mean[:, None])
            total += height * (1 + np.einsum("in,in->n", reduced, reduced) / _FREEDOM) ** (-(_FREEDOM + mean.size) / 2)
        return np.log(total)


def _clusters(u: Array, random: np.random.Generator) -> Indices:
    """Label the points by a few rounds of k-means."""
    centres = u[random.choice(len(u), _CLUSTERS, replace=False)]
    for _ in range(5):
        labels: Indices = ((centres**2).sum(axis=1) - 2 * u @ centres.T).argmin(axis=1)
        members = labels == np.unique(labels)[:, None]
        centres = members @ u / members.sum(axis=1)[:, None]
    return labels


def ln_prior(u: Array) -> Array:
    """Return the standard normal log-density, less a constant."""
    squares: Array = np.einsum("ni,ni->n", u, u)
    return -squares / 2


def normalised(ln_weights: Array) -> Array:
    weights: Array = np.exp(ln_weights - special.logsumexp(ln_weights))
    result: Array = weights / weights.sum()
    return result


def effective_samples(ln_weights: Array) -> float:
    weights = np.exp(ln_weights - ln_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights))


class Cloud(NamedTuple):
    """Particles of equal weight, with what the target says of each."""

    u: Array
    ln_likelihoods: Array
    scores: Array


class Level(NamedTuple):
    """One level of a tail: the scores up to `limit`."""

    limit: float
    #: The cloud's own, rough estimate of the level's posterior probability.
    probability: float
    proposal: Mixture


def _random_steps(u: Array, random: np.random.Generator) -> Array:
    """Return symmetric steps of all sizes.

    Half run along the difference between two particles, and so along a ridge. The others change one variable, by
    an amount that owes nothing to the cloud, so that a cloud which has shrunk can swell again.
    """
    count, dimensions = u.shape
    along_cloud = random.permutation(u) - random.permutation(u)
    along_axis = np.eye(dimensions)[random.integers(dimensions, size=count)] * random.standard_normal((count, 1))
    steps = np.where(random.random((count, 1)) < 0.5, along_cloud, along_axis)
    scaled: Array = steps * np.exp(random.uniform(-2.5, 1.0, (count, 1)))
    return scaled


def _moved(
    target: Target, cloud: Cloud, chosen: Indices, power: float, limit: float, random: np.random.Generator
) -> Cloud:
    """Copy the chosen particles, and spread them by Metropolis steps that keep prior·likelihood^power in a level.

    Jumps drawn from a fitted mixture mix quickly. Random steps reach where the mixture does not.
    """
    u, ln_likelihoods, scores = (values[chosen] for values in cloud)
    # Each half jumps by a fit to the other. A fit that included a particle's own copies would drain the tails.
    odd = np.unique(chosen, return_inverse=True)[1] % 2 == 1
    can_jump = min(odd.sum(), (~odd).sum()) > 10 * _CLUSTERS
    jumps = 0.0
    for move in range(_MOST_MOVES):
        if jumping := move % 2 == 1 and can_jump:
            tried, ln_odds = np.empty_like(u), np.empty(len(u))
            for half in (odd, ~odd):
                mixture = Mixture.fitted(u[~half], random)
                tried[half] = mixture.draw(random, int(half.sum()))
                ln_odds[half] = mixture.ln_density(u[half]) - mixture.ln_density(tried[half])
        else:
            tried = u + _random_steps(u, random)
            ln_odds = np.zeros(len(u))
        tried_ln_likelihoods, tried_scores = target(tried)
        ln_odds += ln_prior(tried) - ln_prior(u) + power * (tried_ln_likelihoods - ln_likelihoods)
        taken = (ln_odds > -random.standard_exponential(len(u))) & (tried_scores <= limit)
        u[taken], ln_likelihoods[taken], scores[taken] = tried[taken], tried_ln_likelihoods[taken], tried_scores[taken]
        jumps += float(taken.mean()) if jumping else 0.0
        if jumps >= _JUMPS:
            break
    return Cloud(u, ln_likelihoods, scores)


def posterior_cloud(target: Target, dimensions: int, particles: int, random: np.random.Generator) -> Cloud:
    """Raise the likelihood's power from 0 to 1, in steps that each keep a third of the particles effective."""
    u = random.standard_normal((particles, dimensions))
    cloud, remaining = Cloud(u, *target(u)), 1.0
    for _ in range(_MOST_TEMPERINGS):
        rise = remaining
        while effective_samples(rise * cloud.ln_likelihoods) < particles / 3:
            rise /= 1.5
        chosen = random.choice(particles, particles, p=normalised(rise * cloud.ln_likelihoods))
        remaining -= rise
        cloud = _moved(target, cloud, chosen, 1 - remaining, math.inf, random)
        if remaining == 0:
            return cloud
    raise ConvergenceError("no samples could be found that agree with the evidence; check the history")


def resampled_cloud(
    target: Target, u: Array, ln_weights: Array, particles: int, limit: float, random: np.random.Generator
) -> Cloud:
    """Return a cloud in one level of a tail, from a weighted sample of that level."""
    rows, chosen = np.unique(random.choice(len(u), particles, p=normalised(ln_weights)), return_inverse=True)
    return _moved(target, Cloud(u[rows], *target(u[rows])), chosen, 1.0, limit, random)


def tail_levels(
    target: Target, cloud: Cloud, least_score: float, least_probability: float, random: np.random.Generator
) -> list[Level]:
    """Return ever rarer levels of the score, until one is below either of the two least values."""
    levels: list[Level] = []
    limit, probability, particles = math.inf, 1.0, len(cloud.u)
    while limit > least_score and probability > least_probability:
        limit = float(np.quantile(cloud.scores, _KEPT))
        inside = np.flatnonzero(cloud.scores <= limit)
        if inside.size > particles / 2:
            if limit <= least_score or np.ptp(cloud.scores) == 0:  # There is nothing lower to find.
                break
            raise ConvergenceError("the search for the rarest outcomes stalled")
        probability *= inside.size / particles
        cloud = _moved(target, cloud, np.resize(inside, particles), 1.0, limit, random)
        levels.append(Level(limit, probability, Mixture.fitted(cloud.u, random)))
    return levels
