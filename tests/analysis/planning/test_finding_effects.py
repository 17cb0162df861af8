"""What findings do to the welds' dates. The expectations are laws, closed forms and second routes to one answer."""

import datetime
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from analysis.errors import InputError
from analysis.planning.assessment import assess
from analysis.planning.basis import DesignBasis, default_basis
from analysis.planning.corrosion import wall_loss
from analysis.planning.crack_growth import predictions
from analysis.planning.curves import curves_of
from analysis.planning.exposure import unprotected_spells
from analysis.planning.outcome import Cause, Status
from analysis.planning.stoflex.platform import PlatformModel
from analysis.planning.stoflex.platform_costs import PlatformCosts
from analysis.planning.weld import Weld
from analysis.updating.evidence import RateChange
from tests.analysis.planning.surveyed import DAY, SPOTS, finding, look, mend, outcomes, potential, snapshot, wall

BASIS = default_basis()


def weld_a(*records):
    platform = snapshot(*records)
    return Weld(platform.welds[0], platform)


def test_a_basis_stored_without_the_limits_still_parses():
    stored = BASIS.model_dump(mode="json", exclude={"wall_loss", "protection", "damage", "responses"})
    assert DesignBasis.parse(stored) == BASIS


def test_lost_protection_hurries_the_protected_welds_that_it_covers():
    before, after = outcomes(), outcomes(potential("2012-01-01", -700, member="B1"))
    assert after["A"].due_date < before["A"].due_date
    assert after["B"].annual_pf > before["B"].annual_pf
    assert "Without protection since 1 Jan 2012" in after["A"].reason
    assert (after["C"], after["L"]) == (before["C"], before["L"])


def test_good_or_too_negative_potentials_change_nothing():
    assert outcomes(potential("2012-01-01", -800), potential("2013-01-01", -1200)) == outcomes()


def test_protection_that_is_back_stops_the_clock_but_does_not_turn_it_back():
    lost, back = potential("2012-01-01", -700), potential("2014-01-01", -950)
    assert outcomes()["A"].annual_pf < outcomes(lost, back)["A"].annual_pf < outcomes(lost)["A"].annual_pf


@pytest.mark.parametrize(
    ("good", "end"),
    [
        ({"member": "B1"}, DAY("2014-01-01")),
        ({"tag": "A"}, DAY("2014-01-01")),
        ({}, None),
        ({"member": "B1", "location": "the other end"}, None),
    ],
)
def test_only_a_reading_as_close_as_the_bad_one_restores_protection(good, end):
    readings = [potential(day, -950, **good) for day in ("2012-01-01", "2014-01-01")]
    spells = unprotected_spells([*readings, potential("2012-01-01", -700, member="B1")], BASIS)
    assert spells == [(DAY("2012-01-01"), end)]


@pytest.mark.parametrize("life", [40, 200, 1000])
def test_a_weld_never_protected_is_no_safer_than_one_calculated_for_free_corrosion(life):
    # The second route: the same stress, on the free-corrosion S-N curve of DNV's T joint (log a = 12.03, m = 3).
    spot = SPOTS[0].model_copy(update={"fatigue_life_years": life})
    platform = snapshot(potential("2005-01-01", -650), spots=[spot])
    weld = Weld(platform.welds[0], platform)
    free_life = 10**12.03 / (5e6 * weld.sn_life.stress_scale_mpa**3 * special.gamma(1 + 3 / 0.8))
    assert weld.exposure.changes[0].factor == pytest.approx(life / free_life, rel=1e-3)
    free = spot.model_copy(
        update={"fatigue_life_years": free_life, "environment": type(spot.environment)("free_corrosion")}
    )
    assert assess(platform).outcomes[0].due_date <= outcomes(spots=[free])["A"].due_date


@pytest.mark.parametrize("seed", range(25))
def test_corrosion_never_earns_any_weld_credit(seed):
    dice = random.Random(seed)

    def day():
        return DAY("2006-01-01") + datetime.timedelta(dice.randrange(5800))

    records = [look(day(), tag=dice.choice("AAC")) for _ in range(dice.randrange(5))]
    records += [look(day(), "measured", depth_mm=dice.uniform(0.8, 4)) for _ in range(dice.randrange(2))]
    records += [mend(day(), dice.choice(["weld", "replace", "grind"]), depth_mm=2) for _ in range(dice.randrange(2))]
    found = [potential(day(), dice.choice([-650, -650, -950]), member="B1") for _ in range(dice.randrange(4))]
    found += [wall(day(), dice.uniform(15, 21)) for _ in range(dice.randrange(3))]
    terms = {"allow_later_dates": dice.random() < 0.5}
    before, after = outcomes(*records, **terms), outcomes(*records, *found, **terms)
    for tag, was in before.items():
        assert after[tag].status is not Status.UNASSESSED, after[tag].reason
        assert after[tag].annual_pf >= was.annual_pf
        # The search for a crossing settles to within a day.
        assert not was.due_date or (after[tag].due_date - was.due_date).days <= 1


