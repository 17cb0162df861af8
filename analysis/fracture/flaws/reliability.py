"""The probability that a flaw of uncertain size fails a criterion: FORM and SORM, checked by sampling."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.errors import ConvergenceError
from analysis.fracture.flaws.intensity import full_depth
from analysis.fracture.flaws.model import Criterion, FlawModel
from analysis.fracture.flaws.propagation import COARSE_STEP
from analysis.fracture.flaws.static import OUT_OF_RANGE, assessed_size, room_left
from analysis.fracture.flaws.tolerance import tolerable_depths
from analysis.probability.distributions import Distribution, Fixed
from analysis.probability.estimates import Estimate
from analysis.probability.form import TOLERATED_FACTOR, FormResult, form
from analysis.probability.problem import Problem
from analysis.probability.sampling import importance_sampling, plain_sampling
from analysis.probability.sorm import SormResult, sorm
from analysis.progress import Progress, unwatched

_STATIC = ("toughness_mpa_sqrt_m", "load_factor")
_GROWTH = ("range_factor", "ln_c", "lower_ln_c")
#: What each criterion depends on, besides the flaw's size.
_USES = {"fracture": _STATIC, "fatigue": _GROWTH, "combined": _STATIC + _GROWTH}
#: A static margin is this many times as cheap as a life, so it is given as many more samples.
_STATIC_SAMPLES = 10


@dataclass(frozen=True)
class Reliability:
    #: The sampled estimate to act on. FORM and SORM are None where they found no result.
    best: Estimate
    plain: Estimate
    importance: Estimate | None
    form: FormResult | None
    sorm: SormResult | None
    #: Lengths and depths of the `exact` limit state, and of its `form` and `sorm` fits. Any other variable is held
    #: at the design point. Empty unless depth and length are both random.
    curves: dict[str, tuple[Array, Array]]
    warnings: list[str]


def random_for(criterion: Criterion, variables: Mapping[str, Distribution]) -> dict[str, Distribution]:
    """Return the variables that a criterion depends on, with depth and length first; none if all are fixed."""
    used = {name: variables[name] for name in ("depth_mm", "length_mm", *_USES[criterion]) if name in variables}
    return {} if all(isinstance(variable, Fixed) for variable in used.values()) else used


def reliability(
    model: FlawModel,
    criterion: Criterion,
    variables: Mapping[str, Distribution],
    size_correlation: float = 0.0,
    samples: int = 4000,
    seed: int = 0,
    progress: Progress = unwatched,
) -> Reliability:
    """Return the probability of failing now (`fracture`), or the cumulative one over the years required.

    `variables` replace the case's values, by the names in `FlawModel.given`. A flaw that leaves the formulas' range
    counts as failed.
    """
    used = random_for(criterion, variables)
    correlation = np.eye(len(used)) if size_correlation else None
    if correlation is not None:
        correlation[0, 1] = correlation[1, 0] = size_correlation
    problem = Problem(used, functools.partial(model.margins, criterion), correlation)
    quick = Problem(used, functools.partial(model.signs, criterion), correlation)
    samples *= _STATIC_SAMPLES if criterion == "fracture" else 1

    first, second, weighted, warnings = None, None, None, []
    try:
        first = form(problem, lambda share: progress(0.3 * share))
        weighted = importance_sampling(quick, first, samples, seed + 1, lambda share: progress(0.3 + 0.35 * share))
        second = sorm(problem, first)
    except ConvergenceError as error:
        warnings.append(f"{'SORM' if first else 'FORM'} gave no result: {error}")
    plain = plain_sampling(quick, samples, seed, lambda share: progress(0.65 + 0.35 * share))

    best = plain
    if weighted and _missed_a_region(weighted, plain):
        warnings.append("plain sampling found failures away from the design points, so its estimate is used")
    elif weighted and (plain.is_bound or weighted.standard_error < plain.standard_error):
        best = weighted
    warnings += best.warnings
    closest = second or first
    if closest and not best.is_bound and not _agrees(closest.pf, best):
        warnings.append(f"{'SORM' if second else 'FORM'} is more than 10 % from the sampled probability; do not use it")
    if first and _ends_out_of_range(model, criterion, problem, first):
        warnings.append(
            "the likeliest failure is a flaw that leaves the formulas' range, so the true risk may be lower"
        )
    has_plane = problem.names[:2] == ("depth_mm", "length_mm")
    curves = _curves(model, criterion, problem, first) if has_plane else {}
    return Reliability(best, plain, weighted, first, second, curves, warnings)


def _missed_a_region(weighted: Estimate, plain: Estimate) -> bool:
    """Whether plain sampling counted more failures than the other estimate would give once in a thousand runs."""
    if plain.is_bound:
        return False
    failures, most = round(plain.pf * plain.evaluations), min(weighted.pf + 3 * weighted.standard_error, 1.0)
    return bool(special.bdtrc(failures - 1, plain.evaluations, most) < 1e-3)


def _agrees(pf: float, sampled: Estimate) -> bool:
    noise = 2 * sampled.standard_error
    return (sampled.pf - noise) / TOLERATED_FACTOR <= pf <= (sampled.pf + noise) * TOLERATED_FACTOR


def _ends_out_of_range(model: FlawModel, criterion: Criterion, problem: Problem, first: FormResult) -> bool:
    values = model.given | problem.values_at(first.points[0].u - 1e-2 * first.points[0].alpha)
    if criterion == "fracture":
        return room_left(model.body, *assessed_size(model.body, values["depth_mm"], values["length_mm"])) <= 0
    return bool(model.grow(model.flaws(criterion, values), COARSE_STEP).endings[0] == OUT_OF_RANGE)


def _curves(
    model: FlawModel, criterion: Criterion, problem: Problem, first: FormResult | None
) -> dict[str, tuple[Array, Array]]:
    u = first.points[0].u if first else np.zeros(problem.dimensions)
    at = problem.values_at(u)
    shortest, longest = problem.variables["length_mm"].from_normal(np.array([-3.0, 4.0]))
    lengths = np.linspace(min(shortest, 0.8 * at["length_mm"]), max(longest, 1.2 * at["length_mm"]), 20)
    curves = {"exact": (lengths, tolerable_depths(model, criterion, lengths, at))}
    if first is None or (share := math.hypot(*first.points[0].alpha[:2])) < 1e-3:
        return curves
    # Within the plane, FORM's surface is the tangent and SORM's the parabola that bends as the true one does.
    across, along = np.zeros((2, u.size))
    across[:2] = first.points[0].alpha[:2] / share
    along[:2] = -across[1], across[0]
    step = 0.02
    g = problem.margins(u[:, None] + step * np.array([0 * u, along, -along, across, -across]).T)
    bend = (g[1] + g[2] - 2 * g[0]) / (step * (g[3] - g[4]))
    s = np.linspace(-6.0, 6.0, 61)
    for name, offsets in (("form", 0 * s), ("sorm", -bend * s * s)):
        x = problem.values(u[:, None] + np.outer(along, s) + np.outer(across, offsets))
        shown = (lengths[0] <= x["length_mm"]) & (x["length_mm"] <= lengths[-1])
        shown &= x["depth_mm"] <= full_depth(model.body)
        curves[name] = x["length_mm"][shown], x["depth_mm"][shown]
    return curves
