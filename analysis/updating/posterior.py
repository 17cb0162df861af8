"""The interface that both updating paths offer, and the update of several hot spots together."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from analysis.arrays import Array
from analysis.updating.life_curve import LifeCurve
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


def update_together(updaters: Sequence[Updater], stress_correlation: float, horizon_year: float) -> Iterator[Posterior]:
    """Yield each hot spot's posterior given the evidence at all of them."""
    if stress_correlation == 0 or len(updaters) == 1:
        yield from (updater.posterior(horizon_year) for updater in updaters)
        return
    shared = SharedStress(stress_correlation)
    messages: list[Array | None] = []
    for updater in updaters:
        likelihood = updater.stress_likelihood()
        messages.append(None if likelihood is None else shared.message(likelihood))
        if messages[-1] is not None:
            shared.add(messages[-1])
    for updater, message in zip(updaters, messages, strict=True):
        yield updater.posterior(horizon_year, shared.ln_ratio(message))
