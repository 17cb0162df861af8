"""A flaw's assessment as plain JSON values."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.fracture.flaws.assessment import Assessment, Life, Static, point_at
from analysis.fracture.flaws.diagram import cut_off, line_at
from analysis.fracture.flaws.intensity import SURFACE, SURFACE_POINT_MM, THROUGH, toe_factors
from analysis.fracture.flaws.model import FlawModel
from analysis.fracture.flaws.reliability import Reliability
from analysis.fracture.flaws.tolerance import curve_lengths, tolerable_depths
from analysis.probability.distributions import Distribution
from analysis.probability.estimates import Estimate
from analysis.studies.base import Result

_TIPS = {"surface": ("deepest", "surface"), "embedded": ("nearest", "ends"), "through": (None, "ends")}
_TRACK_POINTS = 60


def deterministic(model: FlawModel, assessment: Assessment) -> Result:
    result: Result = {"tolerable": {name: size._asdict() for name, size in assessment.tolerable.items()}}
    if model.body.kind != THROUGH:
        lengths = curve_lengths(model)
        for criterion in model.criteria:
            result["tolerable"][criterion]["curve"] = _curve(lengths, tolerable_depths(model, criterion, lengths, {}))
    if assessment.static:
        result["fracture"] = _static(model, assessment.static)
    if assessment.life:
        result["remaining_life_years"] = assessment.life.years
    for criterion, life in assessment.lives.items():
        result[criterion] = _life(model, life, on_diagram=criterion == "combined")
    return result


def _curve(lengths_mm: Array, depths_mm: Array) -> Result:
    return {"length_mm": lengths_mm.tolist(), "depth_mm": depths_mm.tolist()}


def _static(model: FlawModel, static: Static) -> Result:
    body, diagram, point = model.body, model.extreme.diagram, static.point
    tips = {}
    for name, tip, depth_mm in zip(
        _TIPS[model.case.flaw.kind], (point.deep, point.end), (model.given["depth_mm"], SURFACE_POINT_MM), strict=True
    ):
        if name:
            tips[name] = tip._asdict() | {"chi": tip.chi if math.isfinite(tip.chi) else None}
            if body.kind == SURFACE and body.attachment_mm:
                tips[name]["mk"] = list(
                    toe_factors(depth_mm / body.thickness_mm, body.attachment_mm / body.thickness_mm)
                )
    last = cut_off(diagram)
    lrs = np.union1d(np.linspace(0, last, 121), [1 - 1e-9, 1.0, last - 1e-9]).tolist()
    return {
        "failure": static.failure,
        "lr": point.lr,
        "kr": static.kr,
        "kr_limit": line_at(diagram, point.lr),
        "lr_limit": last,
        "reserve": static.reserve,
        "membrane_mpa": model.extreme.primary.membrane,
        "bending_mpa": model.extreme.primary.bending,
        "reference_stress_mpa": point.lr * diagram.yield_mpa,
        "residual_mpa": point.residual_mpa,
        "tips": tips,
        "diagram": {"option": 2 if diagram.strains.size else 1, "lr": lrs, "kr": [line_at(diagram, lr) for lr in lrs]},
    }


def _life(model: FlawModel, life: Life, on_diagram: bool) -> Result:
    rows = life.track[np.unique(np.linspace(0, len(life.track) - 1, _TRACK_POINTS).round().astype(int))]
    track = {"year": rows[:, 0].tolist(), **_curve(rows[:, 2], rows[:, 1])}
    if on_diagram:
        points = [point_at(model, depth_mm, length_mm) for _, depth_mm, length_mm in rows.tolist()]
        track |= {"lr": [p.lr for p in points], "kr": [max(p.deep.kr, p.end.kr) for p in points]}
    size = life.size_after(model.years)
    after = {"depth_mm": size[0], "length_mm": size[1]} if size else None
    return {"life_years": life.years, "ending": life.ending, "after_required_years": after, "track": track}


def fractiles(variables: Mapping[str, Distribution]) -> Result:
    u = special.ndtri(np.array([0.05, 0.5, 0.95]))
    return {
        name: dict(zip(("p05", "median", "p95"), it.from_normal(u).tolist(), strict=True))
        for name, it in variables.items()
    }


def _estimate(estimate: Estimate) -> Result:
    names = ("pf", "beta", "standard_error", "is_bound", "method")
    return {name: getattr(estimate, name) for name in names} | {"samples": estimate.evaluations}


def probability(found: Reliability) -> Result:
    first, second = found.form, found.sorm
    return _estimate(found.best) | {
        "form": first
        and {
            "pf": first.pf,
            "beta": first.beta,
            "design_point": dict(first.design_point),
            "importance": dict(first.importance),
            "warnings": list(first.warnings),
        },
        "sorm": second
        and {"pf": second.pf, "beta": second.beta, "formula": second.formula, "warnings": list(second.warnings)},
        "importance_sampling": found.importance and _estimate(found.importance),
        "plain_sampling": _estimate(found.plain),
        "curves": {name: _curve(*curve) for name, curve in found.curves.items()},
    }
