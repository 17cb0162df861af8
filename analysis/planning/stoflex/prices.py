"""The cost of the whole structure, from its joints' exposures, and each joint's marginal share of it.

Given the shared stress, joints under separate policies are independent. The system fails in a step when a weld
fails while exactly one fewer than the fatal number of others are failed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.planning.stoflex.cohorts import Steps
from analysis.planning.stoflex.problem import Joint, Structure
from analysis.planning.stoflex.unrolling import Exposure
from analysis.planning.stoflex.values import Prices

#: A joint's exposure, and how many joints have it.
Share = tuple[Exposure, int]

# Many welds may fail within one step, so the count of failed ones is followed through it at Gauss points.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_POINTS, _WEIGHTS = (_POINTS + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True, eq=False)
class Market:
    structure: Structure
    steps: Steps
    level_masses: Array

    def _discounts(self, offset: float) -> Array:
        years = self.steps.years + offset / self.steps.per_year - self.structure.today
        return np.asarray(self.structure.discount_factor**years, dtype=float)

    def _at_stake(self, cost: float, downtime_days: float) -> Array:
        """Return, by step, what a failure costs. Only part of the last step may be in service."""
        served = np.minimum(self.steps.span - np.arange(self.steps.count), 1.0)
        costs: Array = self.structure.with_downtime(cost, downtime_days) * served * self._discounts(0.5)
        return costs[:, None]

    def _system(self) -> Array:
        s = self.structure
        return self._at_stake(s.failure_cost, s.failure_downtime_days) * (s.required_intact > 0)

    def campaigns(self) -> Array:
        s = self.structure
        return s.with_downtime(s.campaign_cost, s.campaign_downtime_days) * self._discounts(0.0)

    def _counts(self, shares: Sequence[Share]) -> Array:
        """Return P(k are failed), and the rate at which one more fails while k are, for k short of fatal.

        The array runs over those two, k + 1, the steps, the levels and the points within a step.
        """
        fatal = self.structure.fatal_failures if self._system().any() else 0
        counts = np.zeros((2, max(fatal, 1) + 1, self.steps.count, self.level_masses.size, _POINTS.size))
        counts[0, 1] = 1.0
        for exposure, copies in shares if fatal else ():
            failing = exposure.failing[..., None]
            failed = np.minimum(exposure.failed[..., None] + _POINTS * failing, 1.0)
            for _ in range(copies):
                rate = counts[0, 1:] * failing
                counts[:, 1:] += (counts[:, :-1] - counts[:, 1:]) * failed
                counts[1, 1:] += rate
        return counts

    def _idle(self, shares: Sequence[Share]) -> Array:
        idle = np.ones(self.steps.count)
        for exposure, copies in shares:
            idle *= np.maximum(1 - exposure.busy, 0.0) ** copies
        return idle

    def prices(self, joint: Joint, others: Sequence[Share]) -> Prices:
        counts, system = self._counts(others), self._system()
        own = self._at_stake(joint.failure_cost, joint.failure_downtime_days)
        failing, failed = (counts[0, -1] + _POINTS * counts[1, -2]) @ _WEIGHTS, counts[1, -2] @ _WEIGHTS
        return Prices(own + system * failing, system * failed, self.campaigns() * self._idle(others))

    def priced(self, exposure: Exposure, prices: Prices) -> float:
        """Return what one joint's policy costs at given prices."""
        risk = (prices.failing * exposure.failing + prices.failed * exposure.failed).sum(axis=0) @ self.level_masses
        return exposure.cost + float(risk + prices.work @ exposure.busy)

    def remedies(self, joint: Joint, exposure: Exposure) -> float:
        """Return roughly what it would cost to mend a policy's breaches with campaigns of their own."""
        look = max(self.structure.with_downtime(method.cost, method.downtime_days) for method in joint.methods)
        return float((self.campaigns() + look * self._discounts(0.0)) @ exposure.breach)

    def total(self, joints: Sequence[Joint], shares: Sequence[Share]) -> float:
        """Return the expected cost. It leaves out that nothing is spent once the system has failed."""
        cost = float((self._system() * (self._counts(shares)[1, -1] @ _WEIGHTS)).sum(axis=0) @ self.level_masses)
        for joint, (exposure, copies) in zip(joints, shares, strict=True):
            failures = self._at_stake(joint.failure_cost, joint.failure_downtime_days) * exposure.failing
            cost += copies * (exposure.cost + float(failures.sum(axis=0) @ self.level_masses))
        return cost + float(self.campaigns() @ (1 - self._idle(shares)))
