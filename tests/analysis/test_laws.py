"""Laws that hold for every model, tried on seeded random ones."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.probability.distributions import Lognormal
from analysis.studies import run_study
from analysis.updating.detection import Flooding, LogLogistic
from analysis.updating.evidence import Find, NoFind, Reading, WeldRepair
from analysis.updating.posterior import update_together
from analysis.updating.quadrature import QuadratureUpdater
from tests.analysis.brute_force import index_error
from tests.analysis.random_welds import EDDY_CURRENT, JOINT, random_history, random_model
from tests.analysis.test_fatigue_study import POD, study_with

law = settings(derandomize=True, deadline=None, database=None, max_examples=60)
seeds = st.integers(0, 2**32)
YEARS = np.arange(1.0, 51.0)


def pf_of(model, history):
    return QuadratureUpdater(model, history).posterior(50).life.cumulative_pf(YEARS)


@law
@given(seeds, st.floats(5, 20), st.floats(1.02, 2), st.floats(0.05, 0.5))
def test_uninspected_more_stress_is_never_safer(seed, median, factor, ln_std):
    model = random_model(np.random.default_rng(seed))
    lower, higher = (
        pf_of(replace(model, stress_range_mpa=Lognormal(np.log(stress), ln_std)), [])
        for stress in (median, median * factor)
    )
    assert (higher >= lower - 1e-12).all()


events = st.one_of(
    st.fixed_dictionaries({"event": st.sampled_from(["no_find", "found"]), "pod": st.just(POD)}),
    st.fixed_dictionaries(
        {
            "event": st.just("measured"),
            "pod": st.just(POD),
            "depth_mm": st.floats(0.5, 5),
            "sizing_std_mm": st.just(0.5),
        }
    ),
    st.fixed_dictionaries({"event": st.just("grind"), "depth_mm": st.floats(0.5, 3)}),
    st.fixed_dictionaries({"event": st.sampled_from(["weld_repair", "through_wall"])}),
)
dated_events = st.builds(lambda event, year: event | {"year": year}, events, st.sampled_from([6, 12, 12.5, 20]))


@law
@given(st.lists(dated_events, min_size=2, max_size=5), st.data())
def test_the_order_of_records_does_not_matter(history, data):
    shuffled = data.draw(st.permutations(history))
    assert run_study(study_with(history=shuffled)) == run_study(study_with(history=history))


@law
@given(seeds, st.floats(0, 40))
def test_a_method_that_detects_nothing_changes_nothing(seed, year):
    """To 0.01 in the index: the extra record changes where the integral puts its nodes."""
    random = np.random.default_rng(seed)
    history = random_history(random, JOINT)
    assert index_error(pf_of(JOINT, [*history, NoFind(year, Flooding(0.0))]), pf_of(JOINT, history)) < 0.01


@law
@given(seeds, st.floats(0, 30))
def test_a_method_that_sees_only_failures_shows_only_survival(seed, year):
    model = random_model(np.random.default_rng(seed))
    life = QuadratureUpdater(model, []).posterior(50).life
    before = life.cumulative_pf(np.array([year]))[0]
    expected = np.maximum(life.cumulative_pf(YEARS) - before, 0) / (1 - before)
    later = year + 1 <= YEARS
    assert index_error(pf_of(model, [NoFind(year, LogLogistic(1e9, 5))])[later], expected[later]) < 0.01


@law
@given(seeds, st.floats(0.5, 30))
def test_a_clean_result_is_never_worse_than_a_find(seed, year):
    model = random_model(np.random.default_rng(seed))
    clean, found = pf_of(model, [NoFind(year, EDDY_CURRENT)]), pf_of(model, [Find(year, EDDY_CURRENT)])
    assert (clean <= found * 1.01).all()


@law
@given(seeds, st.integers(1, 20))
def test_a_new_weld_with_no_evidence_starts_the_curve_again(seed, year):
    model = random_model(np.random.default_rng(seed))
    assert index_error(pf_of(model, [WeldRepair(year)])[year:], pf_of(model, [])[:-year]) < 0.01


@pytest.mark.parametrize("correlation", [0.2, 0.6, 1.0])
def test_a_crack_elsewhere_raises_the_probability_and_a_clean_result_lowers_it(correlation):
    def beside(event):
        updaters = [QuadratureUpdater(JOINT, []), QuadratureUpdater(JOINT, [event])]
        return next(update_together(updaters, correlation, 50)).life.cumulative_pf(YEARS)

    alone = pf_of(JOINT, [])
    assert (beside(NoFind(20, EDDY_CURRENT)) < alone).all()
    assert (beside(Find(10, EDDY_CURRENT, Reading(5.0, 0.5))) > alone).all()
