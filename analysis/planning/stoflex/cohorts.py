"""A weld's possible cracks as a few hundred weighted cells, on which a posterior is one vector.

Each cell is a crack with a known life and a known depth at every age. An inspection multiplies the vector by each
cell's chance of that outcome, and time passing leaves it alone. The cells' lives are aligned with the steps of
the plan, so annual probabilities are sums of cells.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.stats import qmc

from analysis.arrays import Array
from analysis.fracture.growth import CrackModel, damage_table
from analysis.fracture.stepping import LARGEST_EXPONENT, Cracks, grow
from analysis.planning.stoflex.present import STRESS_GRID, Present, PresentJoint, normalised, rate_likelihood
from analysis.planning.stoflex.problem import Joint, Repair, Scaled
from analysis.planning.stoflex.products import product
from analysis.planning.stoflex.tables import depth_at
from analysis.probability.distributions import Distribution, Fixed
from analysis.updating.life_slices import LifeSlices, life_slices
from analysis.updating.quadrature import QuadratureUpdater
from analysis.updating.shared_stress import GRID

_FLAWS, _FLAW_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_FLAW_WEIGHTS = _FLAW_WEIGHTS / _FLAW_WEIGHTS.sum()
_NEGLIGIBLE = 1e-14
#: Grinding keeps the growth rate, whose logarithm is handed on in classes of this width.
_RATE_CLASS = 0.25


@dataclass(frozen=True)
class Steps:
    """The times at which a policy may act: `first_year` and every step after it, before the end of service."""

    first_year: float
    end_year: float
    per_year: int = 1

    @property
    def span(self) -> float:
        return (self.end_year - self.first_year) * self.per_year

    @property
    def count(self) -> int:
        # Leap days can make a whole number of years come out a little longer.
        return max(math.ceil(self.span - 0.01), 1)

    @property
    def years(self) -> Array:
        return self.first_year + np.arange(self.count) / self.per_year

    @property
    def ages(self) -> Array:
        """Years from the first step, to a year beyond the last."""
        return np.arange(self.count + self.per_year + 1) / self.per_year

    @property
    def slice_ends(self) -> Array:
        return np.arange(1, 2 * self.ages.size - 1) / (2 * self.per_year)


class _Cells(NamedTuple):
    masses: Array
    lives: Array
    #: By age and cell.
    depths: Array
    ln_rates: Array
    #: P(u | cell), by cell and value of `STRESS_GRID`.
    stresses: Array


@dataclass(frozen=True, eq=False)
class Cohort:
    """The present weld, or the weld that one kind of repair leaves. Ages are in steps."""

    masses: Array
    #: By age and cell: whether it is intact, whether it fails in that step, and whether it failed before.
    intact: Array
    failing: Array
    failed: Array
    #: By age and cell, from the present surface; infinite once failed.
    depths_mm: Array
    critical_mm: float
    lost_mm: float
    #: By age, method and cell.
    misses: Array
    #: P(w | cell), by cell and level of the shared stress.
    levels: Array
    #: For each repair, P(class | cell): what the repair keeps of the old weld. And P(cell | class) after it.
    leaving: tuple[Array, ...]
    entering: Array


def cohorts_of(present: Present, now: PresentJoint, steps: Steps) -> list[Cohort]:
    """Return the present weld, and then the weld after each of the joint's repairs."""
    joint, life = now.joint, now.life
    model, prior = joint.model, now.stress_prior.sum(axis=0)
    if model.separates:
        slices = now.slices(steps.first_year, steps.slice_ends, _FLAWS)
        first = _from_slices(model, slices, prior, steps, life.wall_lost_mm)
    else:
        first = _sampled(model, steps, 0.0)
    cells = [first, *(_repaired(present, joint, repair, steps) for repair in joint.repairs)]
    rates = np.concatenate([group.ln_rates for group in cells])
    classes = np.arange(rates.min(), rates.max() + _RATE_CLASS, _RATE_CLASS)
    losses = [(life.wall_lost_mm, life.ground_off_mm), *((_lost_mm(repair), 0.0) for repair in joint.repairs)]

    cohorts = []
    for index, (group, (lost_mm, ground_off_mm)) in enumerate(zip(cells, losses, strict=True)):
        leaving = tuple(_kept(group, repair, classes) for repair in joint.repairs)
        entering = normalised(leaving[index - 1].T * group.masses, 1) if index else np.zeros((0, 0))
        left = group.lives * steps.per_year - np.arange(steps.ages.size)[:, None]
        intact, depths = left > 0, np.maximum(group.depths - ground_off_mm, 1e-9)
        critical_mm = model.critical_depth_mm.median - lost_mm - ground_off_mm
        misses = np.stack([m.detection.miss(depths.ravel()).reshape(depths.shape) for m in joint.methods], axis=1)
        if not present.structure.failed_like_critical:
            missed = np.array([method.detection.miss_failed(critical_mm) for method in joint.methods])
            misses = np.where(intact[:, None], misses, missed[:, None])
        states = (intact.astype(float), (intact & (left <= 1)).astype(float), (~intact).astype(float))
        wall = (np.where(intact, depths, np.inf), critical_mm, lost_mm + ground_off_mm)
        levels = product(group.stresses, normalised(now.stress_prior, 0).T)
        cohorts.append(Cohort(group.masses, *states, *wall, misses, levels, leaving, entering))
    return cohorts


def _lost_mm(repair: Repair) -> float:
    """A ground weld is planned for as if it had lost the most wall that is allowed."""
    return repair.grind_limit_mm if repair.kind == "grind" else 0.0


