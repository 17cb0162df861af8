"""Where a flaw lies on the diagram under the extreme load."""

import math
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.fracture.flaws.diagram import Diagram, cut_off, line_at, reserve_of, rho_of, v_of
from analysis.fracture.flaws.intensity import (
    EMBEDDED,
    THROUGH,
    Body,
    factors_of,
    full_depth,
    greatest_depth,
    greatest_length,
    least_length,
    plain_intensities,
    primary_intensities,
)
from analysis.fracture.flaws.stresses import Stress
from analysis.jit import inner_kernel, kernel

#: What ends a flaw's life.
NOTHING, FRACTURE, YIELD, BREAKTHROUGH, OUT_OF_RANGE, ARREST = range(6)
SMALLEST_MM = 1e-6


class Extreme(NamedTuple):
    """The extreme load, and the steel that bears it."""

    diagram: Diagram
    primary: Stress
    secondary: Stress
    residual_mpa: float
    relaxes: bool
    pin_jointed: bool
    uses_v: bool


class Flaws(NamedTuple):
    """One value for each flaw of everything that may be random. Toughness is in N/mm^1.5."""

    depth_mm: Array
    length_mm: Array
    toughness: Array
    load_factor: Array
    range_factor: Array
    ln_c: Array
    lower_ln_c: Array


class Tip(NamedTuple):
    primary_k: float
    secondary_k: float
    chi: float
    #: ρ or V.
    correction: float
    kr: float


class Point(NamedTuple):
    lr: float
    residual_mpa: float
    deep: Tip
    end: Tip


@inner_kernel
def reference_stress(body: Body, pm: float, pb: float, pin_jointed: bool, depth_mm: float, length_mm: float) -> float:
    """Return σref = (P + √(P² + 9·Pm²·D))/(3D) in MPa, from the sizes of the primary stresses.

    α = (depth/B)·c/min(c + B, W/2). A surface flaw has D = (1 − α)² and P = Pb, plus 3·Pm·α if pin-jointed. An
    embedded one, with the ligament p, has D = (1 − α)² + 4pα/B and P = Pb + 3·Pm·α. A through flaw has
    σref = (Pb + √(Pb² + 9·Pm²))/(3·(1 − 2c/W)). BS 7910 as given by critflaw.

    >>> round(reference_stress(Body(THROUGH, 20.0, 200.0, 0.0, 0.0), 100.0, 0.0, False, 20.0, 100.0))
    200
    """
    pm, pb, wall, c = abs(pm), abs(pb), body.thickness_mm, length_mm / 2
    if body.kind == THROUGH:
        return (pb + math.sqrt(pb * pb + 9 * pm * pm)) / (3 * (1 - length_mm / body.width_mm))
    alpha = depth_mm / wall * c / min(c + wall, body.width_mm / 2)
    left = (1 - alpha) ** 2
    if body.kind == EMBEDDED:
        left += 4 * (body.centre_mm - depth_mm / 2) * alpha / wall
    if pin_jointed or body.kind == EMBEDDED:
        pb += 3 * pm * alpha
    return (pb + math.sqrt(pb * pb + 9 * pm * pm * left)) / (3 * left)


@inner_kernel
def _tip(primary_k: float, secondary_k: float, lr: float, toughness: float, uses_v: bool) -> Tip:
    """Neither stress is credited with closing the flaw against the other."""
    primary_k, secondary_k = max(primary_k, 0.0), max(secondary_k, 0.0)
    if secondary_k == 0:
        return Tip(primary_k, 0.0, 0.0, 1.0 if uses_v else 0.0, primary_k / toughness)
    chi = secondary_k * lr / primary_k if primary_k > 0 else math.inf
    if uses_v:
        v = v_of(chi, lr)
        return Tip(primary_k, secondary_k, chi, v, (primary_k + v * secondary_k) / toughness)
    rho = rho_of(chi, lr)
    return Tip(primary_k, secondary_k, chi, rho, (primary_k + secondary_k) / toughness + rho)


