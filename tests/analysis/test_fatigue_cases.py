"""The reference cases in data/fatigue.

Their answers come from a separate fine quadrature, checked against time-stepped sampling where sampling resolves
them. The tolerances are the study's promise: 0.01 in the index from 1e-9 to 0.999, and 0.1 in the due year.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from analysis.studies import run_study
from tests.analysis.brute_force import index_error

CASES = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("data/fatigue/*.json"))}


def test_all_eight_cases_are_there():
    assert len(CASES) == 8


@pytest.mark.parametrize("name", CASES)
def test_quadrature_is_within_tolerance(name):
    result = run_study(CASES[name]["study"])
    assert result["warnings"] == []
    for spot, expected in zip(result["hot_spots"], CASES[name]["expected"], strict=True):
        assert (spot["tag"], spot["method"]) == (expected["tag"], "quadrature")
        assert [point["year"] for point in spot["curve"]] == list(range(expected["first_year"], 31))
        assert index_error([point["pf"] for point in spot["curve"]], expected["pf"]) < 0.01
        assert spot["due_year"] == pytest.approx(expected["due_year"], abs=0.1)


@pytest.mark.parametrize("name", CASES)
def test_sampling_is_within_its_standard_error_down_to_1e_9(name):
    """Four standard errors: a correct sampler strays further at about one point in 16,000."""
    result = run_study(CASES[name]["study"] | {"method": "sampling", "samples": 20_000})
    for spot, expected in zip(result["hot_spots"], CASES[name]["expected"], strict=True):
        pf, errors = np.array([(point["pf"], point["standard_error"]) for point in spot["curve"]]).T
        judged = np.array(expected["pf"]) >= 1e-9
        assert spot["method"] == "sampling"
        assert (np.abs(pf - expected["pf"]) < 4 * errors)[judged].all()
        assert (errors < 0.1 * pf)[judged].all() or any("standard error" in text for text in result["warnings"])
