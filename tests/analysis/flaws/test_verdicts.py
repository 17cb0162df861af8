import math

import numpy as np
import pytest

from tests.analysis.flaws.plain_flaws import THROUGH, TOE, assessed, changed, newman_raju, random_case, toe_intensities


def test_the_point_on_the_diagram_matches_a_calculation_by_hand():
    alpha = (3 / 25) / (1 + 25 / 10)
    lr = (60 + math.sqrt(60**2 + 9 * 140**2 * (1 - alpha) ** 2)) / (3 * (1 - alpha) ** 2) / 355
    point = assessed(TOE, fracture__secondary={"membrane_mpa": 10, "bending_mpa": 30}).static.point
    assert point.lr == pytest.approx(lr)
    primaries = toe_intensities(3, 10, TOE["plate"], 140, 60)
    for tip, primary, theta in zip((point.deep, point.end), primaries, (math.pi / 2, 0), strict=True):
        secondary = math.sqrt(3 * math.pi) * np.dot(newman_raju(3, 10, 25, theta), (365, 30))
        chi = secondary * lr / primary
        rho = 0.1 * chi**0.714 - 0.007 * chi**2 + 0.00003 * chi**5
        assert tip.kr == pytest.approx((primary + secondary) / (120 * 1000**0.5) + rho)


@pytest.mark.parametrize(
    ("residual", "membrane", "expected"),
    [
        ("as_welded", 300, 355),
        ("as_welded_relaxed", 100, 355),
        ("as_welded_relaxed", 338, 0.6 * 355),
        ("as_welded_relaxed", 600, 0.4 * 355),
        ("heat_treated_across", 100, 71),
        ("heat_treated_along", 100, 106.5),
    ],
)
def test_residual_stress(residual, membrane, expected):
    result = assessed(THROUGH, fracture__residual=residual, fracture__primary={"membrane_mpa": membrane})
    assert result.static.point.residual_mpa == pytest.approx(expected, rel=1e-5)


def test_compression_earns_no_credit_against_residual_stress():
    result = assessed(TOE, fracture__primary={"membrane_mpa": -150})
    assert result.static.kr >= assessed(TOE, fracture__primary={"membrane_mpa": 1}).static.kr - 0.01
    assert "χ" in result.warnings[0]
    assert assessed(TOE, fracture__primary={"membrane_mpa": -450}).static.failure == "yield"


def test_a_flaw_beyond_the_formulas_is_never_accepted():
    gentle = changed(TOE, fracture__primary={"membrane_mpa": 1}, fracture__residual="none")
    for changes in ({"flaw__length_mm": 850}, {"flaw__depth_mm": 22, "flaw__length_mm": 700}):
        result = assessed(gentle, **changes)
        assert (result.verdict, result.static, result.life) == ("out_of_range", None, None)
        assert "do not hold" in result.warnings[0]
    leaving = assessed(gentle, plate__width_mm=30, fatigue__years=100)
    assert (leaving.verdict, leaving.tolerable["fracture"].at_end_of_range) == ("out_of_range", True)
    assert "lower bound" in leaving.warnings[0]


def test_a_short_deep_flaw_is_assessed_as_the_one_that_encloses_it():
    short = assessed(TOE, flaw__length_mm=1)
    assert short.static == assessed(TOE, flaw__length_mm=3).static
    assert "3 mm long" in short.warnings[0]


def test_no_flaw_is_tolerable_in_a_section_that_yields_without_one():
    result = assessed(TOE, fracture__primary={"membrane_mpa": 430})
    assert (result.verdict, result.life.years, result.tolerable["combined"][:3]) == ("unacceptable", 0, (0, 0, 0))


@pytest.mark.parametrize("seed", range(20))
def test_worse_inputs_are_never_safer(seed):
    case = random_case(np.random.default_rng(seed))
    before = assessed(case)
    primary = {name: 1.1 * value for name, value in case["fracture"]["primary"].items()}
    for changes in (
        {"fracture__steel__toughness_mpa_sqrt_m": 0.9 * case["fracture"]["steel"]["toughness_mpa_sqrt_m"]},
        {"fracture__primary": primary},
        {"fracture__secondary": {"membrane_mpa": 30}},
        {"plate__pin_jointed": True},
        {"fatigue__threshold": 0},
    ):
        after = assessed(case, **changes)
        assert after.static.reserve <= before.static.reserve
        assert after.life.years <= before.life.years * (1 + 1e-9)
    assert before.life.years <= before.lives["fatigue"].years


@pytest.mark.parametrize("seed", range(20))
def test_the_verdict_turns_at_the_largest_tolerable_flaw(seed):
    case = random_case(np.random.default_rng(100 + seed))
    flaw, tolerable = case["flaw"], assessed(case).tolerable["combined"]

    def verdict(depth_mm, length_mm):
        other = flaw | {"length_mm": length_mm} | ({"depth_mm": depth_mm} if "depth_mm" in flaw else {})
        if "ligament_mm" in flaw:
            other["ligament_mm"] += (flaw["depth_mm"] - depth_mm) / 2
        return assessed(case, flaw=other).verdict

    for factor in (0.3, 0.999, 1.001):
        assert (verdict(factor * tolerable.depth_mm, factor * tolerable.length_mm) == "acceptable") == (factor < 1)
        if tolerable.depth_at_length_mm:
            assert (verdict(factor * tolerable.depth_at_length_mm, flaw["length_mm"]) == "acceptable") == (factor < 1)
