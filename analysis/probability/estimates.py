"""What a sampling method returns, and the running sums that it is made from."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.probability.indices import LEAST_PF, beta_of

CONFIDENCE = 0.95
NO_VALUE = "the limit state has no value at some points"
_ROUGH = 0.1
_FEW_EFFECTIVE = 100


@dataclass(frozen=True)
class Estimate:
    """A sampled probability of failure. Where no failure was found, `pf` is the upper bound and `is_bound` is set."""

    pf: float
    beta: float
    standard_error: float
    #: One-sided, at 95 % confidence.
    upper_bound: float
    is_bound: bool
    method: str
    evaluations: int
    seed: int
    warnings: tuple[str, ...] = ()


def check_samples(samples: int, least: int = 100) -> None:
    if samples < least:
        raise InputError(f"must be at least {least} (got {samples})", "samples")


def batches(samples: int, dimensions: int) -> list[int]:
    """Split a number of samples into parts that fit a processor's cache."""
    size = max(2000, min(16_000, 200_000 // dimensions))
    return [min(size, samples - start) for start in range(0, samples, size)]


def undefined_warnings(share: float) -> tuple[str, ...]:
    """Say what share of the probability comes from points where the limit state is NaN."""
    if not share:
        return ()
    part = f"{share:.1%}" if share >= 1e-3 else "less than 0.1%"
    return (f"{NO_VALUE}; they count as failures, and make up {part} of the result",)


def estimate(
    ln_p: float, cov: float, method: str, evaluations: int, seed: int, *, of_safety: bool = False, undefined: float = 0
) -> Estimate:
    """Return the estimate from the logarithm and coefficient of variation of pf or, if `of_safety`, of 1 − pf."""
    ln_p = min(ln_p, math.log1p(-1 / (evaluations + 1)))  # Weights can add up to more than 1 by chance.
    p, warnings = math.exp(ln_p), undefined_warnings(undefined)
    pf, beta = (1 - p, -beta_of(ln_p)) if of_safety else (p, beta_of(ln_p))
    if pf < LEAST_PF:
        warnings += (f"the probability is too small to write down; read {LEAST_PF:g} as an upper bound",)
        return Estimate(LEAST_PF, beta, 0.0, LEAST_PF, True, method, evaluations, seed, warnings)
    if cov * p > _ROUGH * pf:
        warnings += (f"the standard error is {cov * p / pf:.0%} of the probability; take more samples",)
    upper = min(1.0, pf * math.exp(min(special.ndtri(CONFIDENCE) * cov * p / pf, 50)))
    return Estimate(pf, beta, cov * p, upper, False, method, evaluations, seed, warnings)


@dataclass
class Tally:
    """The sums of an importance sample's weights, kept relative to the largest so that none underflows."""

    samples: int = 0
    hits: int = 0
    ln_largest: float = -math.inf
    total: float = 0.0
    squares: float = 0.0
    #: The part of the total from points where the limit state has no value.
    undefined: float = 0.0

    def add(self, samples: int, ln_weights: Array, margins: Array) -> None:
        """Count a batch, given the log-weights and the margins of those of its samples that hit the region."""
        self.samples += samples
        if ln_weights.size:
            ln_largest = max(self.ln_largest, float(ln_weights.max()))
            shrink, weights = math.exp(self.ln_largest - ln_largest), np.exp(ln_weights - ln_largest)
            self.hits, self.ln_largest = self.hits + weights.size, ln_largest
            self.total = self.total * shrink + float(weights.sum())
            self.squares = self.squares * shrink**2 + float(weights @ weights)
            self.undefined = self.undefined * shrink + float(weights[np.isnan(margins)].sum())

    @property
    def ln_mean(self) -> float:
        return self.ln_largest + math.log(self.total / self.samples) if self.hits else -math.inf

    @property
    def cov(self) -> float:
        """The standard error of the mean, as a share of it."""
        return math.sqrt(max(self.squares / self.total**2 - 1 / self.samples, 0)) if self.hits else math.inf

    def estimate(self, method: str, evaluations: int, seed: int, of_safety: bool = False) -> Estimate:
        undefined = self.undefined / self.total
        result = estimate(self.ln_mean, self.cov, method, evaluations, seed, of_safety=of_safety, undefined=undefined)
        if self.total**2 / self.squares < _FEW_EFFECTIVE and not result.is_bound and result.pf < 1:
            warning = "a few samples carry most of the weight, so the error may be larger than stated"
            return replace(result, warnings=(*result.warnings, warning))
        return result
