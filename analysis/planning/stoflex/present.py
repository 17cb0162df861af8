"""What is known today of each joint, and of the part of the stress that they all share."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.fracture.growth import CrackModel
from analysis.planning.stoflex.problem import Joint, Structure
from analysis.progress import Progress, unwatched
from analysis.updating.evidence import WeldRepair
from analysis.updating.life_slices import LifeSlices, life_slices
from analysis.updating.lives import CrackLife, split_lives
from analysis.updating.quadrature import QuadraturePosterior, QuadratureUpdater
from analysis.updating.shared_stress import GRID, SharedStress

#: The standard normal values u of a joint's stress that are told apart.
STRESS_GRID = GRID[40:-40:2]
STRESS_STEP = 0.1
#: The shared part w is resolved at these numbers of standard deviations from its mean.
_LEVELS = np.linspace(-4.5, 4.5, 13)


def normalised(values: Array, axis: int) -> Array:
    result: Array = values / np.maximum(values.sum(axis, keepdims=True), 1e-300)
    return result


def rate_likelihood(model: CrackModel, ln_rates: Array) -> Array:
    """Return how likely each growth rate is under each stress of `STRESS_GRID`, with ln C taken as normal."""
    m, stresses = model.m.median, model.stress_range_mpa.from_normal(STRESS_GRID)
    y = m * np.log(np.maximum(stresses, 0.01 * model.stress_range_mpa.median))
    low, middle, high = model.ln_c.from_normal(np.array([-1.0, 0.0, 1.0]))
    std = np.hypot((high - low) / 2, np.maximum(np.gradient(y) / 2, 1e-3))
    logs = -0.5 * ((ln_rates[:, None] - (y + middle + model.ln_load_factor(m))) / std) ** 2 - np.log(std)
    result: Array = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -200.0))
    return result


@dataclass(frozen=True, eq=False)
class PresentJoint:
    joint: Joint
    structure: Structure
    #: P(w, u) on the levels and `STRESS_GRID`, given all evidence but that of the present weld.
    stress_prior: Array
    _updater: QuadratureUpdater | None
    _ln_stress_ratio: Array | None

    @property
    def is_new(self) -> bool:
        return self._updater is None

    @functools.cached_property
    def life(self) -> CrackLife:
        return split_lives(self.joint.history, self.joint.model.critical_depth_mm.median, self.joint.start_year)[-1]

    @functools.cached_property
    def posterior(self) -> QuadraturePosterior:
        """The present weld's posterior. Of a weld that is known to have failed, only its prior."""
        updater = self._updater
        if updater is None or self.life.failed:
            updater = QuadratureUpdater(self.joint.model, [], self.life.start_year)
        return updater.intact_posterior(self.structure.end_year + 2, self._ln_stress_ratio, self.structure.today)

    def slices(self, year: float, ends: Array, normal_values: Array) -> LifeSlices:
        slices = life_slices(self.posterior, year, ends, normal_values)
        return slices._replace(masses=np.eye(1, slices.masses.size)[0]) if self.life.failed else slices


@dataclass(frozen=True, eq=False)
class Present:
    """A structure, with its posterior. Build it once for any number of policies."""

    structure: Structure
    joints: tuple[PresentJoint, ...]
    #: Values of w and their probabilities given all the evidence; one level where no stress is shared.
    levels: Array
    level_masses: Array
    #: ln p(u | all the evidence)/p(u) on `GRID`, for a joint that has none of its own.
    ln_stress_ratio: Array | None

    def with_joints(self, joints: Sequence[Joint]) -> Self:
        """Return the same posterior for joints that differ only in what may and must be done to them."""
        structure = replace(self.structure, joints=tuple(joints))
        pairs = zip(self.joints, joints, strict=True)
        return replace(self, structure=structure, joints=tuple(replace(old, joint=joint) for old, joint in pairs))

    def without_good_news(self) -> Self:
        """Return the posterior in which a joint counts the others' evidence only where that makes it due sooner."""
        joints = (min(now, replace(now, _ln_stress_ratio=None), key=_urgency) for now in self.joints)
        ratio = self.ln_stress_ratio if self.level_masses @ self.levels > 0 else None
        return replace(self, joints=tuple(joints), ln_stress_ratio=ratio)


