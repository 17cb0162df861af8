"""The first-order reliability method."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.errors import ConvergenceError, InputError
from analysis.probability.design_points import DesignPoint, design_points
from analysis.probability.indices import LEAST_PF, ln_density, pf_of
from analysis.probability.problem import Problem
from analysis.progress import Progress, unwatched

#: An approximation carries a warning when there is reason to think it out by more than this factor.
TOLERATED_FACTOR = 1.1
#: A design point is left out when it is less likely than the first by more than this factor.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class FormResult:
    """The linearisation at the nearest design point. `beta` is negative if the median point fails."""

    beta: float
    pf: float
    design_point: Mapping[str, float]
    #: Each variable's share of the variance of the linearised margin.
    importance: Mapping[str, float]
    #: The signed square roots of the shares: positive for a resistance, negative for a load.
    sensitivity: Mapping[str, float]
    #: Every design point that matters, nearest first.
    points: tuple[DesignPoint, ...]
    warnings: tuple[str, ...]


def form(problem: Problem, progress: Progress = unwatched) -> FormResult:
    """Return pf = Φ(−β), where β is the distance to the failure surface in standard normal space.

    >>> from analysis.probability.distributions import Normal
    >>> result = form(Problem({"r": Normal(4, 1), "s": Normal(2, 1)}, lambda x: x["r"] - x["s"]))
    >>> round(result.pf, 5), round(result.design_point["r"], 5), round(result.importance["s"], 5)
    (0.07865, 3.0, 0.5)
    """
    points = design_points(problem, progress)
    if not points:
        raise ConvergenceError(
            "the search for a design point did not converge: the limit state may never change sign, "
            "or may have a corner or a step there"
        )
    first = points[0]
    points = [point for point in points if _relative_tail(point, first) > _NEGLIGIBLE]
    # With correlation, α belongs to mixtures of the variables; the gradient in their own normal values does not.
    gradient = first.alpha if problem.root is None else np.linalg.solve(problem.root.T, first.alpha)
    signed = dict(zip(problem.names, (gradient / np.linalg.norm(gradient)).tolist(), strict=True))
    sensitivity = {name: signed.get(name, 0.0) for name in problem.variables}
    importance = {name: value**2 for name, value in sensitivity.items()}
    at = problem.values_at(first.u)
    return FormResult(first.beta, pf_of(first.beta), at, importance, sensitivity, tuple(points), _warnings(points))


def _relative_tail(point: DesignPoint, first: DesignPoint) -> float:
    return math.exp(special.log_ndtr(-abs(point.beta)) - special.log_ndtr(-abs(first.beta)))


def hazard(beta: float) -> float:
    """Return φ(β)/Φ(−β)."""
    return math.exp(ln_density(beta) - special.log_ndtr(-beta))


def _warnings(points: list[DesignPoint]) -> tuple[str, ...]:
    first, warnings = points[0], []
    if sum(_relative_tail(point, first) for point in points) > TOLERATED_FACTOR:
        indices = ", ".join(f"{point.beta:.2f}" for point in points)
        warnings.append(f"there are several design points (indices {indices}), and FORM counts only the nearest")
    scale = math.copysign(hazard(abs(first.beta)), first.beta)
    with np.errstate(all="ignore"):
        errors = [np.log1p(scale * curvatures).sum() / 2 for curvatures in (first.curvatures, first.wide_curvatures)]
    if not (np.abs(errors) < math.log(TOLERATED_FACTOR)).all():
        warnings.append("the failure surface is curved at the design point, so FORM may be out by more than 10 %")
    if pf_of(first.beta) == LEAST_PF:
        warnings.append(f"the probability is too small to write down; read {LEAST_PF:g} as an upper bound")
    return tuple(warnings)


def characteristic_values(problem: Problem, result: FormResult, fractile: float = 0.05) -> dict[str, float]:
    """Return each resistance's lower fractile and each load's upper one; the median of a variable that is neither."""
    if not 0 < fractile <= 0.5:
        raise InputError(f"must be greater than 0 and at most 0.5 (got {fractile:g})", "fractile")
    return {
        name: float(variable.from_normal(np.sign([round(result.sensitivity[name], 6)]) * special.ndtri(fractile))[0])
        for name, variable in problem.variables.items()
    }


def partial_factors(result: FormResult, characteristic: Mapping[str, float]) -> dict[str, float]:
    """Return γ = design value / characteristic value, for each variable whose characteristic value is not zero.

    It multiplies the characteristic value of a load and of a resistance alike (Lee 1989, 2.30 to 2.33), so a
    resistance's is usually below 1: the inverse of a code's material factor.
    """
    return {name: result.design_point[name] / value for name, value in characteristic.items() if value != 0}
