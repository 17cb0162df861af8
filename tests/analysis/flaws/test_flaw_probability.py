import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from analysis.fracture.flaws.case import FlawCase
from analysis.fracture.flaws.model import FlawModel
from analysis.fracture.flaws.reliability import reliability
from analysis.fracture.flaws.tolerance import tolerable_depths
from analysis.probability.distributions import Lognormal, Normal
from tests.analysis.flaws.plain_flaws import THROUGH, TOE, changed

SIZES = {"depth_mm": Normal(5, 1), "length_mm": Normal(40, 8)}


def model_of(case, **changes):
    return FlawModel(FlawCase.parse(changed(case, **changes)))


def assert_all_give(found, beta):
    assert (found.form.beta, found.sorm.beta) == pytest.approx((beta, beta), abs=2e-3)
    assert found.best.pf == pytest.approx(special.ndtr(-beta), abs=3.5 * found.best.standard_error)
    assert found.best.standard_error < 0.05 * found.best.pf


def test_lognormal_length_and_toughness_have_a_closed_form():
    # In a wide plate with no residual stress, failure is linear in the logarithms.
    variables = {"length_mm": Lognormal(math.log(60), 0.3), "toughness_mpa_sqrt_m": Lognormal(math.log(120), 0.2)}
    margin = 120 * 1000**0.5 / (150 * math.sqrt(math.pi * 30 * (1 + (150 / 355) ** 2 / 2)))
    assert_all_give(reliability(model_of(THROUGH), "fracture", variables), math.log(margin) / math.hypot(0.15, 0.2))


def test_a_lognormal_growth_constant_and_range_have_a_closed_form():
    variables = {"ln_c": Normal(-29.5, 0.4), "range_factor": Lognormal(0, 0.1)}
    critical = (120 * 1000**0.5 / 150) ** 2 / math.pi / (1 + (150 / 355) ** 2 / 2)
    years = 2 * (10**-0.5 - critical**-0.5) / (math.exp(-29.5) * (50 * math.pi**0.5) ** 3 * 1e5)
    assert_all_give(reliability(model_of(THROUGH), "combined", variables), math.log(years / 5) / 0.5)


@pytest.mark.parametrize(("criterion", "years", "rho"), [("fracture", 5, 0), ("fatigue", 25, 0), ("fatigue", 25, 0.6)])
def test_form_and_sorm_match_monte_carlo_and_the_area_beyond_the_curve(criterion, years, rho):
    model = model_of(TOE, fatigue__years=years)
    found = reliability(model, criterion, SIZES, rho, samples=10_000)
    u = np.linspace(-4.9, 4.9, 99)
    beyond = special.ndtr((5 + rho * u - tolerable_depths(model, criterion, 40 + 8 * u, {})) / math.sqrt(1 - rho**2))
    exact = integrate.trapezoid(stats.norm.pdf(u) * beyond, u)
    assert not found.plain.is_bound
    for sampled in (found.plain, found.importance):
        assert sampled.pf == pytest.approx(exact, abs=3.5 * sampled.standard_error)
    # The factor beyond which the result carries a warning.
    assert (found.form.pf, found.sorm.pf) == pytest.approx((exact, exact), rel=0.1)


def test_the_fitted_curves_touch_the_limit_state_and_sorm_stays_closer():
    model = model_of(TOE, fatigue__years=25, fatigue__threshold=0)
    found = reliability(model, "fatigue", {"depth_mm": Lognormal(1.6, 0.2), "length_mm": Lognormal(3.7, 0.25)})
    point, errors = found.form.design_point, {}
    for name in ("form", "sorm"):
        lengths, depths = found.curves[name]
        assert np.hypot(lengths - point["length_mm"], depths - point["depth_mm"]).min() < 1e-9
        near = np.abs(np.log(lengths / point["length_mm"])) < 0.2
        errors[name] = np.abs(depths[near] - tolerable_depths(model, "fatigue", lengths[near], {})).max()
    assert errors["sorm"] < errors["form"] / 3


def test_a_second_way_to_fail_is_counted_and_the_approximations_are_disowned():
    # Either tip can be the one that fractures, and FORM and SORM see only one.
    found = reliability(model_of(TOE, fatigue__years=3), "combined", SIZES)
    assert len(found.form.points) == 2
    assert found.best.pf == pytest.approx(sum(special.ndtr(-point.beta) for point in found.form.points), rel=0.25)
    assert "SORM is more than 10 %" in found.warnings[0]


def test_where_form_finds_nothing_sampling_still_answers():
    # Life jumps from endless to short at the threshold, so the limit state has a step.
    model = model_of(THROUGH, fatigue__threshold=300, fatigue__years=20)
    found = reliability(model, "combined", {"length_mm": Normal(20, 2)})
    assert (found.form, found.sorm) == (None, None)
    assert "FORM gave no result" in found.warnings[0]
    assert found.best.pf == pytest.approx(special.ndtr((20 - 72 / math.pi) / 2), abs=3.5 * found.best.standard_error)


def test_flaws_beyond_the_formulas_count_as_failed_and_that_is_said():
    model = model_of(THROUGH, plate__width_mm=100, fracture__primary={"membrane_mpa": 10})
    found = reliability(model, "fracture", {"length_mm": Normal(50, 10)})
    assert_all_give(found, 3)
    assert "leaves the formulas' range" in found.warnings[0]


def test_a_median_flaw_that_fails_has_a_negative_index():
    found = reliability(model_of(TOE), "combined", {"depth_mm": Normal(9, 1), "length_mm": Normal(60, 8)})
    assert found.form.beta < 0
    assert found.best.pf == pytest.approx(found.plain.pf, abs=4 * found.plain.standard_error)
