"""Variables as a study writes them, against scipy.stats, and their correlation."""

import math

import numpy as np
import pytest
from scipy import special, stats

from analysis.errors import InputError
from analysis.probability.derived import Truncated
from analysis.probability.distributions import Fixed, Gamma, Gumbel, Lognormal, Normal, Weibull
from analysis.probability.nataf import normal_correlation
from analysis.probability.problem import Problem
from analysis.studies.variables import parse_variable


def variable(distribution, **keys):
    return parse_variable({"distribution": distribution, **keys})


@pytest.mark.parametrize(
    ("built", "reference"),
    [
        (variable("gamma", mean=6, std=3), stats.gamma(4, scale=1.5)),
        (variable("gamma", shape=0.7, scale=2), stats.gamma(0.7, scale=2)),
        (variable("gamma", mean=7, std=3, location=1), stats.gamma(4, 1, 1.5)),
        (variable("gumbel", location=10, scale=2), stats.gumbel_r(10, 2)),
        (variable("weibull", scale=3, shape=2, location=5), stats.weibull_min(2, 5, 3)),
        (variable("lognormal", ln_mean=1, ln_std=0.3), stats.lognorm(0.3, scale=math.e)),
        (variable("exponential", mean=5, std=2, location=3), stats.expon(3, 2)),
        (variable("normal", mean=-4, cov=0.25), stats.norm(-4, 1)),
        (variable("normal", mean=1, std=2, lower=0, upper=4), stats.truncnorm(-0.5, 1.5, 1, 2)),
        (variable("normal", mean=0, std=1, lower=20), stats.truncnorm(20, np.inf)),
        (variable("normal", mean=0, std=1, upper=-20), stats.truncnorm(-np.inf, -20)),
        (variable("exponential", rate=0.5, upper=3), stats.truncexpon(1.5, scale=2)),
    ],
)
def test_quantiles_match_scipy_and_survive_the_round_trip(built, reference):
    u = np.linspace(-4, 4, 17)
    assert built.from_normal(u) == pytest.approx(reference.ppf(special.ndtr(u)), rel=1e-7)
    assert built.to_normal(built.from_normal(u)) == pytest.approx(u, abs=1e-6)


@pytest.mark.parametrize("built", [Gamma(2, 3), Truncated(Gumbel(0, 1), lower=1), Truncated(Weibull(1, 2), lower=0.5)])
def test_the_open_tail_reaches_an_index_of_36(built):
    assert built.to_normal(built.from_normal(np.array([36.0]))) == pytest.approx([36])


@pytest.mark.parametrize(
    ("distribution", "keys", "message"),
    [
        ("gumbel", {"mean": -1, "std": -0.1}, "std: must be greater than or equal to 0"),
        ("normal", {"mean": 1, "cov": -0.1}, "cov: must be"),
        ("normal", {"mean": 0, "cov": 0.1}, "cov: means nothing"),
        ("normal", {"mean": 1, "std": 1, "cov": 1}, "takes mean and std"),
        ("gamma", {"mean": -1, "std": 1}, "mean: must be greater than 0"),
        ("gamma", {"shape": 1, "mean": 1}, "or scale and shape"),
        ("weibull", {"mean": 1, "std": 1, "location": 2}, "mean: must be greater than location"),
        ("normal", {"mean": 0, "std": 1, "lower": 2, "upper": 1}, "upper: must be greater than lower"),
        ("lognormal", {"mean": 1, "std": 1, "upper": -1}, "upper: leaves the variable no values"),
        ("normal", {"mean": 1, "std": 0, "lower": 2}, "lower: leaves the variable no values"),
    ],
)
def test_a_bad_variable_is_refused(distribution, keys, message):
    with pytest.raises(InputError, match=message):
        variable(distribution, **keys)


def test_the_normal_correlation_of_two_lognormals_matches_its_closed_form():
    first, second = Lognormal.from_moments(1, 0.5), Lognormal.from_moments(1, 2)
    expected = math.log1p(0.6 * 0.5 * 2) / (first.ln_std * second.ln_std)
    assert normal_correlation(first, second, 0.6) == pytest.approx(expected)


def test_samples_have_the_correlation_that_was_asked_for():
    """The standard error of each sample correlation is about 0.003."""
    wanted = np.array([[1, 0, 0.7, -0.5], [0, 1, 0, 0], [0.7, 0, 1, -0.3], [-0.5, 0, -0.3, 1]])
    problem = Problem({"a": Gumbel(0, 1), "b": Fixed(1), "c": Weibull(1, 1), "d": Normal(0, 2)}, sum, wanted)
    x = problem.values(np.random.default_rng(0).standard_normal((3, 100_000)))
    assert np.corrcoef([x["a"], x["c"], x["d"]]) == pytest.approx(wanted[np.ix_([0, 2, 3], [0, 2, 3])], abs=0.012)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0], [0, 1]], "correlation: must have 3 rows"),
        ([[1, 0, 0], [0, 1], [0, 0, 1]], "correlation: must have 3 rows"),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], r"\[0\]\[1\]: must be from -1 to 1"),
        ([[1, 0, 0], [0, 0.5, 0], [0, 0, 1]], r"\[1\]\[1\]: is on the diagonal"),
        ([[1, 0.2, 0], [0.1, 1, 0], [0, 0, 1]], "mirror image"),
        ([[1, 0, -0.9], [0, 1, 0], [-0.9, 0, 1]], r"\[0\]\[2\]: must be between -0.763 and 0.763"),
        ([[1, 0.9, 0.6], [0.9, 1, -0.6], [0.6, -0.6, 1]], "positive definite"),
    ],
)
def test_an_impossible_correlation_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        Problem({"a": Normal(0, 1), "b": Normal(0, 1), "c": Lognormal(0, 1)}, sum, matrix)