def _urgency(now: PresentJoint) -> tuple[float, float]:
    s, life = now.structure, now.posterior.life
    crossing = life.first_above(now.joint.target_annual_pf or 1.0, s.today, s.end_year)
    return math.inf if crossing is None else crossing, -float(life.annual_pf(np.array([s.end_year]))[0])


def present_of(structure: Structure, progress: Progress = unwatched, earlier: Array | None = None) -> Present:
    """Update every joint on the evidence at all of them.

    `earlier` is the log-likelihood of the shared stress from steel that has since been replaced.
    """
    correlation = structure.stress_correlation
    shared = SharedStress(correlation, earlier)
    updaters = [_updater(joint, structure.today) for joint in structure.joints]
    messages: list[Array | None] = []
    for joint, updater in zip(structure.joints, updaters, strict=True):
        progress(len(messages) / len(updaters))
        likelihood = updater.stress_likelihood() if updater and correlation else None
        messages.append(None if likelihood is None else shared.message(likelihood))
        if (message := messages[-1]) is not None:
            shared.add(joint.count * message)

    levels, ln_masses = _levels(correlation, shared.ln_likelihood)
    own_part = -0.5 * (STRESS_GRID - levels[:, None]) ** 2 / max(1 - correlation, STRESS_STEP**2)
    joints = []
    for joint, updater, message in zip(structure.joints, updaters, messages, strict=True):
        ln_others = ln_masses if message is None else ln_masses - np.interp(levels, GRID, message)
        logs = ln_others[:, None] + own_part + _ln_earlier_welds(joint)
        prior = np.exp(np.maximum(logs - logs.max(), -200.0))
        joints.append(PresentJoint(joint, structure, prior / prior.sum(), updater, shared.ln_ratio(message)))
    masses = normalised(np.exp(ln_masses - ln_masses.max()), 0)
    return Present(structure, tuple(joints), levels, masses, shared.ln_ratio(None))


def _updater(joint: Joint, today: float) -> QuadratureUpdater | None:
    if not joint.history and joint.start_year >= today:
        return None
    if not joint.model.separates:
        raise InputError(
            f"{joint.tag} cannot start from a posterior: that needs one slope, no threshold, "
            "and a fixed exponent and critical depth"
        )
    return QuadratureUpdater(joint.model, joint.history, joint.start_year)


def _levels(correlation: float, ln_likelihood: Array) -> tuple[Array, Array]:
    if correlation == 0:
        return np.zeros(1), np.zeros(1)
    fine = math.sqrt(correlation) * GRID
    logs = np.interp(fine, GRID, ln_likelihood) - GRID**2 / 2
    masses = normalised(np.exp(logs - logs.max()), 0)
    mean = masses @ fine
    levels = mean + _LEVELS * max(math.sqrt(masses @ (fine - mean) ** 2), 1e-3 * math.sqrt(correlation))
    return levels, np.interp(levels, GRID, ln_likelihood) - levels**2 / (2 * correlation)


def _ln_earlier_welds(joint: Joint) -> Array:
    """Return the log-likelihood of the stress, from the welds that were there before the present one."""
    history = sorted(joint.history, key=lambda event: event.year)
    count = max((i + 1 for i, event in enumerate(history) if isinstance(event, WeldRepair)), default=0)
    earlier = QuadratureUpdater(joint.model, history[:count], joint.start_year).stress_likelihood() if count else None
    if earlier is None:
        return np.zeros(STRESS_GRID.size)
    return np.log(np.maximum(np.interp(STRESS_GRID, GRID, earlier), 1e-200))
