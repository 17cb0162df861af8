import json
from pathlib import Path

import pytest

from analysis.studies import InputError, report_of, run_study
from tests.analysis.flaws.plain_flaws import THROUGH, TOE, changed

EXAMPLES = sorted((Path(__file__).parents[3] / "fixtures/studies").glob("flaw-*.json"))
STUDY = {"analysis": "flaw", **TOE}
RANDOM = {"distribution": "normal", "mean": 3, "std": 0.5}
CURVE = [[0.0015, 310], [0.0037, 355], [0.1, 490]]


def reported(study, progress=lambda share: None):
    result = json.loads(json.dumps(run_study(study, progress), allow_nan=False, sort_keys=True))
    report = report_of(result)
    assert all(len(row) == len(table.columns) for table in report.tables for row in table.rows)
    assert all(len(line.x) == len(line.y) > 0 for plot in report.plots for line in plot.lines)
    return result, report


def option_2(curve):
    return {"fracture__steel__yield_plateau": None, "fracture__steel__stress_strain": curve}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_runs_and_reports(path):
    study, shares = json.loads(path.read_text()), []
    result, report = reported(study, shares.append)
    assert study["about"].startswith("Invented")
    assert result["verdict"] == ("unacceptable" if "through" in path.stem else "acceptable")
    assert [plot.title for plot in report.plots[:2]] == ["Failure assessment diagram", "Growth"]
    assert sum(plot.title.startswith("Limit state") for plot in report.plots) == 3 * ("probability" in study)
    assert [table.title.split()[0] for table in report.tables[-3:]] == ["Validity", "Inputs", "Equations"]
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fatigue": None}, "inside the Option 1"),
        ({"fracture": None}, "It has to last 5 years"),
        (option_2(CURVE), "inside the Option 2"),
        ({"flaw__length_mm": 900}, "CANNOT BE SHOWN"),
        ({"flaw__length_mm": 900, "probability": {"depth_mm": RANDOM}}, "CANNOT BE SHOWN"),
        ({"flaw__depth_mm": 15}, "until fracture, is none"),
        ({"fracture__primary": {"membrane_mpa": 0}, "fracture__plasticity": "v"}, "Lr is 0.000"),
        ({"fracture__primary": {"membrane_mpa": 0}, "fracture__residual": "none"}, "Kr is 0.000"),
        ({"fracture__primary": {"membrane_mpa": 9000}}, "NOT acceptable"),
        ({"fatigue__threshold": 9000}, "growth stops"),
        ({"flaw__depth_mm": 0.001, "flaw__length_mm": 0.001}, "acceptable"),
        ({"probability": {"ln_c": RANDOM | {"mean": -28}}}, "cumulative"),
        ({"probability": {"depth_mm": RANDOM}, "fatigue": None}, "under the extreme load"),
    ],
)
def test_every_outcome_can_be_read(changes, words):
    assert words in " ".join(reported(changed(STUDY, **changes))[1].paragraphs)


def test_what_is_unconfirmed_or_left_out_is_said():
    study = changed(STUDY, fracture__residual="as_welded_relaxed", fatigue=None)
    result, report = reported(study | {"probability": {"depth_mm": RANDOM | {"std": 1.5}}})
    assert any("NOT CONFIRMED" in row[2] for row in report.tables[-1].rows)
    assert "negative with a chance of 2.3%" in result["warnings"][0]
    assert "weld toe factor" in run_study(changed(STUDY, flaw=THROUGH["flaw"]))["warnings"][0]
    assert "were not assessed" in run_study(changed(STUDY, fracture=None))["warnings"][-1]


def test_a_seed_repeats_its_result():
    study = changed(STUDY, fatigue=None, probability={"depth_mm": RANDOM | {"std": 2}, "seed": 4})
    assert run_study(study) == run_study(study) != run_study(changed(study, probability__seed=5))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"flaw__depth_mm": 25}, "flaw.depth_mm"),
        ({"flaw__depth_mm": -1}, "flaw.depth_mm"),
        ({"flaw__kind": "through"}, "flaw.depth_mm"),
        ({"flaw__kind": "embedded"}, "flaw.ligament_mm"),
        ({"flaw__kind": "embedded", "flaw__ligament_mm": 12}, "flaw.ligament_mm"),
        ({"flaw__length_mm": 1000}, "flaw.length_mm"),
        ({"fracture": None, "fatigue": None}, "fracture"),
        ({"fracture__primary": {}}, "fracture.primary.membrane_mpa"),
        ({"fracture__primary": {"profile": [[0, 9], [20, 9]]}}, "fracture.primary.profile"),
        ({"fracture__secondary": {"profile": [[1, 9], [25, 9]]}}, "fracture.secondary.profile"),
        ({"fracture__steel__tensile_mpa": 355}, "fracture.steel.tensile_mpa"),
        ({"fracture__steel__toughness_mpa_sqrt_m": 3800}, "fracture.steel.toughness_mpa_sqrt_m"),
        ({"fracture__steel__yield_plateau": None}, "fracture.steel.yield_plateau"),
        (option_2([*CURVE, [0.2, 400]]), "fracture.steel.stress_strain"),
        (option_2([*CURVE[:2], [0.01, 370]]), "fracture.steel.stress_strain"),
        (option_2([[100 * strain, stress] for strain, stress in CURVE]), "fracture.steel.stress_strain"),
        (option_2([[0.002, 410], [0.004, 450], [0.1, 490]]), "fracture.steel.stress_strain"),
        (option_2([[0, 0]] * 3), "fracture.steel.stress_strain"),
        ({"fatigue__histogram": None}, "fatigue.histogram"),
        ({"fatigue__ln_c": 5e-13}, "fatigue.ln_c"),
        ({"fatigue__lower_stage__m": 2}, "fatigue.lower_stage.m"),
        ({"probability": {"depth_mm": 3}}, "probability"),
        ({"probability": {"depth_mm": RANDOM | {"mean": -3}}}, "probability.depth_mm"),
        ({"probability": {"depth_mm": RANDOM, "size_correlation": 0.5}}, "probability.size_correlation"),
        ({"probability": {"load_factor": RANDOM}, "fracture": None}, "probability.load_factor"),
        (
            {
                "probability": {key: {"distribution": "exponential", "mean": 3} for key in ("depth_mm", "length_mm")},
                "probability__size_correlation": -0.9,
            },
            "probability.size_correlation",
        ),
    ],
)
def test_bad_input_names_its_field(changes, field):
    with pytest.raises(InputError) as caught:
        run_study(changed(STUDY, **changes))
    assert [problem.field for problem in caught.value.problems] == [field]
