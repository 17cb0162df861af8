"""What records mean for a weld's dates. The expectations are laws and the design's rules, not stored answers."""

import datetime
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.planning.assessment import assess
from analysis.planning.basis import default_basis
from analysis.planning.curves import curves_of
from analysis.planning.outcome import Action, Cause, Status
from analysis.planning.snapshot import Snapshot

DAY = datetime.date.fromisoformat
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


def clean(date, method="ACFM", **more):
    return {"date": date, "method": method, "result": "no_find"} | more


def crack(date, depth_mm, **more):
    return {"date": date, "method": "ACFM", "result": "measured", "depth_mm": depth_mm} | more


def repair(date, kind, depth_mm=None):
    return {"date": date, "kind": kind, "depth_mm": depth_mm}


def weld(*records, tag="W", **spot):
    tagged = [record | {"tag": tag} for record in records]
    return {
        "hot_spot": {"tag": tag, "thickness_mm": 25, "fatigue_life_years": 100, "consequence": "medium"} | spot,
        "inspections": [record for record in tagged if "method" in record],
        "repairs": [record for record in tagged if "kind" in record],
    }


def snapshot(*welds, overrides=None, **terms):
    dates = {"installed": "2010-01-01", "end_of_service": "2045-01-01", "as_of": "2020-01-01"}
    return Snapshot.parse(dates | {"welds": welds, "basis": default_basis().with_overrides(overrides or {})} | terms)


def outcome(*welds, **terms):
    return assess(snapshot(*welds, **terms)).outcomes[0]


def due(*welds, **terms):
    return outcome(*welds, **terms).due_date or datetime.date.max


@pytest.mark.parametrize(("dff", "annual_pf"), [(1, 1.44e-2), (2, 3.28e-3), (3, 1.03e-3)])
def test_uninspected_weld_follows_the_closed_form_for_one_slope(dff, annual_pf):
    # The lognormal format, year 20 of 20: ln T is normal with sd 0.805 and median 2.51 times the design life.
    # An index within 0.15 would allow 40 %; the annual rate is a slope, and is asked to be within 10 %.
    spot = weld(fatigue_life_years=20, dff=dff, environment="free_corrosion")
    assert outcome(spot, as_of="2029-01-01").annual_pf == pytest.approx(annual_pf, rel=0.1)


def test_annual_probability_equals_the_target_on_the_due_date():
    first = outcome(weld(), as_of="2010-01-01")
    assert first.cause is Cause.TARGET
    assert outcome(weld(), as_of=first.due_date).annual_pf == pytest.approx(1e-4, rel=0.01)


@quick
@given(life=st.floats(40, 300), consequence=st.sampled_from(["low", "medium", "high"]))
def test_logging_each_planned_visit_as_clean_gives_the_next_as_the_due_date(life, consequence):
    spot = {"fatigue_life_years": life, "consequence": consequence}
    visits = outcome(weld(**spot), as_of="2010-01-01").schedule
    for done in range(1, min(len(visits), 4)):
        records = [clean(visit.date) for visit in visits[:done]]
        again = outcome(weld(*records, **spot), as_of=visits[done - 1].date)
        assert abs((again.due_date - visits[done].date).days) <= 20
        assert again.annual_pf <= again.target_annual_pf


@quick
@given(life=st.floats(5, 1000), factor=st.floats(1.05, 5))
def test_a_shorter_life_is_never_safer(life, factor):
    worse, better = (weld(fatigue_life_years=years) for years in (life, life * factor))
    assert due(worse) <= due(better)
    assert outcome(worse).cumulative_pf >= outcome(better).cumulative_pf


@quick
@given(seed=st.integers(0, 10_000))
def test_the_order_of_entry_does_not_matter(seed):
    records = [
        *(clean("2013-05-01"), clean("2013-05-01", "CVI"), crack("2016-06-01", 3), crack("2016-06-01", 2)),
        *(repair("2016-06-01", "grind", 3.5), clean("2016-06-01", "MPI", after_repair=True), clean("2019-06-01", "UT")),
    ]
    assert outcome(weld(*random.Random(seed).sample(records, len(records)))) == outcome(weld(*records))


