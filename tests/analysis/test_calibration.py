"""S-N lives, and the crack model that is calibrated to them."""

import itertools
import math

import numpy as np
import pytest
from scipy import special, stats

from analysis.errors import InputError
from analysis.fatigue.miner import Scatter, sn_life
from analysis.fatigue.sn_curves import SNCurve
from analysis.planning.basis import default_basis
from analysis.planning.records import Environment
from analysis.probability.distributions import exponential
from analysis.updating.calibration import CrackAssumptions, calibrate
from analysis.updating.quadrature import QuadratureUpdater

SCATTER = Scatter(stress_cov=0.2, log_n_std=0.2, miner_cov=0.3, design_offset=2)
D_IN_AIR = SNCurve(12.164, 3, 15.606, thickness_exponent=0.2)


def summed_damage(curve, scales, shape):
    """Return the mean of 1/N by a plain sum over bins of the Weibull ranges."""
    edges = np.geomspace(1e-3, 300, 1500)
    ranges, shares = np.outer(scales, np.sqrt(edges[1:] * edges[:-1])), -np.diff(np.exp(-(edges**shape)))
    cycles = 10**curve.log_a1 / ranges**curve.m1
    if curve.log_a2:
        cycles = np.maximum(cycles, 10**curve.log_a2 / ranges**curve.m2)
    return 1 / cycles @ shares


def independent_pf(curve, life_years, years):
    """Return the S-N probability for `SCATTER`, a shape of 0.8 and 5e6 cycles a year."""
    scales = np.geomspace(0.02, 2000, 300)
    ln_damages = np.log(5e6 * summed_damage(curve, scales, 0.8))
    u = np.linspace(-7, 7, 141)
    ln_scales = np.interp(-math.log(life_years), ln_damages, np.log(scales)) + math.sqrt(math.log(1.04)) * u
    ln_medians = 0.4 * math.log(10) - np.interp(ln_scales, np.log(scales), ln_damages)
    std = math.sqrt((0.2 * math.log(10)) ** 2 + math.log(1.09))
    return np.average(stats.norm.cdf(np.log(years)[:, None], ln_medians, std), axis=1, weights=stats.norm.pdf(u))


def test_the_two_lines_of_a_curve_cross_at_ten_million_cycles():
    """As DNV-RP-C203 is reported to have it in air; the constants are rounded to three decimals."""
    knee = (10**12.164 / 1e7) ** (1 / 3)
    cycles = D_IN_AIR.cycles_to_failure(np.array([knee / 2, knee, 2 * knee]))
    assert cycles == pytest.approx([32e7, 1e7, 1e7 / 8], rel=5e-3)


def test_only_a_thick_wall_is_corrected():
    assert D_IN_AIR.thickness_factor(50) == pytest.approx(2**0.2)
    assert D_IN_AIR.thickness_factor(10) == 1


@pytest.mark.parametrize("curve", [D_IN_AIR, SNCurve(11.687, 3), SNCurve(15.117, 4, 17.146)])
@pytest.mark.parametrize("shape", [0.8, 1.2])
def test_damage_per_cycle_matches_a_sum_over_the_spectrum(curve, shape):
    """The sum's bins are 0.8 % wide, which leaves it an error of about 1e-4."""
    scales = np.array([1.0, 8.0, 40.0])
    assert curve.damage_per_cycle(scales, shape) == pytest.approx(summed_damage(curve, scales, shape), rel=1e-3)


@pytest.mark.parametrize(
    ("factor", "cumulative", "annual"),
    [(1, 1.27e-1, 1.44e-2), (2, 2.27e-2, 3.28e-3), (3, 6.16e-3, 1.03e-3), (10, 3.24e-5, 7.67e-6)],
)
def test_design_fatigue_factors_give_the_lognormal_probabilities(factor, cumulative, annual):
    """With one slope ln T is normal, of mean ln(20·factor) + 0.4·ln 10 and std 0.807. Given to three figures."""
    life = sn_life(20 * factor, SNCurve(12.0, 3), SCATTER, 5e6, 0.8)
    assert life.cumulative_pf(np.array([20.0]))[0] == pytest.approx(cumulative, rel=5e-3)
    assert life.annual_pf(19.0) == pytest.approx(annual, rel=5e-3)


def test_a_life_that_no_stress_gives_is_refused():
    with pytest.raises(InputError, match="fatigue_life_years"):
        sn_life(1e60, D_IN_AIR, SCATTER, 5e6, 0.8)


def calibration_errors(curve, life_years, wall_mm):
    """Return the largest error in the index for probabilities from 1e-4 to 0.1, and what calibration says it is."""
    basis = default_basis()
    flaw, geometry = exponential(basis.growth.initial_depth_mean_mm), basis.geometry.for_wall(wall_mm)
    assumptions = CrackAssumptions(5e6, 0.8, flaw, wall_mm, basis.growth.m, geometry)
    fit = calibrate(sn_life(life_years, curve, SCATTER, 5e6, 0.8), assumptions, curve.thickness_factor(wall_mm))
    trial = life_years * np.geomspace(0.01, 3, 60)
    indices = np.linspace(special.ndtri(1e-4), special.ndtri(0.1), 15)
    years = np.exp(np.interp(indices, special.ndtri(independent_pf(curve, life_years, trial)), np.log(trial)))
    pf = QuadratureUpdater(fit.model, []).posterior(years[-1]).life.cumulative_pf(years)
    return np.abs(special.ndtri(pf) - indices).max(), fit.index_error


@pytest.mark.parametrize("environment", Environment)
@pytest.mark.parametrize("name", ["T", "B1", "W3"])
def test_an_uninspected_crack_model_follows_the_sn_probability(name, environment):
    """To 0.15 in the index, as promised; and the error that is reported is the true one, to the engine's 0.01."""
    for life_years, wall_mm in itertools.product((5, 30, 200, 1000), (8.0, 25.0, 100.0)):
        error, reported = calibration_errors(default_basis().sn_curve(name, environment), life_years, wall_mm)
        assert error < 0.15
        assert reported == pytest.approx(error, abs=0.01)