@inner_kernel
def point_of(body: Body, extreme: Extreme, depth_mm: float, length_mm: float, toughness: float, load: float) -> Point:
    """Return Lr, and Kr at both tips, with the primary stress multiplied by `load`.

    Relaxed residual stress is Qm = σy·min(1, 1.4 − σref/σf), with σf = (σy + σu)/2: recalled, not confirmed.
    """
    primary, residual = extreme.primary, extreme.residual_mpa
    reference = reference_stress(body, primary.membrane, primary.bending, extreme.pin_jointed, depth_mm, length_mm)
    lr = abs(load) * reference / extreme.diagram.yield_mpa
    if extreme.relaxes:
        residual *= min(1.4 - min(lr / cut_off(extreme.diagram), 1.0), 1.0)
    unit = factors_of(body, depth_mm, length_mm)
    deep, end = primary_intensities(body, unit, primary, depth_mm)
    deep_secondary, end_secondary = plain_intensities(body, unit, extreme.secondary, depth_mm)
    return Point(
        lr,
        residual,
        _tip(load * deep, deep_secondary + residual * unit.deep_membrane, lr, toughness, extreme.uses_v),
        _tip(load * end, end_secondary + residual * unit.end_membrane, lr, toughness, extreme.uses_v),
    )


@inner_kernel
def assessed_size(body: Body, depth_mm: float, length_mm: float) -> tuple[float, float]:
    """Return the depth and length at which a flaw is assessed."""
    depth_mm = body.thickness_mm if body.kind == THROUGH else max(depth_mm, SMALLEST_MM)
    return depth_mm, max(length_mm, least_length(body, depth_mm), SMALLEST_MM)


@inner_kernel
def room_left(body: Body, depth_mm: float, length_mm: float) -> float:
    """Return the logarithm of the factor by which a flaw could be scaled before it left the formulas' range."""
    room = greatest_length(body) / length_mm
    return math.log(room if body.kind == THROUGH else min(room, greatest_depth(body, depth_mm, length_mm) / depth_mm))


@inner_kernel
def ending_of(body: Body, extreme: Extreme, depth_mm: float, length_mm: float, toughness: float, load: float) -> int:
    """Return what has ended a flaw of this size, if anything. An endless toughness leaves the diagram out."""
    if not room_left(body, depth_mm, length_mm) > 0:
        return BREAKTHROUGH if body.kind != THROUGH and depth_mm >= full_depth(body) else OUT_OF_RANGE
    if toughness == math.inf:
        return NOTHING
    point = point_of(body, extreme, depth_mm, length_mm, toughness, load)
    if point.lr >= cut_off(extreme.diagram):
        return YIELD
    return NOTHING if max(point.deep.kr, point.end.kr) < line_at(extreme.diagram, point.lr) else FRACTURE


@kernel
def static_margins(body: Body, extreme: Extreme, flaws: Flaws) -> Array:
    """Return ln(reserve) for each flaw: negative if it fails, and also if it is beyond the formulas' range."""
    margins = np.empty(flaws.depth_mm.size)
    for i in range(margins.size):
        depth_mm, length_mm = assessed_size(body, flaws.depth_mm[i], flaws.length_mm[i])
        room = room_left(body, depth_mm, length_mm)
        if room < 0:  # The value at the end of the range carries on, so that the margin has no jump there.
            depth_mm, length_mm = assessed_size(body, depth_mm * math.exp(room), length_mm * math.exp(room))
        # The range only governs close to its end, where it cannot draw a search away from the diagram.
        margins[i] = 20 * room
        if flaws.toughness[i] < math.inf:
            point = point_of(body, extreme, depth_mm, length_mm, flaws.toughness[i], flaws.load_factor[i])
            reserve = reserve_of(extreme.diagram, point.lr, max(point.deep.kr, point.end.kr))
            margins[i] = min(margins[i], math.log(max(reserve, 1e-300)))
    return margins
