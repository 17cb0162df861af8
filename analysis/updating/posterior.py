"""The interface that both updating paths offer, and the update of several hot spots together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from analysis.arrays import Array
from analysis.updating.life_curve import LifeCurve
from analysis.updating.sampling import SampledPosterior, SamplingUpdater
from analysis.updating.shared_stress import SharedStress


class Posterior(Protocol):
    @property
    def life(self) -> LifeCurve:
        """When the present weld fails, given the evidence."""

    def standard_error(self, years: Array) -> Array | None:
        """Return the sampling error of the cumulative probability, if the method has one."""


class Updater(Protocol):
    def stress_likelihood(self) -> Array | None:
        """Return the likelihood of the hot spot's evidence on `shared_stress.GRID`; None if it has none."""

    def posterior(self, horizon_year: float, ln_stress_ratio: Array | None = None) -> Posterior:
        """Return the posterior up to the horizon. `ln_stress_ratio` brings in the other hot spots' evidence."""


@dataclass(frozen=True)
class _GivenSampledEvidence:
    """A posterior that also carries the sampling error of other hot spots' evidence, by the jackknife."""

    posterior: Posterior
    #: Returns the cumulative probabilities once for each batch of those samples, with that batch left out.
    replicates: Callable[[Array], list[Array]]

    @property
    def life(self) -> LifeCurve:
        return self.posterior.life

    def standard_error(self, years: Array) -> Array:
        own, pfs = self.posterior.standard_error(years), self.replicates(years)
        result: Array = np.hypot(0.0 if own is None else own, np.sqrt((len(pfs) - 1) * np.var(pfs, axis=0)))
        return result


def _ln_ratios(likelihoods: Sequence[Array | None], correlation: float) -> list[Array | None]:
    """Return, for each hot spot, what the evidence at the others says about its stress."""
    shared = SharedStress(correlation)
    messages = [None if likelihood is None else shared.message(likelihood) for likelihood in likelihoods]
    for message in messages:
        if message is not None:
            shared.add(message)
    return [shared.ln_ratio(message) for message in messages]


def _with_others_error(
    updater: Updater, horizon_year: float, ln_ratio: Array, ln_ratios: list[Array | None]
) -> _GivenSampledEvidence:
    posterior = updater.posterior(horizon_year, ln_ratio)

    def pf_with(years: Array, other: Array | None) -> Array:
        if isinstance(posterior, SampledPosterior):
            return posterior.reweighted_pf(years, -ln_ratio if other is None else other - ln_ratio)
        return updater.posterior(horizon_year, other).life.cumulative_pf(years)

    return _GivenSampledEvidence(posterior, lambda years: [pf_with(years, other) for other in ln_ratios])


def update_together(updaters: Sequence[Updater], stress_correlation: float, horizon_year: float) -> Iterator[Posterior]:
    """Yield each hot spot's posterior given the evidence at all of them."""
    if stress_correlation == 0 or len(updaters) == 1:
        yield from (updater.posterior(horizon_year) for updater in updaters)
        return
    likelihoods = [updater.stress_likelihood() for updater in updaters]
    sampled = {
        i: batches
        for i, updater in enumerate(updaters)
        if isinstance(updater, SamplingUpdater) and (batches := updater.stress_likelihood_batches) is not None
    }
    replicates = []
    for left_out in range(max(map(len, sampled.values()), default=0)):
        fewer = {i: np.delete(batches, left_out, axis=0).mean(axis=0) for i, batches in sampled.items()}
        replicates.append(_ln_ratios([fewer.get(i, whole) for i, whole in enumerate(likelihoods)], stress_correlation))
    for i, (updater, ln_ratio) in enumerate(zip(updaters, _ln_ratios(likelihoods, stress_correlation), strict=True)):
        if ln_ratio is not None and sampled.keys() - {i}:
            yield _with_others_error(updater, horizon_year, ln_ratio, [ratios[i] for ratios in replicates])
        else:
            yield updater.posterior(horizon_year, ln_ratio)