def test_repeats_of_a_method_on_one_day_count_once():
    assert outcome(weld(*[clean("2017-01-01")] * 5)) == outcome(weld(clean("2017-01-01")))
    assert due(weld(clean("2017-01-01"), clean("2017-01-01", "UT"))) > due(weld(clean("2017-01-01")))


def test_flooded_member_detection_earns_nothing_where_the_member_is_flooded_by_design():
    assert outcome(weld(clean("2019-01-01", "FMD"), flooded_by_design=True)) == outcome(weld())


def test_only_a_method_that_cannot_miss_a_failed_weld_proves_survival():
    never, by_fmd, by_acfm = (outcome(weld(*r)) for r in ([], [clean("2020-01-01", "FMD")], [clean("2020-01-01")]))
    assert by_fmd.cumulative_pf == pytest.approx(0.1 * never.cumulative_pf, rel=0.02)  # It misses one in ten.
    assert by_acfm.cumulative_pf < 1e-12
    assert by_fmd.status is Status.OVERDUE
    assert "FMD result of 1 Jan 2020 was not enough" in by_fmd.reason


def test_better_access_earns_more_and_unknown_access_is_the_worst():
    unknown, wet, dry, easy = (
        due(weld(clean("2017-01-01"), **more))
        for more in ({}, {"elevation_m": -9}, {"elevation_m": 12}, {"access": "easy"})
    )
    assert unknown == wet < dry < easy


def test_a_weld_that_needs_no_inspection_has_no_date_but_still_a_probability():
    result = outcome(weld(fatigue_life_years=5000))
    assert (result.status, result.due_date, result.schedule) == (Status.NOT_DUE, None, ())
    assert 0 < result.annual_pf < 1e-6


def test_no_gap_exceeds_the_longest_interval():
    result = outcome(weld(clean("2018-03-01"), fatigue_life_years=200), overrides={"intervals.longest_years": 4})
    assert (result.due_date, result.cause) == (DAY("2022-03-01"), Cause.LONGEST_INTERVAL)
    assert [visit.date for visit in result.schedule] == [DAY(f"{year}-03-01") for year in range(2022, 2045, 4)]


def test_where_inspection_cannot_hold_the_target_it_says_so_once():
    result = outcome(weld(fatigue_life_years=15, consequence="high"))
    assert [visit.action for visit in result.schedule] == [Action.REPAIR]
    assert "Repair or a better method needed" in result.reason


def test_a_find_stays_open_through_clean_results_until_repaired_or_accepted():
    found = crack("2018-06-01", 1.5)
    later_clean = outcome(weld(found, clean("2019-06-01")))
    assert "1.5 mm" in later_clean.crack
    assert later_clean.due_date <= DAY("2020-06-01")
    assert outcome(weld(found, repair("2018-06-01", "weld"))).crack == ""
    accepted = outcome(weld(found | {"accepted": "Dormant"}, fatigue_life_years=150))
    assert accepted.crack_accepted
    assert accepted.due_date == DAY("2020-06-01")


def test_a_deeper_or_longer_crack_is_never_safer():
    by_depth = [outcome(weld(crack("2019-12-01", depth))).annual_pf for depth in (1, 2, 4, 8, 16, 24)]
    unsized = {"date": "2019-12-01", "method": "MPI", "result": "found"}
    by_length = [outcome(weld(unsized | {"length_mm": length})).annual_pf for length in (5, 20, 60)]
    assert by_depth == sorted(by_depth)
    assert by_length == sorted(by_length)


@quick
@given(life=st.floats(20, 500), depth_mm=st.floats(0.2, 10), day=st.dates(DAY("2012-01-01"), DAY("2020-01-01")))
def test_a_find_never_leaves_a_weld_looking_safer_than_a_clean_result_would(life, depth_mm, day):
    cracked, sound = (weld(record, fatigue_life_years=life) for record in (crack(day, depth_mm), clean(day)))
    assert outcome(cracked).annual_pf >= outcome(sound).annual_pf
    assert due(cracked) <= due(sound)


