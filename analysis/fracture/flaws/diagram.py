"""The failure assessment diagram, Options 1 and 2. docs/flaws.md says where each equation was confirmed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.interpolation import interpolate
from analysis.jit import inner_kernel

#: The reserve of a point at the origin, which no factor brings to the line.
GREATEST_RESERVE = 1e6


class Diagram(NamedTuple):
    yield_mpa: float
    tensile_mpa: float
    modulus_mpa: float
    has_plateau: bool
    #: The true stress-strain curve of Option 2. Both are empty for Option 1.
    stresses_mpa: Array
    strains: Array


def true_curve(points: Sequence[tuple[float, float]], modulus_mpa: float) -> tuple[Array, Array]:
    """Return true stresses s·(1 + e) and strains ln(1 + e), from zero, for engineering points (e, s) before necking.

    Where the secant modulus would exceed E, or rise again, the strain is raised to stop it. That only lowers the
    diagram, and keeps it from rising with load.
    """
    strains, stresses = np.array([point for point in points if point[0] > 0], dtype=float).T
    stresses = stresses * (1 + strains)
    compliances = np.maximum.accumulate(np.maximum(np.log1p(strains) / stresses, 1 / modulus_mpa))
    return np.append(0.0, stresses), np.append(0.0, stresses * compliances)


@inner_kernel
def cut_off(diagram: Diagram) -> float:
    """Return Lr,max = (σy + σu)/(2σy)."""
    return (diagram.yield_mpa + diagram.tensile_mpa) / (2 * diagram.yield_mpa)


@inner_kernel
def line_at(diagram: Diagram, lr: float) -> float:
    """Return f(Lr), the greatest acceptable Kr. It is 0 from Lr,max on.

    Option 1, up to Lr = 1: f = (0.3 + 0.7·exp(−μ·Lr⁶))/√(1 + Lr²/2), with μ = min(0.001·E/σy, 0.6). With a yield
    plateau, f = 1/√(1 + Lr²/2), and drops at 1 to 1/√(λ + 1/(2λ)), with λ = 1 + 0.0375·(1 − σy/1000)·E/σy.
    Beyond 1: f = f(1)·Lr^((N − 1)/(2N)), with N = 0.3·(1 − σy/σu).
    Option 2: f = 1/√(r + Lr²/(2r)), where r = E·ε/(Lr·σy) and ε is the true strain at the true stress Lr·σy.
    BS 7910 as given by critflaw; not checked against the standard.

    >>> round(line_at(Diagram(355.0, 490.0, 207e3, False, np.empty(0), np.empty(0)), 1.0), 3)
    0.564
    """
    if lr >= cut_off(diagram):
        return 0.0
    stiffness = diagram.modulus_mpa / diagram.yield_mpa
    if diagram.strains.size:
        lr = max(lr, 1e-9)
        r = stiffness * interpolate(diagram.stresses_mpa, diagram.strains, lr * diagram.yield_mpa) / lr
        return 1 / math.sqrt(r + lr * lr / (2 * r))
    elastic = min(lr, 1.0)
    if diagram.has_plateau:
        r = 1.0 if lr < 1 else 1 + stiffness * 0.0375 * (1 - diagram.yield_mpa / 1000)
        f = 1 / math.sqrt(r + elastic * elastic / (2 * r))
    else:
        f = (0.3 + 0.7 * math.exp(-min(0.001 * stiffness, 0.6) * elastic**6)) / math.sqrt(1 + elastic * elastic / 2)
    if lr <= 1:
        return f
    hardening = 0.3 * (1 - diagram.yield_mpa / diagram.tensile_mpa)
    return f * math.pow(lr, (hardening - 1) / (2 * hardening))


@inner_kernel
def reserve_of(diagram: Diagram, lr: float, kr: float) -> float:
    """Return the factor on both Lr and Kr that puts a point on the line. Above 1, the point is inside.

    Unlike f(Lr) − Kr, it has no jump at a yield plateau or at the cut-off, so a search can follow it.
    """
    low, high = 0.0, 1 / max(kr, lr / cut_off(diagram), 1 / GREATEST_RESERVE)
    for _ in range(48):
        middle = (low + high) / 2
        if middle * kr < line_at(diagram, middle * lr):
            low = middle
        else:
            high = middle
    return high


@inner_kernel
def rho_of(chi: float, lr: float) -> float:
    """Return the plasticity correction ρ in Kr = (Kp + Ks)/Kmat + ρ, for χ = Ks·Lr/Kp. Meant for χ up to 4.

    ρ1 = 0.1·χ^0.714 − 0.007·χ² + 0.00003·χ⁵, or 0.25 from χ = 5.2. ρ is ρ1 up to Lr = 0.8, and falls evenly to 0
    at 1.05. Ainsworth (1986), as given by critflaw.

    >>> round(rho_of(1.0, 0.5), 5)
    0.09303
    """
    first = 0.25 if chi >= 5.2 else 0.1 * math.pow(chi, 0.714) - 0.007 * chi**2 + 0.00003 * chi**5
    return first * min(max(4 * (1.05 - lr), 0.0), 1.0)


@inner_kernel
def v_of(chi: float, lr: float) -> float:
    """Return the plasticity correction V in Kr = (Kp + V·Ks)/Kmat. Meant for χ up to 4.

    V = min(1 + 0.2·Lr + 0.02·χ·(1 + 2·Lr), 3.1 − 2·Lr) below Lr = 1.05, then 1. As given by critflaw.

    >>> round(v_of(1.0, 0.5), 2)
    1.14
    """
    return min(1 + 0.2 * lr + 0.02 * chi * (1 + 2 * lr), 3.1 - 2 * lr) if lr < 1.05 else 1.0