def test_the_rate_and_its_error_are_those_of_weighted_least_squares():
    ages, losses = [8, 13, 17, 21], [0.7, 1.4, 1.6, 2.2]
    (rate, _), covariance = np.polyfit([0, *ages], [0, *losses], 1, w=[1 / 0.5, *[1 / 0.3] * 4], cov="unscaled")
    loss = wall_loss(zip(ages, losses, strict=True), BASIS)
    assert (loss.rate, loss.rate_std) == pytest.approx((rate, covariance[0, 0] ** 0.5))


def test_the_cautious_rate_is_above_the_true_one_at_least_95_times_in_100():
    dice, ages = np.random.default_rng(0), np.array([6.0, 12.0, 18.0])
    readings = 0.12 * ages + dice.normal(0, 0.5, (2000, 1)) + dice.normal(0, 0.3, (2000, 3))
    covered = np.mean([wall_loss(zip(ages, row, strict=True), BASIS).cautious_rate > 0.12 for row in readings])
    assert 0.94 < covered < 0.995


def test_corrosion_that_starts_late_is_not_averaged_away():
    assert wall_loss([(5, 0), (10, 0), (15, 0), (17, 2)], BASIS).rate == pytest.approx(1.0)


def test_a_thick_or_early_reading_gives_no_negative_or_invented_rate():
    assert wall_loss([(10, -1.0)], BASIS).rate == wall_loss([(10, -1.0)], BASIS).loss_mm == 0
    assert wall_loss([(0.2, 0.4)], BASIS).rate_std is None


def test_a_thinner_wall_raises_the_rate_as_its_stress_does():
    changes = weld_a(wall("2015-01-01", 19), wall("2020-01-01", 18.5)).exposure.changes
    factor = [change.factor for change in changes if change.year <= 15][-1]
    # Rounded up, by at most one step of the grid and one level.
    assert 1 <= factor / (20 / 18.5) ** (1.5 * 3) < 1.07
    dates = [outcomes(wall("2020-01-01", mm))["A"].due_date for mm in (20, 18, 15, 3)]
    assert dates == sorted(set(dates), reverse=True)


def test_a_wall_that_is_nearly_gone_says_so():
    assert "over 75% of the wall" in outcomes(wall("2020-01-01", 6))["A"].warnings[0]


def test_a_member_s_wall_reaches_its_welds_and_a_replaced_weld_starts_afresh():
    after = outcomes(wall("2020-01-01", 16, tag="", member="B1"))
    assert [after[tag].annual_pf > was.annual_pf for tag, was in outcomes().items()] == [True, True, False, True]
    replaced = mend("2020-06-01", "replace")
    assert outcomes(wall("2020-01-01", 16), replaced) == outcomes(replaced)


def test_a_dry_member_counts_as_a_clean_result_at_each_of_its_welds():
    each = outcomes(look("2021-01-01", method="FMD"), look("2021-01-01", tag="B", method="FMD"))
    assert each["B"].cumulative_pf < outcomes()["B"].cumulative_pf
    assert outcomes(finding("2021-01-01", "flooded_member", member="B1", result="dry")) == each
    assert outcomes(look("2021-01-01", method="FMD")) == each
    assert outcomes(look("2021-01-01", tag="L", method="FMD")) == outcomes()


def test_an_open_dent_warns_at_its_welds():
    after = outcomes(finding("2021-01-01", "dent", member="B2", deflection_mm=40))
    assert [bool(outcome.warnings) for outcome in after.values()] == [False, False, True, False]


def test_a_planned_repair_earns_no_credit_and_draws():
    crack = look("2021-01-01", "measured", depth_mm=2)
    for day in ("2021-06-01", "2030-01-01"):
        assert outcomes(crack, mend(day, state="planned")) == outcomes(crack)
    assert outcomes(crack, mend("2021-06-01", state="verified")) == outcomes(crack, mend("2021-06-01"))
    platform = snapshot(crack, mend("2030-01-01", state="planned"), potential("2012-01-01", -700))
    assert max(curves_of(platform.welds[0], platform, assess(platform).shared).past.dates) == platform.as_of