def test_grinding_counts_as_crack_free_only_after_a_clean_inspection():
    ground = [crack("2019-06-01", 2), repair("2019-06-01", "grind", 2.5)]
    before_it = outcome(weld(*ground, clean("2019-06-01", "MPI")))
    assert before_it.crack
    assert (before_it.due_date, before_it.action) == (DAY("2019-06-01"), Action.INSPECT)
    assert outcome(weld(*ground, clean("2019-06-01", "CVI", after_repair=True))).crack
    assert not outcome(weld(*ground, clean("2019-06-01", "MPI", after_repair=True))).crack


def test_each_more_thorough_repair_earns_more():
    found, checked = crack("2019-06-01", 4), clean("2019-06-01", "MPI", after_repair=True)
    dates = [due(weld(found, repair("2019-06-01", *how), checked)) for how in (("grind", 4.5), ("weld",), ("replace",))]
    assert dates[0] < dates[1] < dates[2] <= due(weld(checked, installed="2019-06-01"))


@pytest.mark.parametrize(
    "record", [crack("2019-06-01", 25), crack("2019-06-01", 60), clean("2019-06-01", "FMD") | {"result": "found"}]
)
def test_a_crack_through_the_wall_fails_the_weld_until_it_is_rewelded(record):
    failed = outcome(weld(record, repair("2019-07-01", "grind", 2), clean("2019-08-01")))
    assert (failed.status, failed.annual_pf, failed.due_date) == (Status.FAILED, 1.0, DAY("2019-06-01"))
    assert outcome(weld(record, repair("2019-07-01", "weld"))).status is not Status.FAILED


@pytest.mark.parametrize("life", [1000, 1e5, 1e9])
@pytest.mark.parametrize("depth_mm", [4, 12, 24.9])
def test_a_deep_crack_in_a_long_lived_weld_is_urgent_and_warned_of(life, depth_mm):
    result = outcome(weld(crack("2019-12-01", depth_mm), fatigue_life_years=life, consequence="low"))
    assert (result.due_date, result.cause) == (DAY("2019-12-01"), Cause.IMPLAUSIBLE_FIND)
    assert "all but rule out" in result.warnings[0]
    assert result.annual_pf > 0.01


def test_a_reading_too_good_to_follow_a_deep_one_earns_no_credit():
    deep = crack("2019-01-01", 12)
    both = outcome(weld(deep, crack("2019-06-01", 1), fatigue_life_years=30))
    assert both.annual_pf == outcome(weld(deep, fatigue_life_years=30)).annual_pf
    assert "12 mm" in both.crack
    assert "no credit" in both.warnings[0]


def test_other_welds_bring_a_date_forward_but_push_it_back_only_if_allowed():
    cracked = [weld(crack("2019-06-01", 3), tag=f"C{i}") for i in range(3)]
    sound = [weld(clean("2019-06-01"), tag=f"S{i}", fatigue_life_years=20, access="easy") for i in range(10)]
    mine = weld(fatigue_life_years=150)
    assert due(mine, *cracked) < due(mine) == due(mine, *sound) < due(mine, *sound, allow_later_dates=True)
    assert "other welds" in outcome(mine, *cracked).reason
    assert due(mine, *cracked, overrides={"stress.correlation": 0}) == due(mine)


def test_one_bad_hot_spot_does_not_block_the_others():
    overground = weld(repair("2015-01-01", "grind", 15), repair("2016-01-01", "grind", 15), tag="B")
    good, *bad = assess(
        snapshot(weld(), overground, weld(tag="C", sn_curve="Z"), weld(clean("2001-01-01"), tag="D"))
    ).outcomes
    assert good == outcome(weld())
    assert [result.status for result in bad] == [Status.UNASSESSED] * 3
    assert all(
        word in result.reason for word, result in zip(("grinding", "sn_curve", "installation"), bad, strict=True)
    )


