"""The `fatigue` study: its input, its result and its warnings."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.studies import ConvergenceError, InputError, report_of, run_study

ROOT = Path(__file__).parents[2]
POD = {"model": "log_logistic", "x0_mm": 1.16, "b": 0.9}
CLEAN = {"year": 10, "event": "no_find", "pod": POD}
SIZED = {"year": 10, "event": "measured", "pod": POD, "depth_mm": 3.0, "sizing_std_mm": 0.5}
SPOT = {
    "tag": "joint",
    "cycles_per_year": 5e6,
    "stress_range_mpa": {"distribution": "lognormal", "mean": 6.0, "std": 1.5},
    "weibull_shape": 0.8,
    "initial_depth_mm": {"distribution": "exponential", "mean": 0.11},
    "critical_depth_mm": 25,
    "ln_c": {"distribution": "normal", "mean": -29.75, "std": 0.5},
    "m": 3.1,
    "geometry_factor": [[0, 2.2], [1, 1.3], [25, 0.7]],
    "target_annual_pf": 1e-4,
}


def study_with(**fields):
    return {"analysis": "fatigue", "service_years": 30, "hot_spots": [SPOT | fields]}


def spot_of(study):
    return run_study(study)["hot_spots"][0]


def fields_at_fault(study):
    with pytest.raises(InputError) as caught:
        run_study(study)
    return [problem.field for problem in caught.value.problems]


@pytest.mark.parametrize("name", ["history", "shared-stress", "two-slopes"])
def test_each_example_runs_without_warnings(name):
    study = json.loads((ROOT / f"fixtures/studies/fatigue-{name}.json").read_text())
    result = run_study(study)
    assert result["warnings"] == []
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert [row[0] for row in report_of(result).tables[0].rows] == [spot["tag"] for spot in study["hot_spots"]]


def test_the_manual_s_study_gives_the_due_year_that_it_shows():
    study, shown = map(
        json.loads, re.findall(r"```json\n(.*?)```", (ROOT / "docs/studies.md").read_text(), re.DOTALL)[:2]
    )
    spot, expected = spot_of(study), shown["hot_spots"][0]
    assert spot["due_year"] == pytest.approx(expected["due_year"], abs=0.01)
    assert spot["curve"][0] == pytest.approx(expected["curve"][0], rel=0.01)


def test_every_curve_starts_after_the_last_event_of_the_whole_study():
    study = study_with() | {"service_years": 20.5}
    study["hot_spots"].append(SPOT | {"tag": "other", "history": [CLEAN | {"year": 17}]})
    uninspected = spot_of(study)
    assert [point["year"] for point in uninspected["curve"]] == [18, 19, 20]
    assert uninspected["due_year"] == 17


def test_there_is_no_due_year_after_the_end_of_service():
    due = spot_of(study_with())["due_year"]
    assert spot_of(study_with() | {"service_years": due - 0.05})["due_year"] is None
    assert spot_of(study_with() | {"service_years": due + 0.05})["due_year"] == pytest.approx(due, abs=0.01)


def test_an_event_in_the_last_year_leaves_an_empty_curve():
    result = run_study(study_with(history=[CLEAN | {"year": 30}]))
    assert result["hot_spots"][0]["curve"] == report_of(result).tables[1].rows == []


def test_an_inspection_in_the_year_of_a_repair_is_of_the_old_weld_unless_marked():
    repair = {"year": 10, "event": "weld_repair"}
    found = {"year": 10, "event": "found", "pod": POD}

    def last_pf(*history):
        return spot_of(study_with(history=list(history)))["curve"][-1]["pf"]

    assert last_pf(repair, found) == pytest.approx(last_pf(found | {"year": 9.9999}, repair), rel=1e-3)
    after = last_pf(repair, found | {"after_repair": True})
    assert after == pytest.approx(last_pf(repair, found | {"year": 10.0001}), rel=1e-3)
    assert after != pytest.approx(last_pf(repair, found), rel=0.01)


@pytest.mark.parametrize("method", ["quadrature", "sampling"])
def test_a_find_that_the_model_all_but_rules_out_gives_a_warning_and_an_early_date(method):
    quiet = {"distribution": "lognormal", "mean": 2.0, "std": 0.5}
    study = study_with(stress_range_mpa=quiet, history=[SIZED | {"depth_mm": 15.0}])
    result = run_study(study | {"method": method, "samples": 20_000})
    assert any("year 10 is far worse than the model predicts" in warning for warning in result["warnings"])
    assert result["hot_spots"][0]["due_year"] < 12


def test_a_clean_result_long_after_a_deep_crack_gives_a_warning():
    result = run_study(study_with(history=[SIZED | {"depth_mm": 12.0}, CLEAN | {"year": 20}]))
    assert any("year 20 is far better than the model predicts" in warning for warning in result["warnings"])


def test_negative_flaws_are_left_out_with_a_warning():
    result = run_study(study_with(initial_depth_mm={"distribution": "normal", "mean": 0.1, "std": 0.1}))
    assert result["warnings"] == ["joint: initial_depth_mm is negative with a chance of 15.9%; that part is left out"]


def test_what_sampling_does_not_resolve_is_a_bound_and_never_zero():
    study = study_with(stress_range_mpa=20.0, weibull_shape=None, initial_depth_mm=0.1, threshold=63.0)
    result = run_study(study | {"samples": 10_000})
    spot = result["hot_spots"][0]
    assert (spot["method"], spot["due_year"]) == ("sampling", None)
    assert {(point["pf"], point["upper_bound"]) for point in spot["curve"]} == {(1e-11, True)}
    assert report_of(result).tables[1].rows[0] == ["1", "< 1.0e-11"]


def test_progress_may_stop_the_work():
    def stop(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(study_with(threshold=63.0), stop)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"cycles_per_year": 0}, "cycles_per_year"),
        ({"stress_range_mpa": {"distribution": "lognormal", "mean": 6, "std": -1}}, "stress_range_mpa.std"),
        ({"stress_range_mpa": {"distribution": "cauchy", "mean": 6, "std": 1}}, "stress_range_mpa.distribution"),
        ({"stress_range_mpa": {"distribution": "normal", "mean": 6}}, "stress_range_mpa"),
        ({"initial_depth_mm": 30}, "initial_depth_mm"),
        ({"ln_c": 1e-13}, "ln_c"),
        ({"m": {"distribution": "normal", "mean": 3, "std": 1}}, "m"),
        ({"geometry_factor": [[1, 1.2], [0.5, 1.1]]}, "geometry_factor"),
        ({"target_annual_pf": 1}, "target_annual_pf"),
        ({"threshold": -5}, "threshold"),
        ({"lower_stage": {"ln_c": -39.9, "m": 2}}, "lower_stage.m"),
        ({"lower_stage": {"ln_c": 4.8e-18, "m": 5.1}}, "lower_stage.ln_c"),
        ({"ln_c_m_correlation": -0.9}, "ln_c_m_correlation"),
        ({"thickness": 25}, "thickness"),
        ({"history": [CLEAN | {"year": 31}]}, "history[0].year"),
        ({"history": [CLEAN, {"year": 5, "event": "found"}]}, "history[1].pod"),
        ({"history": [CLEAN | {"depth_mm": 2}]}, "history[0].depth_mm"),
        ({"history": [SIZED | {"sizing_std_mm": 0}]}, "history[0].sizing_std_mm"),
        ({"history": [SIZED | {"pod": {"model": "flooding", "probability": 0.9}}]}, "history[0].pod"),
        ({"history": [{"year": 5, "event": "weld_repair", "after_repair": True}]}, "history[0].after_repair"),
    ],
)
def test_a_bad_hot_spot_names_its_field(fields, named):
    assert fields_at_fault(study_with(**fields)) == [f"hot_spots[0].{named}"]


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"analysis": "fatige"}, "analysis"),
        ({"stress_correlation": 1.1}, "stress_correlation"),
        ({"hot_spots": []}, "hot_spots"),
        ({"hot_spots": [SPOT, SPOT]}, "hot_spots[1].tag"),
        ({"hot_spots": [SPOT | {"threshold": 63}], "method": "quadrature"}, "hot_spots[0]"),
        ({"samples": 10}, "samples"),
    ],
)
def test_a_bad_study_names_its_field(fields, named):
    assert fields_at_fault(study_with() | fields) == [named]


@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(st.sampled_from(sorted(set(SPOT) - {"tag"})), st.sampled_from([float("nan"), float("inf"), True, "x", [], {}]))
def test_nonsense_in_any_field_names_that_field(name, value):
    assert all(field.startswith(f"hot_spots[0].{name}") for field in fields_at_fault(study_with(**{name: value})))


magnitudes = st.builds(lambda exponent: 10.0**exponent, st.integers(-12, 12) | st.sampled_from([-300, 300]))
variables = magnitudes | st.fixed_dictionaries(
    {
        "distribution": st.sampled_from(["normal", "lognormal", "gumbel", "weibull", "uniform"]),
        "mean": magnitudes,
        "std": magnitudes,
    }
)
extremes = st.one_of(
    *(st.fixed_dictionaries({name: variables}) for name in ("stress_range_mpa", "initial_depth_mm")),
    *(
        st.fixed_dictionaries({name: magnitudes})
        for name in ("cycles_per_year", "critical_depth_mm", "geometry_factor")
    ),
    st.builds(lambda std: {"ln_c": SPOT["ln_c"] | {"std": std}}, magnitudes),
    st.fixed_dictionaries({"m": st.floats(0.1, 12)}),
)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(extremes, st.sampled_from([[], [CLEAN], [SIZED], [SIZED, {"year": 10, "event": "weld_repair"}]]))
def test_extreme_numbers_give_probabilities_or_a_plain_error(fields, history):
    try:
        curve = spot_of(study_with(**fields, history=history))["curve"]
    except (InputError, ConvergenceError):
        return
    assert all(0 < point["pf"] <= 1 for point in curve)
