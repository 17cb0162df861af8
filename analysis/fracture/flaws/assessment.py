"""The deterministic assessment of one flaw: may it stay, for how long, and how large could it be?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.arrays import Array
from analysis.fracture.flaws.case import ROOT_METRE, FlawCase
from analysis.fracture.flaws.diagram import reserve_of
from analysis.fracture.flaws.model import Criterion, FlawModel
from analysis.fracture.flaws.propagation import FINE_STEP
from analysis.fracture.flaws.static import ARREST, NOTHING, Point, assessed_size, ending_of, point_of, room_left
from analysis.fracture.flaws.tolerance import Tolerable, largest_tolerable
from analysis.fracture.flaws.validity import Check, notes_on, plasticity_check, size_checks
from analysis.progress import Progress, unwatched

Verdict = Literal["acceptable", "unacceptable", "out_of_range"]
Ending = Literal["none", "fracture", "yield", "breakthrough", "out_of_range", "arrest"]
_ENDINGS: tuple[Ending, ...] = ("none", "fracture", "yield", "breakthrough", "out_of_range", "arrest")
#: Enough for the finest steps from the smallest flaw to the largest.
_TRACK_ROWS = 32_768


@dataclass(frozen=True)
class Static:
    """The flaw as it is now, under the extreme load."""

    point: Point
    #: The factor on both Lr and Kr that puts the point on the line. It is not a factor on load.
    reserve: float
    failure: Ending

    @property
    def kr(self) -> float:
        return max(self.point.deep.kr, self.point.end.kr)


@dataclass(frozen=True)
class Life:
    #: None if the flaw stops growing. If it ends `out_of_range`, the true life is at least this.
    years: float | None
    ending: Ending
    #: Rows of year, depth and length, from now to the end.
    track: Array

    def size_after(self, years: float) -> tuple[float, float] | None:
        """Return the depth and length by then, or None if the life is over."""
        if self.years is not None and years > self.years:
            return None
        time, depths, lengths = self.track.T
        return float(np.interp(years, time, depths)), float(np.interp(years, time, lengths))


@dataclass(frozen=True)
class Assessment:
    verdict: Verdict
    #: None without the inputs for fracture, and beyond the formulas' range.
    static: Static | None
    #: For `fatigue` and `combined`, as far as the case has their inputs.
    lives: dict[Criterion, Life]
    tolerable: dict[Criterion, Tolerable]
    checks: list[Check]
    warnings: list[str]

    @property
    def life(self) -> Life | None:
        """The remaining life under everything that was given."""
        return self.lives.get("combined") or self.lives.get("fatigue")


def point_at(model: FlawModel, depth_mm: float, length_mm: float) -> Point:
    return point_of(model.body, model.extreme, depth_mm, length_mm, _toughness(model), 1.0)


def _toughness(model: FlawModel) -> float:
    return model.given["toughness_mpa_sqrt_m"] * ROOT_METRE


def _static(model: FlawModel, depth_mm: float, length_mm: float) -> Static:
    point = point_at(model, depth_mm, length_mm)
    reserve = reserve_of(model.extreme.diagram, point.lr, max(point.deep.kr, point.end.kr))
    ending = ending_of(model.body, model.extreme, depth_mm, length_mm, _toughness(model), 1.0)
    return Static(point, reserve, _ENDINGS[ending])


def _life(model: FlawModel, criterion: Criterion) -> Life:
    years, endings, track = model.grow(model.flaws(criterion, {}), FINE_STEP, track_rows=_TRACK_ROWS)
    return Life(None if endings[0] == ARREST else float(years[0]), _ENDINGS[endings[0]], track)


def assess(case: FlawCase, progress: Progress = unwatched) -> Assessment:
    """Assess a flaw by every criterion that the case has inputs for.

    The values are taken as given: any sizing allowance, lower-bound toughness or safety factor is the caller's.
    """
    model = FlawModel(case)
    body, given = model.body, (model.given["depth_mm"], model.given["length_mm"])
    size = assessed_size(body, *given)
    in_range = room_left(body, *size) > 0
    static = _static(model, *size) if case.fracture and in_range else None
    lives: dict[Criterion, Life] = {
        criterion: _life(model, criterion) for criterion in model.criteria if criterion != "fracture" and in_range
    }
    tolerable = {}
    for criterion in model.criteria:
        tolerable[criterion] = largest_tolerable(model, criterion)
        progress(len(tolerable) / len(model.criteria))

    checks = size_checks(body, *given) + ([plasticity_check(static.point)] if static else [])
    warnings = [check.warning for check in checks if not check.met] + notes_on(body, size[0])
    verdict: Verdict = "acceptable" if in_range else "out_of_range"
    if static and static.failure != _ENDINGS[NOTHING]:
        verdict = "unacceptable"
    elif life := lives.get(model.criteria[-1]):
        if life.years is not None and life.years <= model.years:
            verdict = "out_of_range" if life.ending == "out_of_range" else "unacceptable"
        warnings += _doubts_on(model, life, [check.quantity for check in checks if not check.met])
    return Assessment(verdict, static, lives, tolerable, checks, warnings)


def _doubts_on(model: FlawModel, life: Life, failed_checks: list[str]) -> list[str]:
    doubts = []
    if life.ending == "out_of_range":
        doubts.append("growth was stopped where the formulas' range ends, so the remaining life is a lower bound")
    if life.ending == "arrest":
        doubts.append("the flaw stops growing only for as long as no range exceeds those given")
    if model.case.fracture:
        check = plasticity_check(point_at(model, *life.track[-1, 1:].tolist()))
        if not check.met and check.quantity not in failed_checks:
            doubts.append(f"by the end of growth, {check.warning}")
    else:
        doubts.append("fracture and yield were not assessed, and may end the life sooner")
    return doubts