def test_a_platform_past_its_service_is_still_planned_and_says_so():
    assessment = assess(snapshot(weld(), end_of_service="2015-01-01"))
    assert assessment.outcomes[0].status is Status.OVERDUE
    assert "end of service" in assessment.warnings[0]


def test_the_curves_agree_with_the_outcome():
    both = snapshot(weld(clean("2017-01-01")), weld(crack("2019-06-01", 2), tag="C"))
    assessment = assess(both)
    curves = curves_of(both.welds[0], both, assessment.shared)
    assert curves.past.values[-1] == pytest.approx(assessment.outcomes[0].annual_pf, rel=0.01)
    assert curves.unattended.values[0] == pytest.approx(assessment.outcomes[0].annual_pf)
    low, middle, high = (np.array(band.values) for band in curves.depths)
    assert (low <= middle).all()
    assert (middle <= high).all()


@pytest.mark.parametrize("method", ["MPI", "ACFM"])
def test_a_small_crack_logged_on_the_same_day_does_not_hide_a_long_one(method):
    long = {"date": "2019-12-01", "method": "MPI", "result": "found", "length_mm": 300}
    both = outcome(weld(long, crack("2019-12-01", 1, method=method, accepted="Small"), fatigue_life_years=300))
    assert ("300 mm long" in both.crack, both.crack_accepted, both.status) == (True, False, Status.OVERDUE)
    assert both.annual_pf > 0.01


def test_a_reading_stands_for_the_same_days_sighting_of_an_ordinary_length():
    sighted = {"date": "2019-12-01", "method": "MPI", "result": "found", "length_mm": 30}
    assert "2.5 mm deep" in outcome(weld(sighted, crack("2019-12-01", 2.5))).crack


def test_flooded_member_detection_does_not_restart_the_longest_interval():
    terms = {"overrides": {"intervals.longest_years": 5}}
    assert due(weld(clean("2019-06-01", "FMD"), fatigue_life_years=200), **terms) == DAY("2015-01-01")
    assert due(weld(clean("2019-06-01", "CVI"), fatigue_life_years=200), **terms) > DAY("2020-01-01")


@pytest.mark.parametrize(
    "later", [clean("2019-12-01", "MPI"), clean("2019-12-01", "CVI") | {"result": "found", "length_mm": 20}]
)
def test_only_measuring_a_known_crack_clears_its_overdue_measurement(later):
    result = outcome(weld(crack("2017-06-01", 2), later, fatigue_life_years=60, consequence="low"))
    assert (result.due_date, "2 mm deep" in result.crack) == (DAY("2018-06-01"), True)


def test_a_known_crack_is_due_by_the_end_of_service():
    result = outcome(weld(crack("2019-12-01", 1), fatigue_life_years=300), end_of_service="2020-09-01")
    assert (result.due_date, result.cause) == (DAY("2020-09-01"), Cause.OPEN_FIND)


def test_a_grinding_far_short_of_the_crack_does_not_remove_it():
    def ground(*depths):
        grindings = [repair(f"2019-06-0{day}", "grind", depth) for day, depth in enumerate(depths, 1)]
        return outcome(weld(crack("2019-06-01", 6), *grindings, clean("2019-06-09", "MPI"), fatigue_life_years=40))

    assert (ground(0.5).status, "still there" in ground(0.5).warnings[0]) == (Status.OVERDUE, True)
    assert (ground(5).crack, len(ground(5).warnings)) == ("", 1)
    assert (ground(3, 3.5).crack, ground(3, 3.5).warnings) == ("", ())


def test_a_failure_recorded_with_a_shallow_depth_stands_but_is_questioned():
    result = outcome(weld(crack("2019-06-01", 4) | {"result": "through_wall"}, fatigue_life_years=15))
    assert result.status is Status.FAILED
    assert "correct its result" in result.warnings[0]
