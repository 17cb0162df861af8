"""Stress intensity factors of flaws in a flat plate, in mm, MPa and N/mm^1.5, and the range in which they hold.

Every flaw has a depth and a length 2c. The depth is a for a surface flaw, the whole height 2a for an embedded one,
and the wall for one through the thickness. K is found at two tips: the one that deepens the flaw, and the one that
lengthens it.
"""

import math
from typing import NamedTuple

from analysis.fracture.flaws.stresses import Stress, bound_over_flaw, largest_between
from analysis.jit import inner_kernel

SURFACE, EMBEDDED, THROUGH = 0, 1, 2
#: The depth at which the weld toe factor is read for the ends of a surface flaw.
SURFACE_POINT_MM = 0.15


class Body(NamedTuple):
    """The plate, and where the flaw lies in it."""

    kind: int
    thickness_mm: float
    width_mm: float
    #: From toe to toe; 0 away from a weld toe.
    attachment_mm: float
    #: The depth of an embedded flaw's centre, which stays put as the flaw changes size.
    centre_mm: float


class Factors(NamedTuple):
    """K for a unit membrane and a unit bending stress at each tip, and the finite-width factor."""

    deep_membrane: float
    deep_bending: float
    end_membrane: float
    end_bending: float
    width: float


@inner_kernel
def full_depth(body: Body) -> float:
    """Return the depth at which the flaw breaks through."""
    return 2 * body.centre_mm if body.kind == EMBEDDED else body.thickness_mm


@inner_kernel
def least_length(body: Body, depth_mm: float) -> float:
    """Return the length at which a/c = 2. A shorter flaw is assessed as the one of this length that encloses it."""
    return 0.0 if body.kind == THROUGH else depth_mm / 2 if body.kind == EMBEDDED else depth_mm


@inner_kernel
def greatest_length(body: Body) -> float:
    """Return the end of the finite-width factor's range: 2c/W = 0.8, or 0.5 for an embedded flaw."""
    return (0.5 if body.kind == EMBEDDED else 0.8) * body.width_mm


@inner_kernel
def greatest_depth(body: Body, depth_mm: float, length_mm: float) -> float:
    """Return the end of the range for a flaw of this shape: 1.25·(a/c + 0.6) of the full depth, and at most all."""
    return full_depth(body) * min(1.25 * (2 * least_length(body, depth_mm) / length_mm + 0.6), 1.0)


@inner_kernel
def surface_factors(aspect: float, x: float) -> tuple[float, float, float, float]:
    """Return Mm and Mb at the deepest point of a semi-elliptical flaw, then at its ends.

    Mm = (M1 + M2·x² + M3·x⁴)·g·fθ/Φ and Mb = H·Mm, for `aspect` = a/c up to 2 and x = a/B below 1.
    Newman and Raju (1984), from secondary sources; docs/flaws.md lists them.

    >>> [round(factor, 4) for factor in surface_factors(0.2, 0.2)]
    [1.1221, 0.8554, 0.559, 0.5186]
    """
    r, x2 = min(aspect, 1 / aspect), x * x
    root = math.sqrt(r)
    r75, r15 = root * math.sqrt(root), r * root
    if aspect <= 1:
        m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        deep = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * x2 + m3 * x2 * x2
        end = deep * (1.1 + 0.35 * x2) * root
        h1 = 1 - 0.34 * x - 0.11 * r * x
        h2 = 1 - (1.22 + 0.12 * r) * x + (0.55 - 1.05 * r75 + 0.47 * r15) * x2
    else:
        series = root * (1 + 0.04 * r) + r**4 * (0.2 * x2 - 0.11 * x2 * x2)
        deep, end = series * root, series * (1.1 + 0.35 * r * x2)
        h1 = 1 - (0.04 + 0.41 * r) * x + (0.55 - 1.93 * r75 + 1.38 * r15) * x2
        h2 = 1 + (0.77 * r - 2.11) * x + (0.55 - 0.72 * r75 + 0.14 * r15) * x2
    phi = math.sqrt(1 + 1.464 * math.pow(r, 1.65))
    return deep / phi, h2 * deep / phi, end / phi, h1 * end / phi


@inner_kernel
def embedded_factors(aspect: float, x: float) -> tuple[float, float]:
    """Return Mm at the point of an elliptical flaw that is nearest the surface, then at its ends.

    Mm = (M1 + M2·x² + M3·x⁴)·g·fθ/Φ, for `aspect` = a/c up to 2 and x = a/(a + p) below 1, where p is the ligament.
    Newman and Raju (1984), as given by critflaw. A small circular flaw has 2/π:

    >>> [round(factor * math.pi / 2, 2) for factor in embedded_factors(1.0, 0.0)]
    [1.0, 1.0]
    """
    r, power, x4 = min(aspect, 1 / aspect), aspect * math.sqrt(aspect), x**4
    root = math.sqrt(r)
    series = (1.0 if aspect <= 1 else root) + 0.05 / (0.11 + power) * x * x + 0.29 / (0.23 + power) * x4
    g = 1 - x4 * math.sqrt(2.6 - 2 * x) / (1 + 4 * aspect)
    series /= math.sqrt(1 + 1.464 * math.pow(r, 1.65))
    return (series, series * g * root) if aspect <= 1 else (series * root, series * g)


