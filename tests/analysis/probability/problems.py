"""Problems with known answers: the published benchmarks, and awkward ones with a closed form or a single integral."""

import json
import math
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter
from scipy import integrate, special, stats

from analysis.probability.expression import parse_expression
from analysis.probability.problem import Problem
from analysis.studies.variables import Variable

DATA = Path(__file__).parents[1] / "data/reliability"
BENCHMARKS = {case["id"]: case for case in json.loads((DATA / "benchmarks.json").read_text())["problems"]}


def normals(count):
    return [{"name": f"x{i + 1}", "distribution": "normal", "mean": 0, "std": 1} for i in range(count)]


def problem_of(limit_state, variables, correlation=None):
    """`variables` is a list as a study writes it, or a number of standard normal ones."""
    listed = normals(variables) if isinstance(variables, int) else variables
    built = {v["name"]: TypeAdapter(Variable).validate_python(v) for v in listed}
    return Problem(built, parse_expression(limit_state, built), correlation)


def tail(beta):
    return special.ndtr(-beta)


def _any(*chances):
    return -math.expm1(sum(math.log1p(-chance) for chance in chances))


def _each(pattern, first, last, joint=" + "):
    return joint.join(pattern.format(i=i) for i in range(first, last + 1))


def _mean(function, variable, low, high):
    return integrate.quad(lambda x: function(x) * variable.pdf(x), low, high, epsabs=0, limit=200)[0]


def _alike(count, **variable):
    return [{"name": f"x{i + 1}", **variable} for i in range(count)]


_AWKWARD = {
    "paraboloid": ("3.5 - x1 + " + _each("x{i}**2", 2, 5), 5, _mean(lambda s: tail(3.5 + s), stats.chi2(4), 0, 20)),
    "four-corners": ("12.5 - abs(x1*x2)", 2, 4 * _mean(lambda x: tail(12.5 / x), stats.norm, 0.5, 12)),
    "switch": (
        "6 + x1/2 - x2 - x3 if x3 <= 1 else 4 + x3 - x2",
        3,
        _mean(lambda x: tail((6 - x) / math.sqrt(1.25)), stats.norm, -8, 1)
        + _mean(lambda x: tail(4 + x), stats.norm, 1, 8),
    ),
    "step": ("-1 if x1 + x2 > 6.5 else 1", 2, tail(6.5 / math.sqrt(2))),
    "hidden-step": ("4.5 - x1 if x2 < 4.2 else -1", 6, _any(tail(4.5), tail(4.2))),
    "unlike-scales": ("min(1e-3*(5 - x1), 1e6*(4.4 - x2), 4.6 + x3)", 10, _any(tail(5), tail(4.4), tail(4.6))),
    "island": ("(x1 - 3)**2 + (x2 - 3)**2 - 0.04", 2, stats.ncx2(2, 18).cdf(0.04)),
    "thin-slab": ("abs(x1 - 3) - 0.005", 3, tail(2.995) - tail(3.005)),
    "stripes": ("max(3 - x1, sin(12*x2))", 2, tail(3) / 2),
    "outside-sphere": ("50 - (" + _each("x{i}**2", 1, 10) + ")", 10, stats.chi2(10).sf(50)),
    "inside-sphere": (_each("x{i}**2", 1, 8) + " - 0.3", 8, stats.chi2(8).cdf(0.3)),
    "series-of-20": ("min(" + _each("4.5 - x{i}", 1, 20, ", ") + ")", 20, _any(*[tail(4.5)] * 20)),
    "series-of-60": ("min(" + _each("4.5 - x{i}", 1, 60, ", ") + ")", 60, _any(*[tail(4.5)] * 60)),
    "parallel-of-8": ("max(" + _each("1 - x{i}", 1, 8, ", ") + ")", 8, tail(1) ** 8),
    "plane-in-100": ("50 - (" + _each("x{i}", 1, 100) + ")", 100, tail(5)),
    "two-sides-in-50": ("30 - abs(" + _each("x{i}", 1, 50) + ")", 50, 2 * tail(30 / math.sqrt(50))),
    "index-36": ("36*sqrt(2) - x1 - x2", 2, tail(36)),
    "corner-at-12": ("max(9 - x1, 8 - x2)", 2, tail(9) * tail(8)),
    "gamma-sum": (
        "40 - (" + _each("x{i}", 1, 5) + ")",
        _alike(5, distribution="gamma", shape=2, scale=1),
        stats.gamma(10).sf(40),
    ),
    "uniform-corner": ("x1 + x2 + x3 + x4 - 0.1", _alike(4, distribution="uniform", lower=0, upper=1), 0.1**4 / 24),
    "steep": ("1e8 - exp(4*x1)", 2, tail(math.log(1e8) / 4)),
}
AWKWARD = {
    name: {"id": name, "limit_state": text, "variables": normals(v) if np.isscalar(v) else v, "reference_pf": pf}
    for name, (text, v, pf) in _AWKWARD.items()
}
