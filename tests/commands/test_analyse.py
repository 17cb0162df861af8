import argparse
import json

import pytest

from analysis.errors import InputError
from analysis.studies import run_study
from integrity.commands import analyse

STUDY = {
    "analysis": "fatigue",
    "service_years": 10,
    "hot_spots": [
        {
            "tag": 'Ø610 {"NaN": 1}',
            "cycles_per_year": 1e6,
            "stress_range_mpa": {"distribution": "normal", "mean": 70, "std": 10},
            "initial_depth_mm": {"distribution": "exponential", "mean": 1},
            "critical_depth_mm": 20,
            "ln_c": {"distribution": "normal", "mean": -35.2, "std": 0.5},
            "m": 3.5,
            "geometry_factor": 1.0,
            "target_annual_pf": 0.001,
        }
    ],
}
TEXT = json.dumps(STUDY, indent=2, ensure_ascii=False)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(text, *flags, encoding="utf-8", name="study.json"):
        (tmp_path / "study.json").write_text(text, encoding=encoding)
        parser = argparse.ArgumentParser()
        analyse.add_arguments(parser)
        analyse.run(parser.parse_args([name, *flags]))
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_json_is_the_result_of_the_study_in_any_encoding(run, encoding):
    assert json.loads(run(TEXT, "--json", encoding=encoding).out) == run_study(STUDY)


def test_report_is_text_that_fits_the_terminal(run):
    out = run(TEXT).out
    assert "Ø610" in out and not out.startswith("{")
    assert max(map(len, out.splitlines())) <= 120


def test_warnings_go_to_standard_error(run, monkeypatch):
    monkeypatch.setattr("analysis.studies.run_study", lambda study: run_study(study) | {"warnings": ["Mind the gap."]})
    out, err = run(TEXT)
    assert err == "Warning: Mind the gap.\n"
    assert "Mind the gap." not in out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        ("[]", "a study is a JSON object"),
        ('{\n"a": 1,\n"b": NaN}', "line 3: NaN is not a finite number"),
        ('{\n"a": [-Infinity,\n1e999]}', "line 2: -Infinity is not .*\nstudy.json: line 3: 1e999 is not"),
        ('{"a": {"m": 1},\n"m": 2,\n"\\u006d": 3}', "line 3: the key 'm' is already given in line 2$"),
        ('{"a": 1\n"b": 2}', "line 2, column 1: not valid JSON: expecting ','"),
        ('{"a": 1,}', "line 1, .*comma"),
        ('{\n// why\n"a": 1}', "line 2, .*no comments"),
        ("{'a': 1}", "line 1, .*double quotes"),
        ('{"a": [1, ', "line 1, .*ends too soon"),
        pytest.param("[" * 200_000, "the JSON is nested too deeply", id="deep"),
        pytest.param(TEXT.replace("3.5", '"steep"'), r"hot_spots\[0\]\.m", id="field"),
    ],
)
def test_bad_study_is_refused_with_the_file_and_the_place(run, text, message):
    with pytest.raises(InputError, match=f"^study.json: {message}"):
        run(text)


def test_missing_file_is_named(run):
    with pytest.raises(InputError, match=r"absent\.json: cannot be read"):
        run(TEXT, name="absent.json")
