"""Whether a flaw lies where its formulas hold."""

import math
from dataclasses import dataclass

from analysis.fracture.flaws.intensity import (
    EMBEDDED,
    SURFACE,
    THROUGH,
    Body,
    full_depth,
    greatest_depth,
    greatest_length,
    least_length,
)
from analysis.fracture.flaws.static import Point, assessed_size


@dataclass(frozen=True)
class Check:
    quantity: str
    #: None where it is endless.
    value: float | None
    limit: float
    met: bool
    #: What was done about it, if it is not met.
    otherwise: str

    @property
    def warning(self) -> str:
        value = "unbounded" if self.value is None else f"{self.value:.3g}"
        return f"{self.quantity} is {value}, and its limit is {self.limit:.3g}: {self.otherwise}"


def size_checks(body: Body, depth_mm: float, length_mm: float) -> list[Check]:
    aspect = 2 * least_length(body, depth_mm) / length_mm
    depth_mm, length_mm = assessed_size(body, depth_mm, length_mm)
    refused, longest = "the formulas do not hold, so the flaw is not accepted", greatest_length(body)
    checks = [Check("2c/W", length_mm / body.width_mm, longest / body.width_mm, length_mm < longest, refused)]
    if body.kind == THROUGH:
        return checks
    full, deepest = full_depth(body), greatest_depth(body, depth_mm, length_mm)
    return [
        Check("a/c", aspect, 2.0, aspect <= 2, f"the flaw is assessed as one {length_mm:.3g} mm long"),
        Check(
            "a/(a + p)" if body.kind == EMBEDDED else "a/B",
            depth_mm / full,
            deepest / full,
            depth_mm < deepest,
            refused,
        ),
        *checks,
    ]


def plasticity_check(point: Point) -> Check:
    chi = max(point.deep.chi, point.end.chi)
    otherwise = "the simple plasticity correction is used beyond the range that it is meant for"
    return Check("χ = Ks·Lr/Kp", chi if math.isfinite(chi) else None, 4.0, chi <= 4, otherwise)


def notes_on(body: Body, depth_mm: float) -> list[str]:
    """Return the doubts that no stated range covers."""
    notes = []
    if body.attachment_mm and body.kind != SURFACE:
        notes.append("only a surface flaw has a weld toe factor: the stresses given must hold any local peak")
    if body.kind != THROUGH and depth_mm > 0.8 * full_depth(body):
        larger = "surface" if body.kind == EMBEDDED else "through"
        notes.append(f"the ligament is thin, and may fail on its own: assess the flaw as a {larger} flaw too")
    return notes
