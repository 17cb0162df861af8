"""The engine's accuracy on random platforms: `python -m tests.benchmarks.engine_accuracy`. It takes some minutes.

The quadrature is compared with the brute-force reference, and sampling with the quadrature. Platforms on which a
result contradicts the model, and so earns a warning, are counted apart.
"""

import numpy as np

from analysis.errors import ConvergenceError
from analysis.updating.plausibility import surprises
from analysis.updating.posterior import update_together
from analysis.updating.quadrature import QuadratureUpdater
from analysis.updating.sampling import SamplingUpdater
from tests.analysis import brute_force
from tests.analysis.random_welds import random_platform


def platforms(seeds, crack_free_only):
    for seed in seeds:
        spots, correlation = random_platform(seed, crack_free_only)
        last = max([0.0] + [event.year for _, history in spots for event in history])
        posteriors = list(update_together([QuadratureUpdater(*spot) for spot in spots], correlation, last + 21))
        yield seed, spots, correlation, last, posteriors, any(list(surprises(*spot)) for spot in spots)


def quadrature(seeds):
    errors = {False: [], True: []}
    for _, spots, correlation, last, posteriors, warned in platforms(seeds, crack_free_only=False):
        years = last + np.arange(0, 21.01, 0.25)
        with np.errstate(invalid="ignore"):
            references = brute_force.cumulative_pf(spots, years, correlation)
            pairs = zip(posteriors, references, strict=True)
            if not warned and any(brute_force.index_error(p.life.cumulative_pf(years), pf) > 0.005 for p, pf in pairs):
                # The reference's usual grid is too coarse for some narrow readings, so a finer one decides.
                references = brute_force.cumulative_pf(spots, years, correlation, step=0.005, slices=900)
        for posterior, pf in zip(posteriors, references, strict=True):
            if np.isfinite(pf).all():  # The reference itself fails on a history that is quite impossible.
                dues = posterior.life.first_above(1e-4, last, last + 20), brute_force.due_year(years, pf, 1e-4)
                due, expected = (last + 20 if year is None else year for year in dues)
                errors[warned].append(
                    (brute_force.index_error(posterior.life.cumulative_pf(years), pf), abs(due - expected))
                )
    for warned, found in errors.items():
        index, due = np.array(found).T
        print(
            f"Quadrature, {'with' if warned else 'no'} warning: {len(found)} hot spots, {(index > 0.01).sum()} beyond "
            f"0.01; index error median {np.median(index):.4f}, largest {index.max():.4f}; due year {due.max():.2f}"
        )


def sampling(seeds, samples=50_000):
    scores, spreads, refused = {False: [], True: []}, {False: [], True: []}, {False: 0, True: 0}
    for seed, spots, correlation, last, posteriors, warned in platforms(seeds, crack_free_only=True):
        years = last + np.arange(1.0, 21.0)
        samplers = [SamplingUpdater(*spot, samples, np.random.SeedSequence([seed, i])) for i, spot in enumerate(spots)]
        try:
            sampled = list(update_together(samplers, correlation, last + 21))
        except ConvergenceError:
            refused[warned] += 1
            continue
        for exact, estimate in zip(posteriors, sampled, strict=True):
            expected, pf = exact.life.cumulative_pf(years), estimate.life.cumulative_pf(years)
            judged, errors = (
                (expected >= 1e-9) & (expected <= 0.999),
                np.maximum(estimate.standard_error(years), 1e-300),
            )
            scores[warned] += list(np.abs((pf - expected) / errors)[judged])
            spreads[warned] += list((errors / pf)[judged])
    for warned, found in scores.items():
        z = np.array(found)
        print(
            f"Sampling, {'with' if warned else 'no'} warning: {z.size} points, {(z > 2).mean():.1%} beyond 2 standard "
            f"errors, {(z > 4).mean():.1%} beyond 4; median error {np.median(spreads[warned]):.1%}; "
            f"{refused[warned]} platforms refused"
        )


if __name__ == "__main__":
    quadrature(range(2000, 2300))
    sampling(range(3000, 3100))
