import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

from analysis.fracture.flaws.case import FlawCase
from analysis.fracture.flaws.model import FlawModel
from analysis.fracture.flaws.propagation import COARSE_STEP, FINE_STEP
from tests.analysis.flaws.plain_flaws import THROUGH, TOE, assessed, changed, random_case, toe_intensities

WEIBULL = {"scale_mpa": 5, "shape": 0.8, "cycles_per_year": 5e6}


def test_a_through_crack_in_a_wide_plate_has_its_closed_form_life():
    critical = (120 * 1000**0.5 / 150) ** 2 / math.pi / (1 + (150 / 355) ** 2 / 2)
    years = 2 * (10**-0.5 - critical**-0.5) / (math.exp(-28.28) * (50 * math.pi**0.5) ** 3 * 1e5)
    result = assessed(THROUGH)
    # The plate is 1e7 mm wide, not endless, which moves Lr by 4e-5.
    assert (result.life.years, result.life.ending) == (pytest.approx(years, rel=1e-5), "fracture")
    assert result.tolerable["fracture"].length_mm == pytest.approx(2 * critical, rel=1e-4)
    start = (critical**-0.5 + 5 / years * (10**-0.5 - critical**-0.5)) ** -2
    assert result.tolerable["combined"].length_mm == pytest.approx(2 * start, rel=1e-4)


def test_a_small_buried_circle_stays_round_and_has_its_closed_form_life():
    flaw = {"kind": "embedded", "depth_mm": 2, "length_mm": 2, "ligament_mm": 499}
    life = assessed(THROUGH, flaw=flaw, plate__thickness_mm=1000, fracture=None).life
    years = 2 * (1 - 4**-0.5) / (math.exp(-28.28) * (2 / math.pi * 50 * math.pi**0.5) ** 3 * 1e5)
    # The fit to the elliptic integral is 0.07 % out, so the rate is 0.2 % out, and the size 0.4 %.
    assert life.size_after(years) == pytest.approx((8, 8), rel=0.006)
    assert (life.ending, life.track[-1, 1]) == ("breakthrough", pytest.approx(1000))


def stepped_through_time(case, final_depth_mm):
    """Return the year and length at which a depth is reached, by SciPy's integrator on the plain formulas."""
    fatigue = case["fatigue"]
    ranges, cycles = np.array(fatigue["histogram"]).T
    share, lower = fatigue["bending_share"], fatigue["lower_stage"]

    def rates(a, state):
        k = np.abs(np.outer(toe_intensities(a, state[0], case["plate"], 1 - share, share), ranges))
        law = np.minimum(math.exp(fatigue["ln_c"]) * k ** fatigue["m"], math.exp(lower["ln_c"]) * k ** lower["m"])
        da, dc = (law * (k >= fatigue["threshold"])) @ cycles
        return dc / da, 1 / da

    start = case["flaw"]["length_mm"] / 2, 0
    c, year = integrate.solve_ivp(rates, (case["flaw"]["depth_mm"], final_depth_mm), start, rtol=1e-8, atol=1e-9).y[
        :, -1
    ]
    return year, 2 * c


@pytest.mark.parametrize("seed", range(8))
def test_depth_and_length_match_another_integrator(seed):
    random = np.random.default_rng(seed)
    depth = random.uniform(0.3, 4)
    case = changed(
        TOE,
        flaw={"kind": "surface", "depth_mm": depth, "length_mm": depth * random.uniform(1.2, 12)},
        plate__attachment_length_mm=random.uniform(10, 70),
        fatigue__bending_share=random.uniform(0, 0.7),
    )
    for life in assessed(case).lives.values():
        # The weld toe factor jumps by up to 3 % within a step, which costs that step its order.
        assert life.track[-1, ::2] == pytest.approx(stepped_through_time(case, life.track[-1, 1]), rel=2e-3)