def _kept(cells: _Cells, repair: Repair, rate_classes: Array) -> Array:
    if repair.kind == "replace":
        return np.ones((cells.masses.size, 1))
    if repair.kind == "weld":
        return np.add.reduceat(cells.stresses, np.arange(0, STRESS_GRID.size, 3), axis=1) + 1e-100
    distances = (cells.ln_rates[:, None] - rate_classes) / _RATE_CLASS
    return normalised(np.exp(-np.minimum(distances**2, 230.0)), 1)


def _repaired(present: Present, joint: Joint, repair: Repair, steps: Steps) -> _Cells:
    model = joint.model
    wall, lost_mm = model.critical_depth_mm.median, _lost_mm(repair)
    thinning = wall / (wall - lost_mm)
    model = replace(
        model,
        initial_depth_mm=_scaled(model.initial_depth_mm, repair.mean_flaw_factor),
        stress_range_mpa=_scaled(model.stress_range_mpa, thinning**joint.thinning_exponent),
        critical_depth_mm=_scaled(model.critical_depth_mm, 1 / thinning),
    )
    # Repairs are mostly made where the stress is high, so that is where the cells should lie.
    shift = 0.0 if repair.kind == "replace" else 1.0
    if model.separates:
        ln_ratio = shift * GRID + (0.0 if present.ln_stress_ratio is None else present.ln_stress_ratio)
        posterior = QuadratureUpdater(model, []).intact_posterior(float(steps.ages[-1]), ln_ratio, 0.0)
        logs = np.interp(STRESS_GRID, GRID, ln_ratio) - STRESS_GRID**2 / 2
        slices = life_slices(posterior, 0.0, steps.slice_ends, _FLAWS)
        cells = _from_slices(model, slices, np.exp(logs - logs.max()), steps, 0.0)
    else:
        cells = _sampled(model, steps, shift)
    return cells._replace(ln_rates=cells.ln_rates - model.m.median * joint.thinning_exponent * math.log(thinning))


def _scaled(variable: Distribution, factor: float) -> Distribution:
    if isinstance(variable, Fixed):
        return Fixed(variable.value * factor)
    return variable if factor == 1 else Scaled(variable, factor)


def _from_slices(model: CrackModel, slices: LifeSlices, stress_prior: Array, steps: Steps, lost_mm: float) -> _Cells:
    masses = np.outer(slices.masses, _FLAW_WEIGHTS).ravel()
    held = masses > _NEGLIGIBLE
    lives, ln_rates = np.repeat(slices.lives, _FLAWS.size)[held], slices.ln_rates.ravel()[held]
    critical_mm = model.critical_depth_mm.median - lost_mm
    table = damage_table(model.geometry_factor, model.m.median, model.smallest_depth_mm, critical_mm)
    depths = depth_at(table, slices.damages.ravel()[held] * (1 - steps.ages[:, None] / np.maximum(lives, 1e-9)))
    return _Cells(masses[held], lives, depths, ln_rates, normalised(rate_likelihood(model, ln_rates) * stress_prior, 1))


def _sampled(model: CrackModel, steps: Steps, stress_shift: float) -> _Cells:
    """Return the cells of a new weld whose law does not separate, as the means of a widened Sobol sample."""
    u = special.ndtri(qmc.Sobol(7, seed=0).random_base2(15).clip(1e-9, 1 - 1e-9)).T
    random = (model.stress_range_mpa, model.initial_depth_mm, model.ln_c)
    spread = np.array([1.0 if isinstance(variable, Fixed) else 1.6 for variable in random] + [1.0] * 4)[:, None]
    weights = normalised(np.exp(((1 - spread**2) * u**2).sum(axis=0) / 2), 0)
    u *= spread
    u[0] += stress_shift
    rho, zeros = model.ln_c_m_correlation, np.zeros(weights.size)
    cracks = Cracks(
        np.maximum(model.stress_range_mpa.from_normal(u[0]), 1e-9),
        np.maximum(model.initial_depth_mm.from_normal(u[1]), model.smallest_depth_mm),
        np.maximum(model.critical_depth_mm.from_normal(u[4]), model.smallest_depth_mm),
        model.ln_c.from_normal(rho * u[3] + math.sqrt(1 - rho**2) * u[2]),
        np.clip(model.m.from_normal(u[3]), 0.1, LARGEST_EXPONENT),
        model.lower_stage.ln_c.from_normal(u[5]) if model.lower_stage else zeros,
        model.threshold.from_normal(u[6]) if model.threshold else zeros,
    )
    lives, depths = grow(model, cracks, steps.ages)
    ends = np.concatenate(([0.0], steps.slice_ends, steps.slice_ends[-1] * 1.35 ** np.arange(1, 13)))
    slices = np.minimum(np.searchsorted(ends, lives), ends.size - 1)
    strata = np.searchsorted(np.array([-1.5, -0.5, 0.5, 1.5, 2.5]), u[1])
    kept, cell = np.unique(slices * 8 + strata, return_inverse=True)
    masses = np.bincount(cell, weights).astype(float)

    def mean(values: Array) -> Array:
        result: Array = np.bincount(cell, weights * values) / masses
        return result

    centres = mean(u[0])
    variances = np.maximum(mean(u[0] ** 2) - centres**2, 0.1)
    stresses = normalised(np.exp(-np.minimum((STRESS_GRID - centres[:, None]) ** 2 / (2 * variances[:, None]), 200)), 1)
    middles = (ends + np.concatenate(([0.0], ends[:-1]))) / 2
    ln_rates = mean(cracks.ln_c + cracks.m * np.log(np.maximum(cracks.stress_range_mpa, 1.0)))
    return _Cells(masses, middles[kept // 8], np.stack([mean(row) for row in depths]), ln_rates, stresses)
