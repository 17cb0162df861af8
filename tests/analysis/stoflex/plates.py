"""Small structures for the tests."""

import math

from analysis.fracture.growth import CrackModel, GeometryFactor
from analysis.planning.stoflex.present import present_of
from analysis.planning.stoflex.problem import Joint, Method, Repair, Structure
from analysis.planning.stoflex.simulation import Simulator
from analysis.probability.distributions import Fixed, Normal, exponential
from analysis.updating.detection import Exponential

FLAT = GeometryFactor.constant(1.0)
#: The plate of the k-out-of-n benchmark of IMP-MARL (Leroy et al. 2023).
PLATE = CrackModel(1e6, Normal(70, 10), exponential(1), Fixed(20), Normal(-35.2, 0.5), Fixed(3.5), FLAT)
POD = Exponential(8)


def joint(model=PLATE, detection=POD, repair=None, **more):
    return Joint("plate", model, (Method("NDT", detection, 1.0),), (repair or Repair("replace", 20.0),), **more)


def k_of_n(required, count, **more):
    terms = {"discount_factor": 0.95, "failure_cost": 1e4} | more
    return Structure((joint(count=count),), 30, required, **terms)


def simulator(structure):
    return Simulator(present_of(structure))


def certain(life_years):
    """With m = 2 and Y = 1 a crack grows exponentially: this one from 1 mm to 16 mm, doubling four times."""
    ln_c = math.log(math.log(16) / (life_years * math.pi * 100**2 * 1e6))
    return CrackModel(1e6, Fixed(100), Fixed(1), Fixed(16), Fixed(ln_c), Fixed(2), FLAT)


def within_error(estimate, expected, other_error=0.0):
    """Four standard errors, so that a change of random numbers would fail one comparison in 15,000."""
    return abs(estimate.mean - expected) <= 4 * math.hypot(estimate.standard_error, other_error)