@inner_kernel
def toe_factors(z: float, span: float) -> tuple[float, float]:
    """Return the weld toe's Mk = max(1, v·z^w) for membrane and for bending stress.

    z is depth over thickness, and `span` the attachment's length over thickness. For a sharp toe at 45°.
    Maddox and others (1986), as tabulated in the JCSS Probabilistic Model Code, part 3, fatigue, annex A.2.

    >>> [round(factor, 3) for factor in toe_factors(0.01, 3.0)]
    [2.564, 1.876]
    """
    ln_z, ln_span = math.log(z), math.log(span)
    if span > 2:
        membrane = 0.615 * math.exp(-0.31 * ln_z) if z <= 0.073 else 0.83 * math.exp(-0.2 * ln_z)
    elif z <= 0.05 * math.exp(0.55 * ln_span):
        membrane = 0.51 * math.exp(0.27 * ln_span - 0.31 * ln_z)
    else:
        membrane = 0.83 * math.exp(-0.15 * math.exp(0.46 * ln_span) * ln_z)
    ln_span = min(ln_span, 0.0)  # Beyond a span of 1, bending takes the values at 1.
    if z <= 0.03 * math.exp(0.55 * ln_span):
        bending = 0.45 * math.exp(0.21 * ln_span - 0.31 * ln_z)
    else:
        bending = 0.68 * math.exp(-0.19 * math.exp(0.21 * ln_span) * ln_z)
    return max(membrane, 1.0), max(bending, 1.0)


@inner_kernel
def factors_of(body: Body, depth_mm: float, length_mm: float) -> Factors:
    """Return M·√(πa) at each tip, and fw = √sec(π·c/W·√x). A through flaw has K = σ·√(πc), and x = 1.

    The formulas run on a little beyond their range, so that a step of growth can straddle its end.
    """
    x = min(depth_mm / full_depth(body), 1.2)
    width = 1 / math.sqrt(math.cos(min(math.pi / 2 * length_mm / body.width_mm * math.sqrt(x), 1.55)))
    if body.kind == THROUGH:
        return Factors(0.0, 0.0, math.sqrt(math.pi * length_mm / 2), 0.0, width)
    a = least_length(body, depth_mm)
    root = math.sqrt(math.pi * a)
    if body.kind == EMBEDDED:
        deep, end = embedded_factors(2 * a / length_mm, x)
        return Factors(root * deep, 0.0, root * end, 0.0, width)
    deep, deep_bending, end, end_bending = surface_factors(2 * a / length_mm, x)
    return Factors(root * deep, root * deep_bending, root * end, root * end_bending, width)


@inner_kernel
def plain_intensities(body: Body, unit: Factors, stress: Stress, depth_mm: float) -> tuple[float, float]:
    """Return K = √(πa)·(Mm·σm + Mb·σb) at both tips, with neither the weld toe's factor nor that for width.

    An embedded or through flaw takes the largest stress on its faces as if it acted all over them: an upper bound.
    """
    membrane, bending = stress.membrane, stress.bending
    if body.kind != SURFACE:
        first_mm = body.centre_mm - depth_mm / 2 if body.kind == EMBEDDED else 0.0
        membrane = largest_between(stress, first_mm, first_mm + depth_mm, body.thickness_mm)
    elif stress.values.size:
        membrane, bending = bound_over_flaw(stress, depth_mm, body.thickness_mm)
    deep = unit.deep_membrane * membrane + unit.deep_bending * bending
    return deep, unit.end_membrane * membrane + unit.end_bending * bending


@inner_kernel
def primary_intensities(body: Body, unit: Factors, stress: Stress, depth_mm: float) -> tuple[float, float]:
    """Return K = √(πa)·fw·(Mkm·Mm·Pm + Mkb·Mb·Pb) at both tips.

    A profile at a weld toe may or may not hold the toe's own peak. So it gives the greater of two values: that of
    its line across the section with Mk, and that of its bound over the flaw without.
    """
    deep, end = -math.inf, -math.inf
    at_toe = body.kind == SURFACE and body.attachment_mm > 0
    if at_toe:
        span = body.attachment_mm / body.thickness_mm
        membrane, bending = toe_factors(depth_mm / body.thickness_mm, span)
        deep = membrane * unit.deep_membrane * stress.membrane + bending * unit.deep_bending * stress.bending
        membrane, bending = toe_factors(SURFACE_POINT_MM / body.thickness_mm, span)
        end = membrane * unit.end_membrane * stress.membrane + bending * unit.end_bending * stress.bending
    if stress.values.size or not at_toe:
        plain_deep, plain_end = plain_intensities(body, unit, stress, depth_mm)
        deep, end = max(deep, plain_deep), max(end, plain_end)
    return unit.width * deep, unit.width * end
