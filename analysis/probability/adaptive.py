"""The default method: search for failure in three independent ways, then sample what was found, and cross-check.

The searches only shape a proposal. The estimate comes from fresh, independent samples of it, so a poor search costs
precision, which the standard error shows, unless every search misses a region altogether.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.errors import ConvergenceError, InputError
from analysis.probability.design_points import stationary_points
from analysis.probability.estimates import NO_VALUE, Estimate, Tally, batches
from analysis.probability.indices import LEAST_PF
from analysis.probability.mixtures import Bell, draw, fitted, ln_weights, round_bell
from analysis.probability.problem import Problem
from analysis.probability.sampling import even_sampling, plain_sampling
from analysis.probability.scouting import scouts, settled
from analysis.probability.subset import descend
from analysis.progress import Progress, unwatched

#: Five per cent is then more than six standard errors.
TARGET_COV = 0.008
_PILOT, _LEAST_SAMPLES, _SAMPLES_FOR_A_BOUND = 10_000, 30_000, 1_000_000
#: For each round: the failure points that it leaves to fit the next proposal to, and the samples that it may take,
#: as a multiple of 1/target². The first only learns.
_ROUNDS = ((3000, 0), (5000, 12), (6000, 20), (8000, 40), (8000, 80), (0, 200))
#: Two estimates disagree when they are this many standard errors apart.
_DISAGREEMENT = 4.0
#: Coefficients of variation: of a first round that calls for a wider search, and of a last one that gives no result.
_POORLY_COVERED, _UNUSABLE_COV = 0.15, 0.3


class _Check(NamedTuple):
    """A rougher estimate that the result must not fall far below. One that is too low has merely missed something."""

    method: str
    ln_pf: float
    cov: float

    def exceeds(self, tally: Tally) -> bool:
        # Where one or two samples carry an estimate, its error is unknown.
        return self.cov < 0.5 and self.ln_pf - tally.ln_mean > _DISAGREEMENT * math.hypot(self.cov, tally.cov)


def _share_done(rounds: float) -> float:
    return 1 - 0.85 * math.pow(0.6, rounds)


def _anchors(points: list[Array], share: float) -> list[Bell]:
    """Return a unit bell on each design point that matters, with `share` in all."""
    parts = special.softmax([-(u @ u) / 4 for u in points]) if points else np.empty(0)
    return [round_bell(share * part, u) for u, part in zip(points, parts, strict=True) if part > 1e-3]


@dataclass
class _Run:
    """One run's random numbers, checks and count of evaluations. `of_safety` swaps failure and safety."""

    given: Problem
    random: np.random.Generator
    progress: Progress
    of_safety: bool = False
    evaluations: int = 0
    checks: list[_Check] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.problem = replace(self.given, limit_state=self._margins)

    def _margins(self, values: Mapping[str, Array]) -> Array:
        self.evaluations += len(values[self.given.names[0]])
        g = self.given.limit_state(values)
        return np.where(np.isnan(g), np.inf, np.nextafter(-g, -np.inf)) if self.of_safety else g

    def search(self) -> tuple[list[Array], Array, Array]:
        """Return the design points, the failure points of subset simulation, and those of the scouts."""
        points = [u for u, _ in stationary_points(self.problem, lambda share: self.progress(0.05 * share))]
        descent = descend(self.problem, 2000, self.random, lambda share: self.progress(0.05 + 0.05 * share))
        self.checks.append(_Check("subset simulation", descent.ln_pf, descent.cov))
        return (
            points,
            descent.failures,
            scouts(self.problem, self.random, lambda share: self.progress(0.1 + share / 20)),
        )

    def sample(self, bells: list[Bell], allowed: int, target_cov: float, stage: int) -> tuple[Tally, Array, Array]:
        """Sample until the target is met or out of reach. Also return the weightiest failures and their log-weights."""
        tally, kept, ln_kept = Tally(), [], []
        for size in batches(max(allowed, _PILOT), self.problem.dimensions):
            self.progress(_share_done(stage + tally.samples / max(allowed, _PILOT)))
            u = draw(bells, size, self.random)
            g = self.problem.margins(u)
            failed = ~(g >= 0)
            u = u[:, failed]
            ln_w = ln_weights(bells, u)
            tally.add(size, ln_w, g[failed])
            # Thinning the later batches in proportion to weight keeps the memory small, and every weighty point.
            before = tally.samples - size
            ln_least = tally.ln_mean + 2 * math.log(before / _PILOT) if before >= _PILOT else -math.inf
            keep = ln_w - ln_least > -self.random.standard_exponential(ln_w.size)
            kept.append(u[:, keep])
            ln_kept.append(np.maximum(ln_w[keep], ln_least))
            needed = tally.samples * (tally.cov / target_cov) ** 2
            if tally.samples >= max(needed, _LEAST_SAMPLES):
                break
            if tally.samples >= _PILOT and needed > allowed and stage < len(_ROUNDS) - 1:
                break
        order = self.random.permutation(sum(map(len, ln_kept)))  # They were drawn bell by bell.
        return tally, np.hstack(kept)[:, order], np.concatenate(ln_kept)[order]

    def refine(self, target_cov: float) -> Tally:
        """Refit the proposal to its own weighted samples, until a round meets the target and passes the checks."""
        points, cloud, scouted = self.search()
        dimensions, tally = self.problem.dimensions, Tally()
        if not (points or cloud.size or scouted.size):
            return tally
        bells = fitted(cloud, 0.4, self.random) + fitted(scouted, 0.4, self.random) + _anchors(points, 0.1)
        cloud, broad = np.hstack([cloud, scouted]), [round_bell(0.02, np.zeros(dimensions))]
        for stage, (size, allowance) in enumerate(_ROUNDS):
            allowed = max(round(allowance / target_cov**2), _LEAST_SAMPLES) if stage else 0
            tally, u, ln_w = self.sample(bells + broad, allowed, target_cov, stage)
            if stage and tally.cov <= target_cov and not any(check.exceeds(tally) for check in self.checks):
                break
            if not size or not (tally.hits or cloud.size):  # With no cloud, the surface only touches zero.
                break
            if not tally.hits:
                continue
            self.checks.append(_Check("an earlier round of importance sampling", tally.ln_mean, tally.cov))
            # A bell on the origin, as wide as the failures are far, goes on looking in every direction.
            broad[1:] = [round_bell(0.08, np.zeros(dimensions), math.sqrt(1 - 2 * min(tally.ln_mean, 0) / dimensions))]
            if hard := stage > 0 or tally.cov > _POORLY_COVERED:
                points = self._more_points(points, scouted, u[:, np.argsort(-ln_w)], _share_done(stage + 1))
            cloud = self._renewed(cloud, u, ln_w, size + 20 * dimensions)
            bells = fitted(cloud, 0.8, self.random, thorough=stage > 0) + _anchors(points, 0.4 if hard else 0.1)
        return tally

    def _more_points(self, points: list[Array], scouted: Array, weightiest: Array, share_done: float) -> list[Array]:
        """Search for design points again, from the scouts and from the samples that the proposal covered worst."""
        most = min(200, 1_000_000 // self.problem.dimensions**2 + 1)
        some = scouted[:, self.random.permutation(scouted.shape[1])[:most]]
        starts = np.column_stack([*points, some, weightiest[:, :most]])
        return [u for u, _ in stationary_points(self.problem, lambda _: self.progress(share_done), starts)][:most]

    def _renewed(self, cloud: Array, u: Array, ln_w: Array, size: int) -> Array:
        """Draw a new cloud by weight. Lest a few samples drive out the rest, weights are capped and old points stay."""
        shares = special.softmax(np.minimum(ln_w, np.sort(ln_w)[-math.isqrt(ln_w.size)]))
        fresh = u[:, np.sort(self.random.choice(ln_w.size, size, p=shares))]
        old = cloud[:, :: max(5 * cloud.shape[1] // size, 1)]
        # The fewer the points that were copied, the longer their copies need to part.
        moves = 8 if 1 / (shares @ shares) > 5 * self.problem.dimensions else 30
        return settled(self.problem, np.hstack([fresh, old]), moves, self.random)


def adaptive_sampling(
    problem: Problem, seed: int = 0, target_cov: float = TARGET_COV, progress: Progress = unwatched
) -> Estimate:
    """Return pf with a standard error of `target_cov` times itself, or with a warning that says why not.

    >>> from analysis.probability.distributions import Normal
    >>> problem = Problem({"x": Normal(0, 1), "y": Normal(0, 1)}, lambda v: 3 - v["x"] * v["y"])
    >>> round(adaptive_sampling(problem).pf, 3)
    0.01
    """
    if not 0.002 <= target_cov <= 0.1:
        raise InputError(f"must be from 0.002 to 0.1 (got {target_cov:g})", "target_cov")
    run = _Run(problem, np.random.default_rng([seed, 1]), progress)
    pilot = plain_sampling(run.problem, _PILOT, int(run.random.integers(2**62)), lambda _: progress(0.0))
    rarer = min(pilot.pf, 1 - pilot.pf)
    if rarer > 0.1:
        samples = max(math.ceil(1.1 * (1 - rarer) / rarer / target_cov**2), _LEAST_SAMPLES)
        return replace(even_sampling(run.problem, samples, seed, progress), evaluations=run.evaluations)
    run.of_safety = pilot.pf > 0.5
    if rarer > 0 and not pilot.is_bound:
        run.checks.append(_Check("plain sampling", math.log(rarer), pilot.standard_error / rarer))
    tally = run.refine(target_cov)
    if not tally.hits or (run.of_safety and tally.cov > _UNUSABLE_COV):
        result = plain_sampling(problem, _SAMPLES_FOR_A_BOUND, seed, lambda share: progress(0.98 + 0.02 * share))
        return replace(result, evaluations=run.evaluations + result.evaluations)
    if tally.cov > _UNUSABLE_COV and tally.ln_mean > math.log(LEAST_PF):
        raise ConvergenceError("sampling did not settle: a few samples carry the whole estimate")
    result = tally.estimate("adaptive", run.evaluations, seed, run.of_safety)
    doubts = [
        f"{check.method} gave a clearly different probability, so a region may have been missed"
        for check in run.checks
        if check.exceeds(tally)
    ]
    if tally.cov > target_cov and not result.is_bound:
        doubts.append(f"the standard error is {tally.cov:.1%}, above the {target_cov:.1%} aimed at")
    if run.of_safety:
        doubts += [warning for warning in pilot.warnings if warning.startswith(NO_VALUE)]
    return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *doubts])))
