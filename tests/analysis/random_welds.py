"""Seeded random crack models and histories, far more varied than a real platform's."""

import math

import numpy as np

from analysis.fracture.growth import CrackModel, GeometryFactor
from analysis.probability.distributions import Fixed, Gumbel, Lognormal, Normal, Uniform, Weibull, exponential
from analysis.updating.detection import AspectRatio, Exponential, Flooding, LogLogistic, Visual
from analysis.updating.evidence import Find, Grinding, NoFind, Reading, ThroughWall, WeldRepair
from tests.analysis.brute_force import damage_curve

TOE = GeometryFactor((0.0, 0.3, 1.0, 3.0, 10.0, 25.0), (2.2, 1.7, 1.3, 1.05, 0.85, 0.7))
RISING = GeometryFactor((0.0, 5.0, 20.0), (1.1, 1.2, 2.0))
EDDY_CURRENT = LogLogistic(1.16, 0.9)
VISUAL = Visual(37.15, 0.954, AspectRatio(0.2, 0.4))
#: A welded joint under Weibull ranges, with a chance of about 4 % of failing in 30 years.
JOINT = CrackModel(
    5e6, Lognormal.from_moments(6.0, 1.5), exponential(0.11), Fixed(25.0), Normal(-29.75, 0.5), Fixed(3.1), TOE, 0.8
)


def pick(random, *choices):
    return choices[random.integers(len(choices))]


def random_model(random):
    m, wall = pick(random, 2.0, 2.5, 3.0, 3.0, 3.5, 4.0), pick(random, 10.0, 16.0, 25.0, 60.0)
    shape, geometry = pick(random, None, 0.8, 1.1), pick(random, TOE, TOE, RISING, GeometryFactor.constant(1.12))
    mean, std, flaw = 10.0, 10.0 * random.uniform(0.08, 0.3), pick(random, 0.04, 0.11, 0.4, 1.0)
    stress = pick(random, Lognormal, Lognormal, Lognormal, Gumbel, Weibull, Uniform).from_moments(mean, std)
    stress = pick(random, stress, stress, stress, stress, Normal(mean, std / 1.5), Fixed(mean))
    initial = pick(random, exponential(flaw), exponential(flaw), Lognormal.from_moments(flaw, 0.66 * flaw))
    initial = pick(random, initial, initial, initial, initial, initial, Uniform(flaw / 2, 2 * flaw), Fixed(flaw))
    blank = CrackModel(5e6, stress, initial, Fixed(wall), Fixed(0.0), Fixed(m), geometry, shape)
    depths, damages = damage_curve(blank, wall)
    median_life = math.exp(random.uniform(math.log(15), math.log(1500)))
    ln_c = math.log(np.interp(flaw, depths[::-1], damages[::-1]) / median_life / mean**m) - blank.ln_load_factor(m)
    exact = random.random() < 0.15 and isinstance(initial, Weibull | Lognormal)
    material = Fixed(ln_c) if exact else Normal(ln_c, random.uniform(0.2, 0.7))
    return CrackModel(5e6, stress, initial, Fixed(wall), material, Fixed(m), geometry, shape)


def random_history(random, model, crack_free_only=False):
    history, year, depth, wall = [], 0.0, 0.0, model.critical_depth_mm.value
    grindings = 0
    for _ in range(random.integers(0, 6)):
        gap = pick(random, 0.0, *random.uniform(0.3, 6.0, 6))
        year += gap
        pod = pick(random, EDDY_CURRENT, LogLogistic(0.4, 1.43), LogLogistic(2.0, 5.0), Exponential(1.95))
        kind = pick(random, *["clean"] * 4, "flooding", "visual", "found", "sized", "sized", "weld", "grind", "failed")
        young = year - max([0.0] + [e.year for e in history if isinstance(e, WeldRepair | Grinding)]) < 2
        if kind == "sized" and not young:
            depth = min(depth * (1 + gap * random.uniform(0.02, 0.2)) or random.uniform(0.5, 0.3 * wall), 0.6 * wall)
            history.append(Find(year, pod, Reading(depth, pick(random, 0.05, 0.2, 0.5, 1.5))))
        elif kind == "found":
            history.append(Find(year, pod))
        elif kind == "weld" or (kind == "failed" and not young):
            history += [ThroughWall(year), WeldRepair(year)] if kind == "failed" else [WeldRepair(year)]
            depth = 0.0
        elif kind == "grind" and grindings < 2:
            history.append(Grinding(year, random.uniform(0.5, 2.0), crack_free_only or random.random() < 0.6))
            depth, grindings = 0.0, grindings + 1
        else:
            history.append(NoFind(year, {"flooding": Flooding(0.9), "visual": VISUAL}.get(kind, pod)))
    return history


def random_platform(seed, crack_free_only=False):
    """Return one to three (model, history) pairs, and the correlation between their stresses."""
    random = np.random.default_rng(seed)
    models = [random_model(random) for _ in range(pick(random, 1, 1, 1, 2, 3))]
    spots = [(model, random_history(random, model, crack_free_only)) for model in models]
    return spots, pick(random, 0.0, 0.3, 0.6, 0.9, 0.99, 1.0)
