import json
import math

import pytest
from scipy.special import ndtr

from analysis.studies import InputError, report_of, run_study


def margins(system, betas, correlation):
    result = run_study({"analysis": "margins", "system": system, "betas": betas, "correlation": correlation})
    assert report_of(json.loads(json.dumps(result, allow_nan=False))).tables[0].rows
    return result


def test_independent_modes_multiply():
    assert margins("parallel", [2, 3], 0)["pf"] == pytest.approx(ndtr(-2) * ndtr(-3), rel=1e-3)
    assert margins("series", [2, 3], 0)["pf"] == pytest.approx(1 - ndtr(2) * ndtr(3), rel=1e-3)


@pytest.mark.parametrize("rho", [-0.9, -0.3, 0.5, 1])
def test_two_even_chances_follow_sheppards_formula_and_lie_within_every_bound(rho):
    both = 0.25 + math.asin(rho) / (2 * math.pi)
    for system, exact in (("parallel", both), ("series", 1 - both)):
        result = margins(system, [0, 0], rho)
        assert result["pf"] == pytest.approx(exact, rel=2e-3)
        assert all(it["lower"]["pf"] - 1e-6 <= exact <= it["upper"]["pf"] + 1e-6 for it in result["bounds"].values())


def test_modes_that_exclude_each_other_say_so():
    assert "cannot all fail" in margins("parallel", [2, 2], -1)["warnings"][0]


@pytest.mark.parametrize("correlation", [[[1, 0], [0, 1]], [[1, 0, 0], [0, 1], [0, 0, 1]], -0.9])
def test_a_correlation_that_cannot_be_is_named(correlation):
    with pytest.raises(InputError, match="correlation"):
        margins("series", [2, 3, 4], correlation)
