"""Invented cases, and the surface flaw written out plainly, at any angle, from the published tables."""

import copy
import math

from analysis.fracture.flaws.assessment import assess
from analysis.fracture.flaws.case import FlawCase

STEEL = {"yield_mpa": 355, "tensile_mpa": 490, "toughness_mpa_sqrt_m": 120, "yield_plateau": False}
TWO_SLOPES = {"ln_c": -27.38, "m": 2.88, "lower_stage": {"ln_c": -38.4, "m": 5.1}, "threshold": 63}
HISTOGRAM = [[10, 1e6], [20, 1.5e5], [35, 2e4], [55, 2500], [80, 250], [120, 15]]
TOE = {
    "flaw": {"kind": "surface", "depth_mm": 3, "length_mm": 20},
    "plate": {"thickness_mm": 25, "width_mm": 1000, "attachment_length_mm": 40},
    "fracture": {"steel": STEEL, "primary": {"membrane_mpa": 140, "bending_mpa": 60}, "residual": "as_welded"},
    "fatigue": {"years": 5, "histogram": HISTOGRAM, "bending_share": 0.3, **TWO_SLOPES},
}
THROUGH = {
    "flaw": {"kind": "through", "length_mm": 20},
    "plate": {"thickness_mm": 20, "width_mm": 1e7},
    "fracture": {"steel": STEEL | {"yield_plateau": True}, "primary": {"membrane_mpa": 150}, "residual": "none"},
    "fatigue": {"years": 5, "histogram": [[50, 1e5]], "ln_c": -28.28, "m": 3},
}


def changed(case, **changes):
    """Return a copy with other values, at paths such as `flaw__depth_mm`."""
    case = copy.deepcopy(case)
    for path, value in changes.items():
        *parents, last = path.split("__")
        part = case
        for parent in parents:
            part = part[parent]
        part[last] = copy.deepcopy(value)
    return case


def assessed(case, **changes):
    return assess(FlawCase.parse(changed(case, **changes)))


def random_case(random):
    wall, kind = random.uniform(12, 60), random.choice(["surface", "surface", "embedded", "through"]).item()
    depth = wall * random.uniform(0.04, 0.35)
    flaw = {"kind": kind, "length_mm": depth * random.uniform(1.5, 15)}
    flaw |= {} if kind == "through" else {"depth_mm": depth}
    flaw |= {"ligament_mm": (wall - depth) * random.uniform(0.15, 0.5)} if kind == "embedded" else {}
    return changed(
        TOE,
        flaw=flaw,
        plate={"thickness_mm": wall, "width_mm": wall * random.uniform(20, 80)},
        plate__attachment_length_mm=wall * random.uniform(0.5, 3) if kind == "surface" else None,
        fracture__steel__toughness_mpa_sqrt_m=random.uniform(70, 250),
        fracture__steel__yield_plateau=bool(random.integers(2)),
        fracture__primary={"membrane_mpa": random.uniform(40, 200), "bending_mpa": random.uniform(0, 120)},
        fracture__plasticity=random.choice(["rho", "v"]).item(),
        fatigue__bending_share=random.uniform(0, 0.8),
    )


def newman_raju(a, c, wall, theta):
    x, sin, cos = a / wall, math.sin(theta), math.cos(theta)
    if a <= c:
        r = a / c
        m1, m2, m3 = 1.13 - 0.09 * r, 0.89 / (0.2 + r) - 0.54, 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        g, f = 1 + (0.1 + 0.35 * x**2) * (1 - sin) ** 2, (r**2 * cos**2 + sin**2) ** 0.25
        h1, g1, g2 = 1 - 0.34 * x - 0.11 * r * x, -1.22 - 0.12 * r, 0.55 - 1.05 * r**0.75 + 0.47 * r**1.5
    else:
        r = c / a
        m1, m2, m3 = r**0.5 * (1 + 0.04 * r), 0.2 * r**4, -0.11 * r**4
        g, f = 1 + (0.1 + 0.35 * r * x**2) * (1 - sin) ** 2, (r**2 * sin**2 + cos**2) ** 0.25
        h1 = 1 - (0.04 + 0.41 * r) * x + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * x**2
        g1, g2 = -2.11 + 0.77 * r, 0.55 - 0.72 * r**0.75 + 0.14 * r**1.5
    mm = (m1 + m2 * x**2 + m3 * x**4) * g * f / (1 + 1.464 * r**1.65) ** 0.5
    return mm, mm * (h1 + (1 + g1 * x + g2 * x**2 - h1) * sin ** (0.2 + r + 0.6 * x))


def maddox(z, span):
    if span <= 2:
        membrane = 0.51 * span**0.27 * z**-0.31 if z <= 0.05 * span**0.55 else 0.83 * z ** (-0.15 * span**0.46)
    else:
        membrane = 0.615 * z**-0.31 if z <= 0.073 else 0.83 * z**-0.2
    if span <= 1:
        bending = 0.45 * span**0.21 * z**-0.31 if z <= 0.03 * span**0.55 else 0.68 * z ** (-0.19 * span**0.21)
    else:
        bending = 0.45 * z**-0.31 if z <= 0.03 else 0.68 * z**-0.19
    return max(membrane, 1), max(bending, 1)


def toe_intensities(a, c, plate, membrane, bending):
    """Return K at the deepest point and at the surface."""
    wall, found = plate["thickness_mm"], []
    width = math.cos(math.pi * c / plate["width_mm"] * (a / wall) ** 0.5) ** -0.5
    for theta, z in ((math.pi / 2, a), (0, 0.15)):
        (mm, mb), (mkm, mkb) = newman_raju(a, c, wall, theta), maddox(z / wall, plate["attachment_length_mm"] / wall)
        found.append((math.pi * a) ** 0.5 * width * (mkm * mm * membrane + mkb * mb * bending))
    return found
