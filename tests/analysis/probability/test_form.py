"""FORM and SORM against closed forms."""

import math

import numpy as np
import pytest

from analysis.errors import ConvergenceError
from analysis.probability.distributions import Fixed, Lognormal, Normal, ln_std
from analysis.probability.form import characteristic_values, form, partial_factors
from analysis.probability.problem import Problem
from analysis.probability.sorm import sorm
from tests.analysis.probability.problems import BENCHMARKS, problem_of, tail


def benchmark(name):
    return problem_of(BENCHMARKS[name]["limit_state"], BENCHMARKS[name]["variables"])


@pytest.mark.parametrize("rho", [0, 0.6, -0.6])
@pytest.mark.parametrize("margin", [lambda r, s: r - s, lambda r, s: 1e-12 * (r / s - 1), lambda r, s: r**9 - s**9])
def test_two_lognormals_give_the_exact_index_however_the_margin_is_written(rho, margin):
    r, s = Lognormal.from_moments(300, 30), Lognormal.from_moments(100, 40)
    variance = r.ln_std**2 + s.ln_std**2 - 2 * math.log1p(rho * 0.1 * 0.4)
    result = form(Problem({"r": r, "s": s}, lambda x: margin(x["r"], x["s"]), np.array([[1, rho], [rho, 1]])))
    assert result.beta == pytest.approx((r.ln_mean - s.ln_mean) / math.sqrt(variance), abs=1e-5)
    assert result.importance["r"] == pytest.approx(1 / (1 + (ln_std(0.4) / ln_std(0.1)) ** 2), abs=1e-3)
    assert result.warnings == ()


@pytest.mark.parametrize("beta", [-5000, -2, 0, 0.5, 36])
def test_the_index_keeps_its_sign_and_size(beta):
    problem = problem_of(f"{beta} - (3*x1 + 4*x2)/5", 2)
    result = form(problem)
    assert (result.beta, sorm(problem, result).beta) == pytest.approx((beta, beta), abs=1e-4)


def test_the_line_search_settles_where_plain_iteration_oscillates():
    variables = {"a": Normal(10, 5), "b": Normal(10, 5)}
    a = np.linspace(0, 20**0.25, 200_001)[:-1]
    nearest = np.hypot(a - 10, ((20 - a**4) / 2) ** 0.25 - 10).min() / 5
    assert form(Problem(variables, lambda x: x["a"] ** 4 + 2 * x["b"] ** 4 - 20)).beta == pytest.approx(nearest)


@pytest.mark.parametrize(
    ("name", "betas"), [("four-branch", [3, 3, 3.5, 3.5]), ("RP75", [6**0.5] * 2), ("RP110", [4, 5])]
)
def test_every_design_point_is_found(name, betas):
    assert [point.beta for point in form(benchmark(name)).points] == pytest.approx(betas, abs=1e-5)


def test_a_saddle_is_not_taken_for_the_design_point():
    result = form(problem_of("3 - x1 - x2**2/2", 2))
    assert [point.beta for point in result.points] == pytest.approx([5**0.5] * 2)
    assert "several design points" in result.warnings[0]


@pytest.mark.parametrize("name", [name for name in BENCHMARKS if name != "RP25"])
def test_an_approximation_that_is_far_out_carries_a_warning(name):
    problem = benchmark(name)
    results = [form(problem)]
    if name != "RP63":
        results.append(sorm(problem, results[0]))
    for result in results:
        assert result.warnings or result.pf == pytest.approx(BENCHMARKS[name]["reference_pf"], rel=0.1)


@pytest.mark.parametrize("text", ["1 + x1**2", "x1**2", "exp(x1)", "1 if x1 < 3 else -1", "max(3 - x1, 4 - 2*x2)"])
def test_a_search_that_does_not_converge_gives_no_result(text):
    with pytest.raises(ConvergenceError):
        form(problem_of(text, 2))


def test_a_corner_that_the_search_does_reach_carries_a_warning():
    result = form(problem_of("max(3 - x1, 3 - x2)", 2))
    assert result.beta == pytest.approx(18**0.5, abs=1e-3)
    assert "curved" in result.warnings[0]


def test_partial_factors_follow_the_formula_for_normal_variables():
    """γ = (1 − αβV)/(1 ± kV), with α = 0.6 and −0.8, β = 4 and k = 1.645."""
    problem = Problem({"r": Normal(40, 3), "s": Normal(18, 4), "c": Fixed(2)}, lambda x: x["r"] - x["s"] - x["c"])
    result = form(problem)
    expected = {"r": (40 - 2.4 * 3) / (40 - 1.645 * 3), "s": (18 + 3.2 * 4) / (18 + 1.645 * 4), "c": 1}
    assert partial_factors(result, characteristic_values(problem, result)) == pytest.approx(expected, rel=1e-4)


def test_each_second_order_formula_on_a_turned_parabola():
    problem = benchmark("RP22")
    result = sorm(problem, form(problem))
    hazard = math.exp(-(2.5**2) / 2) / math.sqrt(2 * math.pi) / tail(2.5)
    assert result.curvatures == pytest.approx([0.4], rel=1e-4)
    assert result.breitung == pytest.approx(tail(2.5) / math.sqrt(1 + 2.5 * 0.4), rel=1e-4)
    assert result.hohenbichler == pytest.approx(tail(2.5) / math.sqrt(1 + hazard * 0.4), rel=1e-4)
    assert result.pf == result.tvedt == pytest.approx(BENCHMARKS["RP22"]["reference_pf"], rel=0.01)


def test_mixed_curvatures_are_the_eigenvalues():
    problem = problem_of("3 - x1 + 0.1*x2*x3 + 0.1*x2**2 + 0.1*x3**2", 3)
    assert sorm(problem, form(problem)).curvatures == pytest.approx([0.1, 0.3], rel=1e-3)


def test_swapping_failure_and_safety_gives_the_complement():
    problems = [problem_of(f"{sign}(2 - x1 + 0.1*x2**2)", 2) for sign in "+-"]
    assert sum(sorm(problem, form(problem)).pf for problem in problems) == pytest.approx(1)


def test_sorm_refuses_curvatures_that_no_formula_covers():
    problem = benchmark("RP63")
    with pytest.raises(ConvergenceError, match="no SORM formula"):
        sorm(problem, form(problem))
