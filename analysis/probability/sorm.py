"""The second-order reliability method: FORM, corrected for the curvatures at its design point."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.errors import ConvergenceError
from analysis.probability.form import TOLERATED_FACTOR, FormResult, hazard
from analysis.probability.indices import beta_of, pf_of
from analysis.probability.problem import Problem


@dataclass(frozen=True)
class SormResult:
    """Each formula's probability, or None where it does not hold. `pf` is the last of the three that does."""

    pf: float
    beta: float
    formula: str
    breitung: float | None
    hohenbichler: float | None
    tvedt: float | None
    curvatures: tuple[float, ...]
    warnings: tuple[str, ...]


def _corrections(beta: float, curvatures: Array) -> dict[str, float]:
    """Return the factor on Φ(−β) by each formula, for β ≥ 0; NaN where a root is of a number that is not positive.

    With P(t) = Π(1 + t·κ)^(−1/2) and ψ = φ(β)/Φ(−β), Breitung's is P(β), Hohenbichler's P(ψ), and Tvedt's
    P(β) + (β − ψ)·[P(β) − P(β + 1) + (β + 1)·(P(β) − Re P(β + i))].
    """

    def product(t: complex) -> float:
        terms = 1 + complex(t) * curvatures
        return float(np.exp(-np.log(terms).sum() / 2).real) if (terms.real > 0).all() else math.nan

    psi, first = hazard(beta), product(beta)
    tvedt = first + (beta - psi) * (first - product(beta + 1) + (beta + 1) * (first - product(beta + 1j)))
    return {"breitung": first, "hohenbichler": product(psi), "tvedt": tvedt}


def _indices(beta: float, curvatures: Array) -> dict[str, float]:
    """Return the index by each formula that holds. If the median point fails, they are applied to the safe region."""
    side, ln_tail = math.copysign(1, beta), float(special.log_ndtr(-abs(beta)))
    factors = _corrections(abs(beta), side * curvatures)
    ln_tails = {name: ln_tail + math.log(factor) for name, factor in factors.items() if factor > 0}
    return {name: side * beta_of(ln) for name, ln in ln_tails.items() if ln < 0}


def sorm(problem: Problem, form_result: FormResult) -> SormResult:
    """Return the probability beyond the paraboloid that fits the surface at the nearest design point.

    >>> from analysis.probability.distributions import Normal
    >>> from analysis.probability.form import form
    >>> problem = Problem({"u": Normal(0, 1), "v": Normal(0, 1)}, lambda x: 2.5 - x["u"] + 0.2 * x["v"] ** 2)
    >>> round(sorm(problem, form(problem)).pf, 4)
    0.0042
    """
    point = form_result.points[0]
    indices = _indices(point.beta, point.curvatures)
    if not indices:
        raise ConvergenceError("no SORM formula holds for the curvatures at the design point; use sampling")
    formula, beta = list(indices.items())[-1]
    warnings = []
    if len(form_result.points) > 1:
        warnings.append(f"there are {len(form_result.points)} design points, and SORM counts only the nearest")
    if len(indices) < 3 or not _agree(*indices.values()):
        warnings.append("the SORM formulas differ by more than 10 %, or do not all hold; check by sampling")
    elif not _agree(beta, _indices(point.beta, point.wide_curvatures).get(formula, math.nan)):
        warnings.append("the failure surface is not a paraboloid, so SORM may be out by more than 10 %")
    pfs = {name: pf_of(index) for name, index in indices.items()}
    each = pfs.get("breitung"), pfs.get("hohenbichler"), pfs.get("tvedt")
    return SormResult(pfs[formula], beta, formula, *each, tuple(point.curvatures.tolist()), tuple(warnings))


def _agree(*indices: float) -> bool:
    return bool(np.ptp(special.log_ndtr(-np.array(indices))) < math.log(TOLERATED_FACTOR))
