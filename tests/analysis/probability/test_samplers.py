"""The classical samplers: each within four of its own standard errors of a known answer."""

import numpy as np
import pytest
from scipy import stats

from analysis.errors import InputError
from analysis.probability.directional import directional_sampling
from analysis.probability.form import form
from analysis.probability.sampling import even_sampling, importance_sampling, plain_sampling
from analysis.probability.subset import subset_sampling
from tests.analysis.probability.problems import BENCHMARKS, problem_of, tail

SAMPLERS = {
    "plain": lambda problem, seed: plain_sampling(problem, 100_000, seed),
    "even": lambda problem, seed: even_sampling(problem, 65_536, seed),
    "importance": lambda problem, seed: importance_sampling(problem, form(problem), 5000, seed),
    "directional": lambda problem, seed: directional_sampling(problem, 1000, seed),
    "subset": lambda problem, seed: subset_sampling(problem, 5000, seed),
}


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("name", ["four-branch", "RP53", "RP55", "RP14"])
def test_a_benchmark_is_within_the_stated_error(method, name):
    case = BENCHMARKS[name]
    result = SAMPLERS[method](problem_of(case["limit_state"], case["variables"]), 1)
    assert abs(result.pf - case["reference_pf"]) < 4 * result.standard_error < case["reference_pf"]
    assert result.upper_bound > result.pf


@pytest.mark.parametrize("method", SAMPLERS)
def test_the_stated_error_is_the_scatter_between_seeds(method):
    problem = problem_of("3 - (3*x1 + 4*x2)/5", 2)
    results = [SAMPLERS[method](problem, seed) for seed in range(40)]
    squares = sum(((result.pf - tail(3)) / result.standard_error) ** 2 for result in results)
    assert stats.chi2(40).ppf(0.001) < squares < stats.chi2(40).ppf(0.999)


@pytest.mark.parametrize("method", ["importance", "directional"])
@pytest.mark.parametrize("beta", [36, -6])
def test_extreme_indices_survive(method, beta):
    assert SAMPLERS[method](problem_of(f"{beta} - x1", 2), 0).beta == pytest.approx(beta, abs=0.1)


@pytest.mark.parametrize("method", ["plain", "even", "directional", "subset"])
def test_finding_no_failure_gives_a_bound(method):
    result = SAMPLERS[method](problem_of("1 + x1**2", 1), 0)
    assert result.is_bound
    assert result.pf == result.upper_bound == pytest.approx(-np.log(0.05) / result.evaluations, rel=0.01)


@pytest.mark.parametrize("method", SAMPLERS)
def test_points_with_no_value_count_as_failures_and_are_reported(method):
    result = SAMPLERS[method](problem_of("sqrt(x1 + 2.5) - 0.7", 1), 0)
    assert abs(result.pf - tail(2.01)) < 4 * result.standard_error
    assert "no value" in result.warnings[0]


def test_too_few_samples_are_refused():
    with pytest.raises(InputError, match="samples"):
        plain_sampling(problem_of("x1", 1), 0, 0)
