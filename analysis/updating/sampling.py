"""The posterior of a hot spot by adaptive importance sampling, for any crack model.

Every variable is a function of a standard normal one. A normal proposal is moved to the posterior by
tempering the likelihood, and then down the tail of ever shorter lives by the cross-entropy method. The
final sample comes from the mixture of all those proposals and the prior, and is weighted as such.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.errors import ConvergenceError, InputError
from analysis.fracture.growth import CrackModel
from analysis.fracture.stepping import LARGEST_EXPONENT, Cracks, grow
from analysis.probability.distributions import Distribution, Fixed
from analysis.updating.evidence import IMPOSSIBLE, Event, reading_of
from analysis.updating.life_curve import LifeCurve
from analysis.updating.lives import CrackLife, split_lives
from analysis.updating.shared_stress import GRID, STEP

_PILOT = 4000
_CHUNK = 20_000
_MOST_LEVELS = 30
_LEAST_EFFECTIVE_SAMPLES = 100


@dataclass(frozen=True)
class SampledPosterior:
    life: LifeCurve
    _failure_years: Array
    _weights: Array

    def standard_error(self, years: Array) -> Array:
        """Return the standard error of the cumulative probability at each time."""
        count = np.searchsorted(self._failure_years, years, side="right")
        pf = np.concatenate(([0.0], np.cumsum(self._weights)))[count]
        squares = np.concatenate(([0.0], np.cumsum(self._weights**2)))
        return np.sqrt(squares[count] * (1 - pf) ** 2 + (squares[-1] - squares[count]) * pf**2)


class _Proposal(NamedTuple):
    mean: Array
    #: The lower Cholesky factor of the covariance.
    root: Array

    def draw(self, random: np.random.Generator, count: int) -> Array:
        return self.mean + random.standard_normal((count, self.mean.size)) @ self.root.T

    def ln_density(self, u: Array) -> Array:
        reduced = (u - self.mean) @ np.linalg.inv(self.root).T
        return -np.einsum("ij,ij->i", reduced, reduced) / 2 - np.log(np.diag(self.root)).sum()


def _normalised(ln_weights: Array) -> Array:
    weights: Array = np.exp(ln_weights - ln_weights.max())
    return weights / weights.sum()


def _effective_samples(ln_weights: Array) -> float:
    return float(1 / (_normalised(ln_weights) ** 2).sum())


def _fitted(u: Array, ln_weights: Array) -> _Proposal:
    weights = _normalised(ln_weights)
    mean = weights @ u
    covariance = ((u - mean).T * weights) @ (u - mean)
    # Wider than the sample: a proposal with thinner tails than its target has weights without bound.
    return _Proposal(mean, np.linalg.cholesky(1.6 * covariance + 1e-4 * np.eye(mean.size)))


class SamplingUpdater:
    """Updates one hot spot with any crack model."""

    def __init__(
        self,
        model: CrackModel,
        history: Sequence[Event],
        samples: int,
        seed: np.random.SeedSequence,
        heartbeat: Callable[[], None] = lambda: None,
    ) -> None:
        self._model, self._samples, self._seed, self._heartbeat = model, samples, seed, heartbeat
        self._lives = split_lives(history, model.critical_depth_mm.median)
        if any(life.ground_off_mm for life in self._lives):
            raise InputError("sampling needs each grinding to leave the weld free of cracks", "history")
        self._dimensions = 0
        self._simulate(np.zeros((1, 1 + 6 * len(self._lives))))

    def _simulate(self, u: Array) -> tuple[Array, Array]:
        """Return the log-likelihood of all the evidence, and the year in which the present weld fails."""
        model, used = self._model, 1

        def normal(variable: Distribution | None) -> Array:
            nonlocal used
            if variable is None or isinstance(variable, Fixed):
                return np.zeros(len(u))
            used += 1
            return u[:, used - 1]

        def drawn(variable: Distribution | None) -> Array:
            return variable.from_normal(normal(variable)) if variable else np.zeros(len(u))

        stress = np.maximum(model.stress_range_mpa.from_normal(u[:, 0].copy()), 1e-9)
        wall = drawn(model.critical_depth_mm)
        ln_likelihood = np.zeros(len(u))
        for life in self._lives:
            if life.new_weld:
                u_m, rho = normal(model.m), model.ln_c_m_correlation
                m = np.clip(model.m.from_normal(u_m), 0.1, LARGEST_EXPONENT)
                ln_c = model.ln_c.from_normal(rho * u_m + math.sqrt(1 - rho**2) * normal(model.ln_c))
                material = (
                    ln_c,
                    m,
                    drawn(model.lower_stage.ln_c if model.lower_stage else None),
                    drawn(model.threshold),
                )
            factor = life.stress_factors[0][1] if life.stress_factors else 1.0
            initial = np.maximum(drawn(model.initial_depth_mm), model.smallest_depth_mm)
            cracks = Cracks(stress * factor, initial, np.maximum(wall - life.wall_lost_mm, 1e-9), *material)
            failure_years = life.start_year + self._observe(life, cracks, ln_likelihood)
        self._dimensions = used
        return ln_likelihood, failure_years

    def _observe(self, life: CrackLife, cracks: Cracks, ln_likelihood: Array) -> Array:
        """Add the likelihood of one crack's observations, and return its lives."""
        ages = np.array([observation.year - life.start_year for observation, _ in life.observations], dtype=float)
        lives, depths = grow(self._model, cracks, ages)
        critical_mm = self._model.critical_depth_mm.median - life.wall_lost_mm
        for (observation, _), age, depth in zip(life.observations, ages, depths, strict=True):
            intact = observation.ln_likelihood(depth)
            if reading := reading_of(observation):
                intact -= ((depth - reading.depth_mm) / reading.std_mm) ** 2 / 2
            failed = observation.ln_likelihood_failed(critical_mm)
            ln_likelihood += np.where(lives > age, intact, failed if failed > IMPOSSIBLE else -1e12)
        return lives

    def _target(self, u: Array, ln_ratio: Array | None) -> tuple[Array, Array, Array]:
        """Return the log-prior, the log-likelihood and the failure year."""
        self._heartbeat()
        ln_likelihood, failure_years = self._simulate(u)
        if ln_ratio is not None:
            ln_likelihood += np.interp(u[:, 0], GRID, ln_ratio)
        return -np.einsum("ij,ij->i", u, u) / 2, ln_likelihood, failure_years

    def _temper(self, random: np.random.Generator, ln_ratio: Array | None) -> _Proposal:
        """Return a proposal near the posterior, reached in steps that each keep a fair share of the sample."""
        proposal, power = _Proposal(np.zeros(self._dimensions), np.eye(self._dimensions)), 0.0
        for _ in range(_MOST_LEVELS):
            u = proposal.draw(random, _PILOT)
            ln_prior, ln_likelihood, _ = self._target(u, ln_ratio)
            base = ln_prior - proposal.ln_density(u)
            wanted = _effective_samples(base + power * ln_likelihood) / 4
            rise = 1.0 - power
            while rise > 1e-15 and _effective_samples(base + (power + rise) * ln_likelihood) < wanted:
                rise /= 1.5
            power += rise
            proposal = _fitted(u, base + power * ln_likelihood)
            if power > 1 - 1e-12:
                break
        return proposal

    def _descend(self, random: np.random.Generator, proposal: _Proposal, ln_ratio: Array | None) -> list[_Proposal]:
        """Return proposals for ever shorter lives, down to probabilities that no target reaches."""
        life = self._lives[-1]
        known_until = max([life.start_year, *(observation.year for observation, _ in life.observations)])
        proposals, limit, share = [], math.inf, 1.0
        while share > 1e-11 and limit > known_until + 0.25 and len(proposals) < _MOST_LEVELS:
            u = proposal.draw(random, _PILOT)
            ln_prior, ln_likelihood, years = self._target(u, ln_ratio)
            inside = np.flatnonzero((years <= limit) & (ln_likelihood > -1e11))
            if inside.size < 50:
                break
            inside = inside[np.argsort(years[inside])]
            ln_weights = (ln_prior + ln_likelihood - proposal.ln_density(u))[inside]
            cumulative = np.cumsum(_normalised(ln_weights))
            count = max(int(np.searchsorted(cumulative, 0.1)), 30)
            limit, share = years[inside[count]], share * cumulative[count]
            proposal = _fitted(u[inside[:count]], ln_weights[:count])
            proposals.append(proposal)
        return proposals

    def _sample(self, ln_ratio: Array | None, into_tail: bool) -> tuple[Array, Array, Array]:
        """Return the stress's normal value, the failure year and the weight of each sample."""
        random = np.random.default_rng(self._seed)
        centre = self._temper(random, ln_ratio)
        wide = np.eye(self._dimensions)
        wide[0, 0] = 2.5
        proposals = [_Proposal(np.zeros(self._dimensions), wide), centre]
        if into_tail:
            proposals += [centre, *self._descend(random, centre, ln_ratio)]
        parts = []
        for done in range(0, self._samples, _CHUNK):
            each = math.ceil(min(_CHUNK, self._samples - done) / len(proposals))
            u = np.concatenate([proposal.draw(random, each) for proposal in proposals])
            ln_prior, ln_likelihood, years = self._target(u, ln_ratio)
            ln_mixture = special.logsumexp([proposal.ln_density(u) for proposal in proposals], axis=0)
            parts.append((u[:, 0], years, ln_prior + ln_likelihood - ln_mixture))
        stress_u, years, ln_weights = (np.concatenate(part) for part in zip(*parts, strict=True))
        if ln_weights.max() < -1e11 or _effective_samples(ln_weights) < _LEAST_EFFECTIVE_SAMPLES:
            raise ConvergenceError("too few samples agree with the evidence; check the history, or raise `samples`")
        return stress_u, years, _normalised(ln_weights)

    def stress_likelihood(self) -> Array | None:
        if not any(life.observations for life in self._lives):
            return None
        stress_u, _, weights = self._sample(None, into_tail=False)
        cells = np.clip(np.rint((stress_u - GRID[0]) / STEP), 0, GRID.size - 1).astype(np.int64)
        return np.bincount(cells, weights * np.exp(np.minimum(stress_u**2, 81.0) / 2), GRID.size).astype(float)

    def posterior(self, horizon_year: float, ln_stress_ratio: Array | None = None) -> SampledPosterior:
        life = self._lives[-1]
        if life.failed:
            year = life.observations[-1][0].year
            return SampledPosterior(LifeCurve.failed_by(year), np.array([year]), np.ones(1))
        _, years, weights = self._sample(ln_stress_ratio, into_tail=True)
        order = np.argsort(years)
        years, weights = years[order], weights[order]
        grid = np.arange(math.ceil(100 * horizon_year) + 2) / 100
        count = np.searchsorted(years, grid, side="right")
        failed = np.concatenate(([0.0], np.cumsum(weights)))[count]
        intact = np.concatenate((np.cumsum(weights[::-1])[::-1], [0.0]))[count]
        return SampledPosterior(LifeCurve(grid, failed, intact, np.zeros(grid.size - 1)), years, weights)
