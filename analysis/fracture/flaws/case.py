"""A flaw, its plate and its loads, validated."""

import itertools
import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from analysis.errors import InputError
from analysis.fracture.stepping import LARGEST_EXPONENT
from analysis.validation import Input, NonNegative, Number, Positive

#: N/mm^1.5 in one MPa·√m.
ROOT_METRE = math.sqrt(1000)

Size = Annotated[Number, Field(ge=1e-3, le=1e7)]
_Mpa = Annotated[Number, Field(ge=-1e4, le=1e4)]
_Range = Annotated[Number, Field(ge=1e-6, le=1e4)]
_Cycles = Annotated[Number, Field(ge=1e-6, le=1e12)]
_Strength = Annotated[Number, Field(ge=50, le=3000)]


def _exactly_one(model: Input, first: str, second: str) -> None:
    if (getattr(model, first) is None) == (getattr(model, second) is None):
        raise InputError(f"give either this or {second}", first)


class Flaw(Input):
    kind: Literal["surface", "embedded", "through"]
    #: The whole extent through the wall.
    depth_mm: Size | None = None
    length_mm: Size
    #: From an embedded flaw to the nearer surface.
    ligament_mm: Size | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name, needed in (("depth_mm", self.kind != "through"), ("ligament_mm", self.kind == "embedded")):
            if (getattr(self, name) is None) == needed:
                raise InputError(f"{'is required for' if needed else 'does not belong to'} {self.kind} flaws", name)
        return self


class Plate(Input):
    thickness_mm: Annotated[Number, Field(ge=0.5, le=1000)]
    width_mm: Size
    #: From toe to toe. Without it, the flaw is not at a weld toe.
    attachment_length_mm: Size | None = None
    pin_jointed: StrictBool = False


class WallStress(Input):
    """Membrane and bending stress, or a profile of (depth in mm, stress) from the flaw's side of the wall."""

    membrane_mpa: _Mpa | None = None
    bending_mpa: _Mpa = 0.0
    profile: Annotated[list[tuple[NonNegative, _Mpa]], Field(min_length=2, max_length=200)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        _exactly_one(self, "membrane_mpa", "profile")
        if self.profile and self.bending_mpa:
            raise InputError("does not go with a profile", "bending_mpa")
        if self.profile and (self.profile[0][0] or any(a[0] >= b[0] for a, b in itertools.pairwise(self.profile))):
            raise InputError("the depths must start at 0, and rise", "profile")
        return self


class Steel(Input):
    yield_mpa: _Strength
    tensile_mpa: _Strength
    modulus_mpa: Annotated[Number, Field(ge=5e4, le=3e5)] = 207_000.0
    #: The limit also catches most values that are given in N/mm^1.5 by mistake.
    toughness_mpa_sqrt_m: Annotated[Number, Field(ge=1, le=600)]
    yield_plateau: StrictBool | None = None
    #: Engineering (strain, stress) up to the tensile strength. It selects Option 2.
    stress_strain: Annotated[list[tuple[NonNegative, _Mpa]], Field(min_length=3, max_length=2000)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tensile_mpa <= self.yield_mpa:
            raise InputError("must be greater than yield_mpa", "tensile_mpa")
        _exactly_one(self, "yield_plateau", "stress_strain")
        if self.yield_plateau and self.yield_mpa >= 1000:
            raise InputError("the plateau's length can only be estimated below a yield of 1000 MPa", "yield_plateau")
        if self.stress_strain and (fault := self._fault_in(self.stress_strain)):
            raise InputError(fault, "stress_strain")
        return self

    def _fault_in(self, curve: list[tuple[float, float]]) -> str | None:
        strains, stresses = np.array([(0.0, 0.0), *(point for point in curve if any(point))]).T
        if strains.size < 3 or np.diff(strains).min() <= 0 or np.diff(stresses).min() < 0 or stresses[1] <= 0:
            return "from zero, the strains must rise and the stresses must not fall"
        if strains[-1] > 1:
            return "a strain is a ratio, not a percentage, and must be 1 or less"
        if stresses[-1] * (1 + strains[-1]) < (flow := (self.yield_mpa + self.tensile_mpa) / 2):
            return f"must reach the flow strength, {flow:g} MPa"
        proof = np.interp(0.002, np.maximum.accumulate(strains - stresses / self.modulus_mpa), stresses)
        if abs(proof / self.yield_mpa - 1) > 0.05:
            return f"its 0.2 % proof strength, {proof:.0f} MPa, must be within 5 % of yield_mpa"
        return None


class Fracture(Input):
    steel: Steel
    primary: WallStress
    #: Besides the residual stress.
    secondary: WallStress | None = None
    residual: Literal["as_welded", "as_welded_relaxed", "heat_treated_across", "heat_treated_along", "none"]
    plasticity: Literal["rho", "v"] = "rho"


class Stage(Input):
    """da/dN = exp(ln_c)·ΔK^m, in mm a cycle and N/mm^1.5."""

    ln_c: Annotated[Number, Field(ge=-100, le=0)]
    m: Annotated[Number, Field(ge=0.1, le=LARGEST_EXPONENT)]


class WeibullRanges(Input):
    scale_mpa: _Range
    shape: Annotated[Number, Field(ge=0.2, le=20)]
    cycles_per_year: _Cycles


class Fatigue(Stage):
    #: How long the flaw has to last from now.
    years: Annotated[Positive, Field(ge=1e-6, le=1000)]
    #: (Range in MPa, cycles a year).
    histogram: Annotated[list[tuple[_Range, _Cycles]], Field(min_length=1, max_length=200)] | None = None
    weibull: WeibullRanges | None = None
    #: The share of each range, at the flaw's surface, that is bending.
    bending_share: Annotated[Number, Field(ge=0, le=1)] = 0.0
    lower_stage: Stage | None = None
    threshold: Annotated[NonNegative, Field(le=1e4)] = 0.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _exactly_one(self, "histogram", "weibull")
        if self.lower_stage and self.lower_stage.m <= self.m:
            raise InputError("must be greater than the upper stage's m", "lower_stage.m")
        return self


class FlawCase(Input):
    flaw: Flaw
    plate: Plate
    fracture: Fracture | None = None
    fatigue: Fatigue | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        flaw, wall = self.flaw, self.plate.thickness_mm
        if not (self.fracture or self.fatigue):
            raise InputError("give this, fatigue, or both", "fracture")
        if flaw.depth_mm and flaw.depth_mm >= wall:
            raise InputError(f"must be less than the thickness, {wall:g} mm; or assess a through flaw", "flaw.depth_mm")
        if flaw.depth_mm and flaw.ligament_mm and flaw.depth_mm + 2 * flaw.ligament_mm > wall * (1 + 1e-9):
            most = (wall - flaw.depth_mm) / 2
            raise InputError(f"is measured to the nearer surface, so it is at most {most:g} mm", "flaw.ligament_mm")
        if flaw.length_mm >= self.plate.width_mm:
            raise InputError(f"must be less than the width, {self.plate.width_mm:g} mm", "flaw.length_mm")
        for name in ("primary", "secondary"):
            stress = getattr(self.fracture, name, None)
            if stress and stress.profile and not math.isclose(stress.profile[-1][0], wall):
                raise InputError(f"must end at the thickness, {wall:g} mm", f"fracture.{name}.profile")
        return self
