"""A case laid out for the kernels, and its limit states."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from analysis.arrays import Array
from analysis.fracture.flaws.case import ROOT_METRE, Fatigue, FlawCase, WallStress
from analysis.fracture.flaws.diagram import Diagram, true_curve
from analysis.fracture.flaws.intensity import EMBEDDED, SURFACE, THROUGH, Body
from analysis.fracture.flaws.propagation import COARSE_STEP, ENDLESS_YEARS, Lives, propagate
from analysis.fracture.flaws.rates import Spectrum
from analysis.fracture.flaws.static import Extreme, Flaws, static_margins
from analysis.fracture.flaws.stresses import Stress
from analysis.fracture.stepping import partial_moments

#: Fracture or yield now; growth with no regard to the diagram; growth until the diagram is left.
Criterion = Literal["fracture", "fatigue", "combined"]
#: Values that replace the case's own, by the names in `FlawModel.given`.
Values = Mapping[str, Array | float]

_KINDS = {"surface": SURFACE, "embedded": EMBEDDED, "through": THROUGH}
#: Residual stress over yield strength. The figures after heat treatment are recalled, not confirmed.
_RESIDUAL = {"as_welded": 1, "as_welded_relaxed": 1, "heat_treated_across": 0.2, "heat_treated_along": 0.3, "none": 0}
_NO_CURVE = (np.empty(0), np.empty(0))


def _stress(given: WallStress | None) -> Stress:
    if given is None:
        return Stress.linear(0, 0)
    if given.profile:
        return Stress.from_profile(given.profile)
    return Stress.linear(given.membrane_mpa or 0.0, given.bending_mpa)


def _extreme(case: FlawCase) -> Extreme:
    if case.fracture is None:  # The kernels need one of the right type, and never read it.
        return Extreme(Diagram(1.0, 2.0, 1.0, False, *_NO_CURVE), _stress(None), _stress(None), 0.0, *[False] * 3)
    given, steel = case.fracture, case.fracture.steel
    curve = true_curve(steel.stress_strain, steel.modulus_mpa) if steel.stress_strain else _NO_CURVE
    return Extreme(
        Diagram(steel.yield_mpa, steel.tensile_mpa, steel.modulus_mpa, bool(steel.yield_plateau), *curve),
        _stress(given.primary),
        _stress(given.secondary),
        _RESIDUAL[given.residual] * steel.yield_mpa,
        given.residual == "as_welded_relaxed",
        case.plate.pin_jointed,
        given.plasticity == "v",
    )


def _spectrum(fatigue: Fatigue) -> Spectrum:
    weibull = fatigue.weibull
    blocks = [(weibull.scale_mpa, weibull.cycles_per_year)] if weibull else fatigue.histogram or []
    shape = weibull.shape if weibull else 0.0
    return Spectrum(
        np.log([block[0] for block in blocks]),
        np.log([block[1] for block in blocks]),
        shape,
        partial_moments(shape),
        Stress.linear(1 - fatigue.bending_share, fatigue.bending_share),
        fatigue.m,
        fatigue.lower_stage.m if fatigue.lower_stage else 0.0,
        math.log(max(fatigue.threshold, 1e-300)),
    )


class FlawModel:
    def __init__(self, case: FlawCase) -> None:
        flaw, plate, fatigue = case.flaw, case.plate, case.fatigue
        depth_mm = flaw.depth_mm or plate.thickness_mm
        centre_mm = flaw.ligament_mm + depth_mm / 2 if flaw.ligament_mm else 0.0
        self.case, self.extreme = case, _extreme(case)
        self.body = Body(
            _KINDS[flaw.kind], plate.thickness_mm, plate.width_mm, plate.attachment_length_mm or 0.0, centre_mm
        )
        self._spectrum = _spectrum(fatigue) if fatigue else None
        self.years = fatigue.years if fatigue else 0.0
        #: The case's own value of everything that a curve or a probability may vary.
        self.given: dict[str, float] = {
            "depth_mm": depth_mm,
            "length_mm": flaw.length_mm,
            "toughness_mpa_sqrt_m": case.fracture.steel.toughness_mpa_sqrt_m if case.fracture else math.inf,
            "load_factor": 1.0,
            "range_factor": 1.0,
            "ln_c": fatigue.ln_c if fatigue else 0.0,
            "lower_ln_c": fatigue.lower_stage.ln_c if fatigue and fatigue.lower_stage else 0.0,
        }

    @property
    def criteria(self) -> list[Criterion]:
        """Those that the case has the inputs for. The last is the strictest."""
        if self.case.fracture and self.case.fatigue:
            return ["fracture", "fatigue", "combined"]
        return ["fracture" if self.case.fracture else "fatigue"]

    def flaws(self, criterion: Criterion, values: Values) -> Flaws:
        columns = np.broadcast_arrays(*(values.get(name, given) for name, given in self.given.items()))
        flaws = Flaws(*(np.array(column, dtype=float).ravel() for column in columns))
        flaws.toughness[:] = math.inf if criterion == "fatigue" else np.maximum(flaws.toughness, 1e-9) * ROOT_METRE
        return flaws

    def grow(self, flaws: Flaws, step: float, until_years: float = ENDLESS_YEARS, track_rows: int = 0) -> Lives:
        assert self._spectrum is not None
        return propagate(self.body, self.extreme, self._spectrum, flaws, step, until_years, track_rows)

    def margins(self, criterion: Criterion, values: Values, step: float = COARSE_STEP) -> Array:
        """Return the limit state, which is negative for a flaw that fails or leaves the formulas' range.

        For fracture it is ln(reserve). With growth it is about ln(life/years), and hands over to the static margin
        for a flaw that has no life at all.
        """
        flaws = self.flaws(criterion, values)
        now = static_margins(self.body, self.extreme, flaws)
        if criterion == "fracture":
            return now
        result: Array = np.log((self.grow(flaws, step).years / self.years + 0.1) / 1.1) + np.minimum(now, 0.0)
        return result

    def signs(self, criterion: Criterion, values: Values, step: float = COARSE_STEP) -> Array:
        """Return numbers with the signs of `margins`, sooner: no flaw is grown beyond the years that it must last."""
        if criterion == "fracture":
            return self.margins(criterion, values)
        result: Array = self.grow(self.flaws(criterion, values), step, self.years).years - self.years
        return result
