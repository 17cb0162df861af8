"""One joint on a calendar: what its posteriors mean on each of the dates on which it may be worked on.

Posteriors are held as arrays indexed by birth, posterior and cell. The present weld has one birth; a repaired
weld has one for each date so far.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices
from analysis.planning.stoflex.cohorts import Cohort, Steps
from analysis.planning.stoflex.problem import Joint, Structure
from analysis.planning.stoflex.products import product

#: A posterior is summed up by its chance of failing within each of these years, and of having failed.
_OUTLOOK_YEARS = np.array([0, 1, 3, 8, 10_000])
OUTLOOKS = _OUTLOOK_YEARS.size - 1
#: A policy aims this far inside a target, which covers the difference between the cells and the quadrature.
MARGIN = 0.97
#: Four days, in years: enough for leap days.
_MOMENT = 0.01


class Risk(NamedTuple):
    mass: Array
    #: Logarithms of the probabilities that sum a posterior up, as seen from the next date.
    features: Array
    #: ln(annual probability / (MARGIN·target)) at its highest until the next date; 0 where the target is kept.
    excess: Array


@dataclass(frozen=True, eq=False)
class Agenda:
    structure: Structure
    joint: Joint
    cohorts: list[Cohort]
    steps: Steps
    #: The steps on which work may be done.
    calendar: tuple[int, ...]
    #: Those of them on which other work is expected, and on which an obligation is therefore best met.
    campaigns: tuple[int, ...] = ()

    def year(self, step: int) -> float:
        return min(self.steps.first_year + step / self.steps.per_year, self.steps.end_year)

    def may_inspect(self, step: int) -> bool:
        return self.year(step) >= self.joint.obligations.rested_year - 1e-9

    def _latest_steps(self, deadline: float, interval_years: float) -> tuple[frozenset[int], float]:
        """Return the fewest steps that meet a deadline and then an interval, and the years by which they fail to."""
        steps, late, deadline = set(), 0.0, max(deadline, self.steps.first_year)
        for date, step in enumerate(self.dates):
            following = self.year(self.next_step(date))
            chance = following
            if step in self.campaigns:
                chance = self.year(min((s for s in self.campaigns if s > step), default=self.steps.count))
            if chance > deadline + _MOMENT and step in self.calendar:
                steps.add(step)
                deadline = self.year(step) + max(interval_years, 1 / self.steps.per_year)
            late += max(following - max(deadline, self.year(step)) - _MOMENT, 0.0)
        return frozenset(steps), late

    @functools.cached_property
    def obliged(self) -> tuple[frozenset[int], float]:
        """The steps on which the joint must be inspected or repaired, and the years by which they come too late."""
        return self._latest_steps(self.joint.obligations.due_year, self.joint.obligations.longest_years)

    @functools.cached_property
    def watch_steps(self) -> frozenset[int] | None:
        """The steps on which a known crack must be inspected. None if they are too far apart to leave one."""
        years = self.joint.obligations.watch_years or math.inf
        steps, late = self._latest_steps(self.year(min(self.calendar, default=0)), years)
        return None if late > 0 else steps

    @functools.cached_property
    def dates(self) -> tuple[int, ...]:
        """The calendar, from step 0 whether or not work may be done then."""
        return self.calendar if self.calendar[:1] == (0,) else (0, *self.calendar)

    def next_step(self, date: int) -> int:
        return self.dates[date + 1] if date + 1 < len(self.dates) else self.steps.count

    def ages(self, cohort: int, date: int) -> Indices:
        """Return the age of each birth on a date. A repaired cohort's last is the one born that day."""
        result: Indices = self.dates[date] - np.array(self.dates[: date + 1] if cohort else (0,))
        return result

    def discount(self, step: int) -> float:
        return math.pow(self.structure.discount_factor, self.year(step) - self.structure.today)

    @functools.cached_property
    def inspection_costs(self) -> Array:
        return np.array([self.structure.with_downtime(m.cost, m.downtime_days) for m in self.joint.methods])

    @functools.cached_property
    def repair_costs(self) -> Array:
        return np.array([self.structure.with_downtime(r.cost, r.downtime_days) for r in self.joint.repairs])

    def grindable(self, cohort: int, ages: Indices, repair: int) -> Array:
        """Return 1 for the cells that this grinding can clear."""
        cells, grinding = self.cohorts[cohort], self.joint.repairs[repair]
        return np.where(
            cells.depths_mm[ages] + grinding.grind_margin_mm + cells.lost_mm <= grinding.grind_limit_mm, 1.0, 0.0
        )

    def probes(self, cohort: int, date: int, ages: Indices) -> Array:
        """Return, by birth, the vectors whose products with a posterior `risk` needs."""
        step, following, per_year = self.dates[date], self.next_step(date), self.steps.per_year
        offsets = np.minimum(following + per_year * _OUTLOOK_YEARS, self.steps.count + per_year) - step
        if self.joint.target_annual_pf:
            offsets = np.concatenate((offsets, np.arange(following - step + per_year + 1)))
        probes = self.cohorts[cohort].intact[ages[:, None] + np.concatenate(([0], offsets))]
        probes[:, 0] = 1.0
        return probes

    def risk(self, products: Array) -> Risk:
        """Read the products of posteriors with `probes`, which lie along the last axis."""
        mass, outlook = products[..., 0], products[..., 1 : OUTLOOKS + 2]
        least = 1e-9 * np.maximum(mass[..., None], 1e-290)
        shares = 1 - outlook[..., 1:] / np.maximum(outlook[..., :1], least)
        failed = 1 - outlook[..., :1] / np.maximum(mass[..., None], 1e-290)
        features = np.log(np.maximum(np.concatenate((shares, failed), axis=-1), 0.0) + self._least_of_note)
        target, per_year = self.joint.target_annual_pf, self.steps.per_year
        if not target:
            return Risk(mass, features, np.zeros(mass.shape))
        intact = products[..., OUTLOOKS + 2 :]
        annual = 1 - intact[..., per_year:] / np.maximum(intact[..., :-per_year], least)
        return Risk(mass, features, np.log(np.maximum(annual.max(axis=-1) / (MARGIN * target), 1.0)))

    def risk_of(self, posteriors: Array, cohort: int, date: int, ages: Indices) -> Risk:
        return self.risk(product(posteriors, self.probes(cohort, date, ages).transpose(0, 2, 1)))

    @functools.cached_property
    def _least_of_note(self) -> float:
        """A probability well below the target, and below any that would pay for an inspection."""
        s, joint = self.structure, self.joint
        days = s.failure_downtime_days + joint.failure_downtime_days
        at_stake = s.with_downtime(s.failure_cost + joint.failure_cost, days)
        worth_a_look = min(method.cost for method in joint.methods) / at_stake if at_stake else 1.0
        return 0.1 * min(max(worth_a_look, 1e-7), joint.target_annual_pf or 1.0, 1e-3)