def test_a_prediction_does_not_see_its_own_reading_or_later_ones():
    def bands(*depths):
        platform = snapshot(*(look(f"{2015 + 2 * i}-01-01", "measured", depth_mm=mm) for i, mm in enumerate(depths)))
        return predictions(platform.welds[0], platform)

    steady, jump = bands(2.0, 2.4, 2.9), bands(2.0, 2.4, 9.0)
    assert [p[3:] for p in steady] == [p[3:] for p in jump]
    assert [p.standing for p in jump[1:]] == ["within", "above"]
    assert steady[1].low_mm < 2.0 < steady[1].high_mm


@pytest.mark.parametrize("seed", range(40))
def test_the_potentials_left_out_of_a_weld_s_records_would_change_nothing(seed):
    dice, places = random.Random(seed), [{}, {"location": "Leg"}, {"member": "B1"}, {"tag": "A"}, {"tag": "C"}]
    readings = [
        potential(f"{dice.randrange(2008, 2020)}-01-01", dice.choice([-700, -900, -900]), **dice.choice(places))
        for _ in range(20)
    ]
    kept, covering = snapshot(*readings).welds[0].findings, [reading for reading in readings if reading.tag != "C"]
    assert unprotected_spells(kept, BASIS) == unprotected_spells(covering, BASIS)


FLOODED = finding("2021-01-01", "flooded_member", member="B1", result="flooded")


def test_a_flooded_member_leaves_none_of_its_welds_looking_fine():
    after = outcomes(FLOODED)
    assert [tag for tag, outcome in after.items() if outcome.cause is Cause.FLOODED_MEMBER] == ["A", "B"]
    weld = after["B"]
    assert (weld.status, weld.cumulative_pf, weld.schedule[0].date) == (Status.OVERDUE, 0.5, DAY("2022-01-01"))
    assert weld.reason.startswith("Inspect now (due 1 Jan 2021): member B1 found flooded on 1 Jan 2021")
    logged_at_a = outcomes(look("2021-01-01", "found", method="FMD"))
    assert (logged_at_a["A"].cause, logged_at_a["B"].cause) == (Cause.FAILED, Cause.FLOODED_MEMBER)


@pytest.mark.parametrize(
    ("later", "cleared"),
    [
        (look("2021-01-01", tag="B"), True),
        (mend("2021-02-01", tag="B"), True),
        (look("2020-12-31", tag="B"), False),
        (look("2021-02-01", tag="B", method="CVI"), False),
        (look("2021-02-01", tag="A"), False),
        (look("2021-02-01", method="FMD"), False),
        (mend("2021-02-01", tag="B", state="planned"), False),
    ],
)
def test_only_a_look_that_could_not_miss_the_leak_clears_a_weld(later, cleared):
    assert (outcomes(FLOODED, later)["B"].cause is not Cause.FLOODED_MEMBER) == cleared


def test_a_weld_that_corrosion_makes_lean_on_inspections_keeps_the_longest_interval():
    platform = snapshot(potential("2005-01-01", -700), spots=SPOTS[1:2])
    assert (Weld(platform.welds[0], platform).leans_on_inspections, outcomes()["B"].due_date) == (True, None)


@pytest.mark.parametrize("back", [[], [potential("2016-01-01", -950)]])
def test_the_simulation_starts_from_the_corroded_weld(back):
    # The tolerance is the engine's 0.01 in the index on each side, and then four standard errors.
    platform = snapshot(potential("2010-01-01", -700), *back, look("2014-01-01"), spots=SPOTS[:1])
    weld, model = Weld(platform.welds[0], platform), PlatformModel(platform, PlatformCosts())
    years = np.array([weld.now, weld.now + 5, weld.end])
    expected = weld.outlook(None).posteriors[-1].life.cumulative_pf(years)
    simulated = model.present.joints[0].posterior.life.cumulative_pf(years)
    assert np.abs(special.ndtri(simulated) - special.ndtri(expected)).max() < 0.02
    failures = model.cost({}, 40_000).outcome.joints[0].failures
    assert failures.mean == pytest.approx(expected[-1], abs=4 * failures.standard_error + 0.03 * expected[-1])


def test_the_simulation_is_never_kinder_to_a_thinning_wall_and_refuses_a_rate_that_it_would_ignore():
    platform = snapshot(wall("2020-01-01", 18), spots=SPOTS[:1])
    weld, now = Weld(platform.welds[0], platform), PlatformModel(platform, PlatformCosts()).present.joints[0]
    years = np.linspace(weld.now + 1, weld.end, 5)
    assert (now.posterior.life.cumulative_pf(years) > weld.outlook(None).posteriors[-1].life.cumulative_pf(years)).all()
    with pytest.raises(InputError, match="growth rate"):
        replace(now.joint, history=(RateChange(3.0, 2.0),))