def test_weibull_ranges_match_a_fine_histogram_of_them():
    edges = np.linspace(0, 160, 201)
    cycles = -5e6 * np.diff(np.exp(-((edges / 5) ** 0.8)))
    cubes = 5e6 * 5**3 * special.gamma(4.75) * np.diff(special.gammainc(4.75, (edges / 5) ** 0.8))
    histogram = np.column_stack([(cubes / cycles) ** (1 / 3), cycles]).tolist()
    weibull = assessed(TOE, fatigue__histogram=None, fatigue__weibull=WEIBULL).life
    assert weibull.track[-1] == pytest.approx(assessed(TOE, fatigue__histogram=histogram).life.track[-1], rel=2e-3)


def test_rare_large_ranges_grow_a_flaw_whose_equivalent_range_is_below_the_threshold():
    ranges = [[5, 1e7], [50, 1e3]]  # The equivalent range gives ΔK = 29.
    life = assessed(THROUGH, fatigue__histogram=ranges, fatigue__threshold=150).life
    assert life.years == pytest.approx(100 * assessed(THROUGH).life.years)


def test_a_flaw_below_the_threshold_stays_as_it_is():
    result = assessed(THROUGH, fatigue__threshold=300)
    assert (result.verdict, result.life.years, result.life.ending) == ("acceptable", None, "arrest")
    assert result.life.size_after(100) == (20, 20)
    assert "no range exceeds" in result.warnings[0]
    # It starts to grow at ΔK = 300, and from there fails in under 20 years.
    longer = assessed(THROUGH, fatigue__threshold=300, fatigue__years=20)
    assert longer.tolerable["combined"].length_mm == pytest.approx(2 * (300 / 50) ** 2 / math.pi, rel=1e-5)


def test_a_flaw_lengthens_until_its_deepest_point_passes_the_threshold():
    case = changed(TOE, flaw__length_mm=6, fatigue__histogram=[[40, 1e6]], fatigue__threshold=120)
    wakes = optimize.brentq(lambda c: toe_intensities(3, c, TOE["plate"], 28, 12)[0] - 120, 3, 30)
    _, depths, lengths = assessed(case).life.track.T
    assert lengths[depths < 3 + 1e-9].max() == pytest.approx(2 * wakes, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "ending"),
    [
        ({}, "fracture"),
        ({"fracture__steel__toughness_mpa_sqrt_m": 600, "fracture__primary": {"membrane_mpa": 400}}, "yield"),
        ({"fracture": None, "plate__attachment_length_mm": None}, "breakthrough"),
        ({"fracture": None, "plate__width_mm": 60}, "out_of_range"),
    ],
)
def test_growth_stops_at_whatever_comes_first(changes, ending):
    assert assessed(TOE, **changes).life.ending == ending


def test_coarse_steps_are_close_to_fine_ones():
    random = np.random.default_rng(3)
    for _ in range(100):
        model = FlawModel(FlawCase.parse(random_case(random)))
        coarse, fine = (
            model.grow(model.flaws("combined", {}), step).years[0] for step in (COARSE_STEP, FINE_STEP / 10)
        )
        assert coarse == pytest.approx(fine, rel=0.005)


def test_a_tip_that_hovers_at_the_threshold_matches_growth_in_small_blocks():
    # Under bending, deepening lowers ΔK at the deepest point and lengthening raises it again.
    plate = TOE["plate"] | {"attachment_length_mm": 0.01}
    ranges = {"histogram": [[40, 1e6]], "bending_share": 1, "threshold": 125, "lower_stage": None}
    flaw = {"kind": "surface", "depth_mm": 10, "length_mm": 60}
    life = assessed({"flaw": flaw, "plate": plate, "fatigue": TOE["fatigue"] | ranges}).life
    size, year, switches, was_growing = np.array([10.0, 30.0]), 0.0, 0, False
    while size[1] < 100:
        k = np.abs(toe_intensities(*size, plate, 0, 40))
        rates = 1e6 * math.exp(-27.38) * k**2.88 * (k >= 125)
        size, year = size + rates * 0.02 / rates.max(), year + 0.02 / rates.max()
        switches, was_growing = switches + (was_growing != (rates[0] > 0)), rates[0] > 0
    assert switches > 20
    assert life.size_after(year) == pytest.approx(size * (1, 2), rel=0.005)
